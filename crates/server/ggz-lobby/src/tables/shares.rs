//! How many of the server's tables one person or one address may have.

use ggz_conf::Limit;
use ggz_proto::lobby::Code;

use super::Table;
use crate::context::is_reached;
use crate::people::NAMES_PER_ADDRESS;
use crate::refusal::{Handled, Refusal};
use crate::{ConnectionId, Lobby};

impl Lobby {
    /// Refuses another table to someone whose tables could keep others from playing.
    pub(crate) fn check_share_of_tables(&self, launcher: ConnectionId) -> Handled {
        let most_empty = self.cx.config.limits.empty_tables;
        if most_empty == 0 {
            return Ok(());
        }
        let name = &self.people.player(launcher)?.name;
        let address = self.people.session(launcher).ok_or(Code::NotLoggedIn)?.address;

        let is_empty = |table: &&Table| table.is_listed() && !table.seats.has_players();
        let from_address = self.tables.launched_from(address.into()).count();
        let empty_from_address = self.tables.launched_from(address.into()).filter(is_empty).count();
        let own = self.tables.naming(name).filter(|table| table.host.launcher.eq_ignore_ascii_case(name));
        let own_empty = own.filter(is_empty).count();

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
