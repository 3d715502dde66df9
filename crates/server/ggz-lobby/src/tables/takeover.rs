//! Coming to a table at which one is already, on another connection.
//!
//! That is another tab or device, or a line that has died without the server knowing yet. A name is at a table
//! once, since games know people by name, so the newer connection takes the place of the older.

use ggz_proto::Place;
use ggz_proto::lobby::{Code, LeaveReason, Notice, TableEvent};
use ggz_records::TableKey;

use super::{Departure, SeatId};
use crate::refusal::{Handled, Refusal, require};
use crate::{ConnectionId, Lobby};

impl Lobby {
    /// Removes the joiner's twin from a table, and gives the seat that this has freed for them.
    pub(super) fn take_over_from_twin(
        &mut self,
        joiner: ConnectionId,
        key: TableKey,
        to_watch: bool,
    ) -> Handled<Option<SeatId>> {
        let player = self.people.player(joiner)?;
        let table = self.tables.get_mut(key).ok_or(Code::NoTable)?;
        let Some((place, twin)) = table.seats.find(&player.name) else { return Ok(None) };
        let twin = twin.connection;
        require(player.has_channel(), Code::NoChannel)?;
        if matches!(place, Place::Seat(_)) && (to_watch || !(table.holds_seats() || table.game.allow_leave)) {
            return Err(Refusal::because(Code::AtTable, "you are playing at this table on another connection"));
        }

        table.host.note_takeover(twin, joiner);
        let is_held = table.holds_seats();
        self.send_table_event(vec![twin], TableEvent::MovedElsewhere);
        match SeatId::of(place) {
            Some(seat) if is_held => {
                self.hold_in_silence(key, seat);
            }
            _ => self.remove_from_table(key, place, Departure::Left),
        }
        self.cx.send(twin, Notice::Left(LeaveReason::Normal));
        Ok(SeatId::of(place))
    }
}
