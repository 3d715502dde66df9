//! A client that replays the updates as strictly as the original C client does.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use ggz_proto::lobby::{Action, Code, LeaveReason, Notice, PlayerChange, Request, TableChange, TableInfo};
use ggz_proto::{Place, Seat};

#[derive(Default)]
pub struct Replica {
    pub name: Option<String>,
    pub room: Option<usize>,
    pub table: Option<usize>,
    /// Requests that have had no answer yet.
    pub owed: VecDeque<Request>,
    /// Known once they have been listed in the present room.
    pub tables: Option<BTreeMap<usize, TableInfo>>,
    pub players: Option<BTreeSet<String>>,
    /// Whether its room is so crowded that it may not know the table of everyone whom it knows.
    pub is_crowded: bool,
    pub has_overview: bool,
    /// Whether people may be at several tables, on several connections.
    pub meets_twins: bool,
    pub heard: usize,
    /// The last result, if what follows it may be unasked.
    last_result: Option<(Action, bool)>,
    /// The table that has just grown, and is about to be deleted and added again.
    grown: Option<usize>,
    /// Whether its own table has grown, of whose further seats it then hears nothing.
    is_outgrown: bool,
}

impl Replica {
    pub fn hear(&mut self, notice: &Notice) {
        self.heard += 1;
        let last_result = self.last_result.take();
        if let Some((Action::Leave, false)) = last_result {
            assert!(
                matches!(notice, Notice::Left(LeaveReason::GameOver | LeaveReason::GameError)),
                "an unasked leave result"
            );
        }
        match notice {
            Notice::Result { action: Action::Join, code: Code::TableFull, .. }
                if last_result == Some((Action::Launch, true)) => {}
            Notice::Result { action, code, .. } => self.hear_result(*action, *code),
            Notice::Tables(..) if self.is_outgrown => _ = self.answered(Action::List),
            Notice::Tables(room, tables) => {
                self.answered(Action::List);
                let listed: BTreeMap<_, _> = tables.iter().map(|table| (table.id, table.clone())).collect();
                assert_eq!(Some(*room), self.room);
                assert_eq!(
                    *self.tables.get_or_insert_with(|| listed.clone()),
                    listed,
                    "the updates add up to the list"
                );
            }
            Notice::Players(_, players) => {
                self.answered(Action::List);
                let listed: BTreeSet<_> = players.iter().map(|player| player.name.clone()).collect();
                assert_eq!(
                    *self.players.get_or_insert_with(|| listed.clone()),
                    listed,
                    "the updates add up to the list"
                );
                for (player, tables) in
                    players.iter().zip(self.tables.iter().filter(|_| !self.is_crowded && !self.meets_twins).cycle())
                {
                    assert_eq!(
                        player.table,
                        tables.values().find(|table| table.place_of(&player.name).is_some()).map(|table| table.id)
                    );
                }
            }
            Notice::Rooms(_) | Notice::Games(_) => _ = self.answered(Action::List),
            Notice::Player(room, change) => self.hear_of_player(*room, change),
            Notice::Table { room, table, seats, change } => self.hear_of_table(*room, *table, *seats, change),
            Notice::Chat { .. } => assert!(self.room.is_some() || self.meets_twins, "chat before entering a room"),
            Notice::Joined { table, .. } => assert_eq!(self.table.replace(*table), None, "joined twice"),
            Notice::Left(LeaveReason::GameError) if !matches!(last_result, Some((Action::Leave, _))) => {
                _ = self.answered(Action::Reseat)
            }
            Notice::Left(_) => self.table = None,
            Notice::Info(_) | Notice::Rankings(_) => assert!(self.table.is_some(), "table details without a table"),
            _ => {}
        }
    }

