//! Asking somebody to a table: by name, which is a challenge, or with the invitation to a private table.

use ggz_proto::lobby::{Action, ChatKind, Code, Notice, TableEvent};
use ggz_proto::{Seat, TableState};
use ggz_records::{Name, SERVER_NAME, TableKey};
use rand::RngExt;
use rand::rngs::StdRng;

use super::{SeatId, SeatState, Table};
use crate::news::Topic;
use crate::refusal::{Handled, Refusal};
use crate::{ConnectionId, Ending, Lobby};

/// It has 80 bits, and is short enough for a link.
pub(super) fn new_invitation(random: &mut StdRng) -> String {
    format!("{:020x}", random.random::<u128>() >> 48)
}

impl Table {
    /// The seat that somebody else has reserved for this person, and that they are free to turn down.
    pub(super) fn challenge_to(&self, name: &str) -> Option<SeatId> {
        let is_new = self.state() == TableState::Waiting && !self.matches.is_under_way() && !self.awaits_resumption();
        match self.seats.seat_of(name)? {
            (seat, SeatState::Reserved(_)) if is_new && !self.was_launched_by(name) => Some(seat),
            _ => None,
        }
    }
}

impl Lobby {
    /// Refuses a challenge that nobody would hear. Writes each name as its owner does, and gives those.
    pub(super) fn admit_challenges(&mut self, launcher: ConnectionId, seats: &mut [Seat]) -> Handled<Vec<Name>> {
        let own = Name::new(&self.people.player(launcher)?.name);
        let mut named = Vec::new();
        for seat in seats {
            let Seat::Reserved(name) = seat else { continue };
            let found = self.people.find(name).ok().filter(|(_, player)| !player.is_visitor());
            let (_, player) =
                found.ok_or_else(|| Refusal::because(Code::UserLookup, format!("{name} is not here now")))?;
            if named.contains(&Name::new(name)) {
                return Err(Refusal::because(Code::BadOptions, format!("{name} can have only one seat")));
            }
            named.push(Name::new(name));
            name.clone_from(&player.name);
        }
        named.retain(|name| *name != own);
        if !named.is_empty() {
            self.count_as_chat(launcher)?;
        }
        Ok(named)
    }

    /// Clients that get a list of their own tables see a challenge there. The others are told in words.
    pub(super) fn tell_challenged(&mut self, launcher: ConnectionId, challenged: Vec<Name>) {
        let Ok((player, room)) = self.people.player_in_room(launcher) else { return };
        let text = format!(
            "{} has kept a seat for you in the room {}.",
            player.name,
            self.rooms[room].description.name.plain()
        );
        let mut audience: Vec<_> = challenged.iter().flat_map(|name| self.people.connections_of(name)).collect();
        audience.retain(|&each| !self.people.is_personal(each) && self.people.player_in_room(each).is_ok());
        self.cx.broadcast(audience, Notice::Chat { kind: ChatKind::Private, from: SERVER_NAME.into(), text });
    }

    /// A table for two ends with that. At any other, the seat is opened.
    pub(crate) fn decline(&mut self, connection: ConnectionId, room: usize, number: usize) -> Handled {
        let name = self.people.player(connection)?.name.clone();
        let table = self.rooms.find(room).and_then(|room| self.tables.get(room.find_table(number)?));
        let Some((table, seat)) = table.and_then(|table| Some((table, table.challenge_to(&name)?))) else {
            return Err(Refusal::because(Code::NoTable, "that challenge is no longer open"));
        };
        let (key, is_for_two) = (table.key, table.seats.len() == 2);
        self.cx.confirm(connection, Action::Invitation);
        let words = format!("{name} has declined.");
        self.announce_at_table(key, TableEvent::Declined { name }, words);
        if is_for_two {
            self.end_table(key, Ending::Declined);
        } else {
            self.assign_seat(key, seat, Seat::Open);
        }
        Ok(())
    }

    pub(crate) fn follow_invitation(&mut self, connection: ConnectionId, code: &str) -> Handled {
        self.people.player(connection)?;
        let table = self.tables.by_invitation.get(&code.to_owned()).find_map(|key| self.tables.get(key));
        let Some((room, number)) = table.and_then(|table| Some((table.room, table.number()?))) else {
            return Err(Refusal::because(Code::NoTable, "the table of that invitation has ended"));
        };
        self.follow(room, Topic::Table(number), connection);
        self.cx.send(connection, Notice::Invitation { room: room.number(), table: number.0 });
        Ok(())
    }

    /// Only someone who is named at a private table, or has shown its invitation, hears of it.
    pub(super) fn is_admitted(&self, connection: ConnectionId, key: TableKey) -> bool {
        self.tables.get(key).is_some_and(|table| {
            let is_following = |number| self.rooms[table.room].coverage.is_following(connection, Topic::Table(number));
            !table.is_private() || table.number().is_some_and(is_following)
        })
    }

    pub(super) fn share_invitation(&mut self, key: TableKey, newcomer: ConnectionId) {
        if let Some(invitation) = self.tables.get(key).and_then(|table| table.invitation.clone()) {
            self.send_table_event(vec![newcomer], TableEvent::Private { invitation });
        }
    }
}
