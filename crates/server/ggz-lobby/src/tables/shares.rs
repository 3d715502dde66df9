//! How many of the server's tables one person or one address may have.

use ggz_conf::Limit;
use ggz_proto::lobby::Code;

use super::Table;
use crate::context::is_reached;
use crate::people::NAMES_PER_ADDRESS;
use crate::refusal::{Handled, Refusal};
use crate::{ConnectionId, Lobby};

/// Slow matches count against no other limit, since they have a process only for a moment after each move.
const SLOW_TABLES_OF_A_PERSON: usize = 100;
const SLOW_TABLES_ON_THE_SERVER: usize = 100_000;

impl Lobby {
    /// Refuses another table to someone whose tables could keep others from playing.
    pub(crate) fn check_share_of_tables(&self, launcher: ConnectionId) -> Handled {
        let most_empty = self.cx.config.limits.empty_tables;
        if most_empty == 0 {
            return Ok(());
        }
        let name = &self.people.player(launcher)?.name;
        let address = self.people.session(launcher).ok_or(Code::NotLoggedIn)?.address;

        let (slow, live): (Vec<&Table>, Vec<&Table>) =
            self.tables.launched_from(address.into()).partition(|table| table.sleeps_for_days());
        let (own_slow, own_live): (Vec<&Table>, Vec<&Table>) = self
            .tables
            .naming(name)
            .filter(|table| table.was_launched_by(name))
            .partition(|table| table.sleeps_for_days());
        let all_slow: usize = self.rooms.iter().map(|room| room.slow_tables.len()).sum();
        if own_slow.len() >= SLOW_TABLES_OF_A_PERSON
            || slow.len() >= SLOW_TABLES_OF_A_PERSON * NAMES_PER_ADDRESS as usize
        {
            let allowed =
                format_args!("the server allows you to have started {SLOW_TABLES_OF_A_PERSON} slow matches at a time");
            return Err(Refusal::over_limit(Limit::EmptyTables, Code::RoomFull, allowed));
        }

        // Beyond what the server is made for, slow matches count like any other.
        let is_empty = |table: &&&Table| table.is_listed() && !table.seats.has_players();
        let surplus = if all_slow >= SLOW_TABLES_ON_THE_SERVER { own_slow.len() } else { 0 };
        let own_empty = own_live.iter().filter(is_empty).count() + surplus;
        let (from_address, empty_from_address) = (live.len(), live.iter().filter(is_empty).count());
        let most_empty_from_address = most_empty.saturating_mul(NAMES_PER_ADDRESS as usize);
        if own_empty >= most_empty || empty_from_address >= most_empty_from_address {
            let allowed = format_args!(
                "the server allows you {most_empty} tables that nobody sits at, and your address {most_empty_from_address}"
            );
            return Err(Refusal::over_limit(Limit::EmptyTables, Code::RoomFull, allowed));
        }
        // As with connections, one address leaves a fifth to all others. The server's own machine is the operator's.
        let share = self.cx.config.max_tables - self.cx.config.max_tables / 5;
        if is_reached(share, from_address) && !address.is_loopback() {
            let allowed = format_args!("the server allows {share} tables from one address");
            return Err(Refusal::over_limit(Limit::MaxTables, Code::RoomFull, allowed));
        }
        Ok(())
    }
}