    fn hear_result(&mut self, action: Action, code: Code) {
        let is_asked = self.owed.iter().any(|request| request.action() == Some(action));
        self.last_result = Some((action, is_asked)).filter(|_| code == Code::Ok);
        if !is_asked
            && matches!(
                action,
                Action::Leave
                    | Action::QuickMatch
                    | Action::Info
                    | Action::Rankings
                    | Action::Pong
                    | Action::Channel
                    | Action::Account
            )
        {
            return;
        }
        match (self.answered(action), code) {
            (Request::Login { name, .. }, Code::Ok) => self.name = Some(name),
            (Request::Visit, Code::Ok) => self.name = Some(String::new()),
            (Request::Enter(room), Code::Ok) if room != self.room => {
                (self.room, self.tables, self.players) = (room, None, None)
            }
            _ => {}
        }
    }

    /// Answers come in the order of their requests, except that a launch holds up nothing.
    fn answered(&mut self, action: Action) -> Request {
        let may_wait = |request: &Request| action != Action::Launch && request.action() == Some(Action::Launch);
        let at = match action {
            Action::Launch => self.owed.iter().position(|request| request.action() == Some(action)),
            _ => self.owed.iter().position(|request| !may_wait(request)),
        };
        let request = at.and_then(|at| self.owed.remove(at)).unwrap_or_else(|| panic!("an unasked {action} result"));
        assert_eq!(request.action(), Some(action), "an answer out of order");
        request
    }

    fn hear_of_player(&mut self, room: usize, change: &PlayerChange) {
        assert_eq!(Some(room), self.room);
        let Some(players) = &mut self.players else { return };
        match change {
            PlayerChange::Add(player, _) => assert!(players.insert(player.name.clone())),
            PlayerChange::Delete(name, _) => assert!(players.remove(name)),
            PlayerChange::Lag(name, _) | PlayerChange::Stats(name, _) | PlayerChange::Permissions(name, ..) => {
                assert!(players.contains(name))
            }
            _ => {}
        }
    }

    fn hear_of_table(&mut self, room: usize, id: usize, seats: usize, change: &TableChange) {
        assert_eq!(Some(room), self.room);
        let grown = self.grown.take();
        if matches!(change, TableChange::Resize(_)) && self.table == Some(id) {
            (self.is_outgrown, self.tables) = (true, None);
        }
        let Some(tables) = &mut self.tables else { return };
        if let TableChange::Add(table) = change {
            return assert_eq!(tables.insert(id, table.clone()), None);
        }
        if let TableChange::Join(_, name) = change {
            let mut tables_without = tables.values().filter(|table| !self.meets_twins || table.id == id);
            assert!(tables_without.all(|table| table.place_of(name).is_none()), "{name} has two places");
            assert!(
                self.has_overview || self.players.as_ref().is_none_or(|all| all.contains(name)),
                "{name} is unknown"
            );
        }
        let table = tables.get_mut(&id).expect("news of a table that was not added");
        match change {
            TableChange::Resize(resized) => (*table, self.grown) = (resized.clone(), Some(id)),
            TableChange::Delete if grown == Some(id) => {}
            TableChange::Join(Place::Seat(number), name) => {
                let old = std::mem::replace(&mut table.seats[*number], Seat::Player(name.clone()));
                assert!(
                    old == Seat::Open || matches!(&old, Seat::Reserved(holder) if holder.eq_ignore_ascii_case(name)),
                    "{name} took {old:?}"
                );
            }
            TableChange::Leave(Place::Seat(number), name) => {
                assert_eq!(std::mem::take(&mut table.seats[*number]), Seat::Player(name.clone()))
            }
            TableChange::Join(Place::Spectator(number), name) => {
                assert_eq!(table.spectators.insert(*number, name.clone()), None)
            }
            TableChange::Leave(Place::Spectator(number), name) => {
                assert_eq!(table.spectators.remove(number).as_ref(), Some(name))
            }
            TableChange::Seat(number, seat) => {
                assert!(!std::mem::replace(&mut table.seats[*number], seat.clone()).is_player())
            }
            TableChange::State(state) => table.state = *state,
            TableChange::Describe(text) => table.description.clone_from(text),
            _ => assert!(
                self.has_overview || table.spectators.is_empty() && !table.seats.iter().any(Seat::is_player),
                "deleted with people at it"
            ),
        }
        assert_eq!(seats, table.seats.len());
        if *change == TableChange::Delete {
            tables.remove(&id);
        }
    }
}
