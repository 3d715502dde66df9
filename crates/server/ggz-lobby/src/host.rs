//! Changes to a table by its host. Its game makes some of the same.

use ggz_proto::lobby::{Action, Code, LeaveReason, Notice, Permissions, TableChange, TableEdit};
use ggz_proto::text::truncated;
use ggz_proto::{Place, Seat};

use crate::launch::{MAX_DESCRIPTION_BYTES, check_seat};
use crate::{ConnectionId, Handled, Lobby, TableKey, require};

impl Lobby {
    pub(crate) fn edit_table(
        &mut self,
        editor: ConnectionId,
        room: Option<usize>,
        number: Option<usize>,
        edit: TableEdit,
    ) -> Handled {
        self.player(editor)?;
        // Looked up for each part, since a boot can end the table.
        let mut apply = |change: &dyn Fn(&mut Self, TableKey) -> Handled| match self
            .table_to_edit(editor, room, number)
            .and_then(|key| change(self, key))
        {
            Ok(()) => self.confirm(editor, Action::Update),
            Err(refusal) => self.refuse(editor, Action::Update, refusal),
        };
        match edit {
            TableEdit::Describe(text) => apply(&|lobby, key| lobby.describe_table(key, &text)),
            TableEdit::Seats(seats) => {
                seats
                    .iter()
                    .for_each(|(number, seat)| apply(&|lobby, key| lobby.edit_seat(key, *number, seat.clone())));
            }
            TableEdit::Boot(names) => {
                names.iter().for_each(|name| apply(&|lobby, key| lobby.boot_as(editor, key, name)))
            }
            _ => return Err(Code::BadOptions.into()),
        }
        Ok(())
    }

    /// Changes a seat that no person has, and tells the room and the game.
    pub(crate) fn set_seat(&mut self, key: TableKey, number: usize, seat: Seat) -> Handled {
        let table = self.table_mut(key)?;
        require(table.info.seats.get(number).is_some_and(|seat| !seat.is_player()), Code::SeatAssignFail)?;
        if let Seat::Bot(name) = &seat {
            // Only a named bot has results of its own, so other names need not pile up here.
            let name = Some(name).filter(|name| table.game.named_bots.contains_key(*name));
            table.bots_seen.insert((number, name.cloned().unwrap_or_default()));
        }
        table.info.seats[number] = seat.clone();
        table.layout[number] = seat.clone();
        let news = table.news_of(Place::Seat(number));
        self.release_seat(key, number);
        self.tell_game(key, news);
        self.publish(key, TableChange::Seat(number, seat));
        self.watch_if_unattended(key);
        self.save_table(key);
        Ok(())
    }

    /// Removes the person called `name` from a table, and gives the place that they had.
    pub(crate) fn boot(&mut self, key: TableKey, name: &str, by: &str) -> Handled<Place> {
        let table = self.table(key)?;
        let place = table.info.place_of(name).ok_or(Code::BadOptions)?;
        let booted = *table.occupants.get(&place).ok_or(Code::BadOptions)?;
        self.remove_from_table(key, place, false);
        self.send(booted, Notice::Left(LeaveReason::Boot(by.to_owned())));
        Ok(place)
    }

    fn table_to_edit(&self, editor: ConnectionId, room: Option<usize>, number: Option<usize>) -> Handled<TableKey> {
        let player = self.player(editor)?;
        let table = room.or(player.room).and_then(|room| self.table_by_number(room, number).ok());
        let table =
            table.filter(|table| table.host.eq_ignore_ascii_case(&player.name) || player.may(Permissions::EDIT_TABLES));
        Ok(table.ok_or(Code::NoPermission)?.key)
    }

    fn describe_table(&mut self, key: TableKey, text: &str) -> Handled {
        let text = truncated(text, MAX_DESCRIPTION_BYTES);
        text.clone_into(&mut self.table_mut(key)?.info.description);
        self.publish(key, TableChange::Describe(text.to_owned()));
        Ok(())
    }

    fn edit_seat(&mut self, key: TableKey, number: usize, seat: Option<Seat>) -> Handled {
        let table = self.table(key)?;
        require(table.game.allow_leave, Code::LeaveForbidden)?;
        let seat = check_seat(seat)?;
        let other_bots =
            table.info.seats.iter().enumerate().filter(|&(at, seat)| at != number && seat.is_bot()).count();
        require(!seat.is_bot() || table.game.bots_allowed.contains(other_bots + 1), Code::LeaveForbidden)?;
        self.set_seat(key, number, seat)
    }

    fn boot_as(&mut self, host: ConnectionId, key: TableKey, name: &str) -> Handled {
        require(self.table(key)?.game.allow_leave, Code::LeaveForbidden)?;
        let by = self.player(host)?.name.clone();
        let place = self.boot(key, name, &by)?;
        self.end_if_deserted(key, place);
        Ok(())
    }
}
