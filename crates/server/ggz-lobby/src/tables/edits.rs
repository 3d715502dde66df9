//! Changes to a table by its host. Its game makes some of the same.

use ggz_conf::GameDescription;
use ggz_proto::lobby::{Action, Code, LeaveReason, Notice, Permissions, TableChange, TableEdit};
use ggz_proto::text::truncated;
use ggz_proto::{Place, Seat};
use ggz_records::{Name, TableKey};

use super::launch::{MAX_DESCRIPTION_BYTES, check_seat};
use super::{Departure, SeatId, SeatState, Table};
use crate::refusal::{Handled, Refusal, require};
use crate::{ConnectionId, Lobby};

/// Who edits which table, in the numbers of their request.
#[derive(Clone, Copy)]
struct Editing {
    editor: ConnectionId,
    room: Option<usize>,
    table: Option<usize>,
}

impl Lobby {
    /// Each part of an edit gets a result of its own.
    pub(crate) fn edit_table(
        &mut self,
        editor: ConnectionId,
        room: Option<usize>,
        table: Option<usize>,
        edit: TableEdit,
    ) -> Handled {
        self.people.player(editor)?;
        let editing = Editing { editor, room, table };
        match edit {
            TableEdit::Describe(text) => {
                let handled = self.describe_table(editing, &text);
                self.answer_edit(editor, handled);
            }
            TableEdit::Seats(seats) => {
                for (number, seat) in seats {
                    let handled = self.edit_seat(editing, SeatId(number), seat);
                    self.answer_edit(editor, handled);
                }
            }
            TableEdit::Boot(names) => {
                for name in names {
                    let handled = self.boot_as_host(editing, &name);
                    self.answer_edit(editor, handled);
                }
            }
            _ => return Err(Code::BadOptions.into()),
        }
        Ok(())
    }

    /// Opens, reserves or gives to a bot a seat that nobody is in, and tells the room and the game.
    pub(crate) fn assign_seat(&mut self, key: TableKey, seat: SeatId, assigned: Seat) {
        self.end_hold(key, seat);
        if let Seat::Bot(name) = &assigned {
            self.note_bot_seated(key, seat, name);
        }
        let Some(table) = self.tables.get_mut(key) else { return };
        table.seats.assign(seat, assigned.clone());
        self.cx.tell_game(key, table.seats.news_of(seat.place()));
        self.publish(key, TableChange::Seat(seat.number(), assigned));
        self.watch_if_unattended(key);
        self.save_table(key);
    }

    /// Removes the person called `name` from a table, and gives the place that they had.
    pub(super) fn boot(&mut self, key: TableKey, name: &str, by: &str) -> Option<Place> {
        let (place, occupant) = self.tables.get(key)?.seats.find(name)?;
        let booted = occupant.connection;
        self.remove_from_table(key, place, Departure::Removed);
        self.cx.send(booted, Notice::Left(LeaveReason::Boot(by.to_owned())));
        Some(place)
    }

    fn answer_edit(&mut self, editor: ConnectionId, handled: Handled) {
        match handled {
            Ok(()) => self.cx.confirm(editor, Action::Update),
            Err(refusal) => self.cx.refuse(editor, Action::Update, refusal),
        }
    }

    /// This is asked for each part of an edit, since a boot can end the table.
    fn table_to_edit(&self, editing: Editing) -> Handled<&Table> {
        let editor = self.people.player(editing.editor)?;
        let room = match editing.room {
            Some(number) => self.rooms.find(number),
            None => editor.room.map(|id| &self.rooms[id]),
        };
        let table =
            room.and_then(|room| self.tables.get(room.find_table(editing.table?)?)).ok_or(Code::NoPermission)?;
        let is_host = table.is_hosted_by(editing.editor, &editor.name);
        require(is_host || editor.may(Permissions::EDIT_TABLES), Code::NoPermission)?;
        Ok(table)
    }

    fn describe_table(&mut self, editing: Editing, text: &str) -> Handled {
        let key = self.table_to_edit(editing)?.key;
        self.count_as_chat(editing.editor)?;
        let writer = self.people.player(editing.editor)?.name.clone();
        // As with chat, a gagged player is not told.
        if !self.is_gagged(&writer) {
            self.set_description(key, truncated(text, MAX_DESCRIPTION_BYTES), writer);
        }
        Ok(())
    }

    pub(crate) fn erase_descriptions_by(&mut self, writer: &str) {
        let written = self.tables.iter().filter(|table| Name::is_same(&table.described_by, writer));
        let keys: Vec<TableKey> =
            written.filter(|table| !table.description.is_empty()).map(|table| table.key).collect();
        for key in keys {
            self.set_description(key, "", String::new());
        }
    }

    fn set_description(&mut self, key: TableKey, description: &str, writer: String) {
        let Some(table) = self.tables.get_mut(key) else { return };
        table.description = description.to_owned();
        table.described_by = writer;
        self.publish(key, TableChange::Describe(description.to_owned()));
    }

    /// A gagged player could write to the room in the names on seats, so theirs must be somebody's.
    pub(super) fn without_free_text(&self, seat: Seat, game: &GameDescription) -> Seat {
        match seat {
            Seat::Bot(name) if !game.named_bots.contains_key(&name) => Seat::Bot(String::new()),
            Seat::Reserved(name) if self.people.find(&name).is_err() => Seat::Open,
            seat => seat,
        }
    }

    fn edit_seat(&mut self, editing: Editing, seat: SeatId, wanted: Option<Seat>) -> Handled {
        let table = self.table_to_edit(editing)?;
        require(table.game.allow_leave, Code::LeaveForbidden)?;
        let mut wanted = check_seat(wanted)?;
        if self.is_gagged(&self.people.player(editing.editor)?.name) {
            wanted = self.without_free_text(wanted, &table.game);
        }
        if table.matches.is_under_way() {
            return Err(Refusal::because(Code::SeatAssignFail, "no seat can be changed during a match"));
        }
        if wanted.is_bot() {
            let other_bots = table.seats.bots().filter(|&other| other != seat).count();
            require(table.game.bots_allowed.contains(other_bots + 1), Code::LeaveForbidden)?;
        }
        require(!matches!(table.seats.get(seat), None | Some(SeatState::Taken(_))), Code::SeatAssignFail)?;
        let key = table.key;
        if let (Seat::Reserved(invited), Some(table)) = (&wanted, self.tables.get_mut(key)) {
            table.host.pardon(invited);
        }
        self.assign_seat(key, seat, wanted);
        self.end_if_no_player_left(key);
        Ok(())
    }

    fn boot_as_host(&mut self, editing: Editing, name: &str) -> Handled {
        let table = self.table_to_edit(editing)?;
        require(table.game.allow_leave, Code::LeaveForbidden)?;
        let is_player = table.seats.find(name).is_some_and(|(place, _)| !place.is_spectator());
        if is_player && table.matches.is_under_way() {
            return Err(Refusal::because(Code::LeaveForbidden, "no player can be booted during a match"));
        }
        // Whoever may come back to the match is not kept out of it by being booted as a spectator.
        let is_kept_out = table.holds_seats() && table.seats.seat_held_for(name).is_none();
        let key = table.key;
        let by = self.people.player(editing.editor)?.name.clone();
        let place = self.boot(key, name, &by).ok_or(Code::BadOptions)?;
        if is_kept_out && let Some(table) = self.tables.get_mut(key) {
            table.host.note_booted(name, self.cx.now);
        }
        self.end_if_deserted(key, place);
        Ok(())
    }
}
