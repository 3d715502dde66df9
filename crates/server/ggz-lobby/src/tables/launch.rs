//! The start of a table: from a request, through its game getting ready, to its first players.

use std::sync::Arc;
use std::time::Duration;

use ggz_conf::{GameDescription, Limit};
use ggz_proto::Seat;
use ggz_proto::control::MANAGED_SAVEGAME_SUFFIX;
use ggz_proto::lobby::{Action, Code, Permissions, TablePlan};
use ggz_proto::text::truncated;
use ggz_records::TableKey;
use log::info;

use super::ending::UNATTENDED_FOR;
use super::host::Host;
use super::invitations::new_invitation;
use super::referee::RefereeLink;
use super::seats::Seats;
use super::table::{Listing, Phase};
use super::{StartedFor, Table};
use crate::context::is_reached;
use crate::durability::TableDurability;
use crate::matches::{Match, Matches};
use crate::refusal::{Handled, Refusal, require};
use crate::rooms::{GameId, Room, RoomId};
use crate::{ConnectionId, Effect, Lobby, TableStart, Timer};

/// Enough for a JVM on a busy machine.
pub(crate) const READY_WITHIN: Duration = Duration::from_secs(10);

pub(super) const MAX_DESCRIPTION_BYTES: usize = 512;

/// Named bots have longer names than people may.
const MAX_SEAT_NAME_BYTES: usize = 64;

/// What a launch, a quick match or a restart asks for.
pub(crate) struct NewTable {
    pub key: TableKey,
    pub room: RoomId,
    pub host: String,
    pub description: String,
    pub seats: Vec<Seat>,
    pub started_for: StartedFor,
    pub invitation: Option<String>,
    pub referee: RefereeLink,
}

impl NewTable {
    /// A public one, with no description and the game's usual options.
    pub fn new(key: TableKey, room: RoomId, host: String, seats: Vec<Seat>, started_for: StartedFor) -> Self {
        let (description, invitation, referee) = Default::default();
        Self { key, room, host, description, seats, started_for, invitation, referee }
    }
}

impl Lobby {
    /// The launcher has their answer when the game is ready, or has failed.
    pub(crate) fn launch(
        &mut self,
        launcher: ConnectionId,
        game: Option<usize>,
        description: &str,
        seats: Vec<Option<Seat>>,
    ) -> Handled {
        let table = self.plan_table(launcher, game, description, seats)?;
        self.start_table(table)
    }

    /// A launch with options and privacy, whose reserved seats are challenges.
    pub(crate) fn open_table(&mut self, launcher: ConnectionId, plan: TablePlan) -> Handled {
        let (_, room) = self.people.player_in_room(launcher)?;
        let game = self.rooms[room].game.map(GameId::number);
        let mut table =
            self.plan_table(launcher, game, &plan.description, plan.seats.into_iter().map(Some).collect())?;
        table.referee = RefereeLink::with_options(plan.options)?;
        table.invitation = plan.is_private.then(|| new_invitation(&mut self.cx.random));
        let challenged = self.admit_challenges(launcher, &mut table.seats)?;
        self.start_table(table)?;
        self.tell_challenged(launcher, challenged);
        Ok(())
    }

    fn plan_table(
        &mut self,
        launcher: ConnectionId,
        game: Option<usize>,
        description: &str,
        seats: Vec<Option<Seat>>,
    ) -> Handled<NewTable> {
        require(self.people.player(launcher)?.may(Permissions::LAUNCH_TABLE), Code::NoPermission)?;
        let (player, room) = self.people.player_in_room(launcher)?;
        require(player.table.is_none(), Code::LaunchFail)?;
        require(!self.is_seeking(launcher), Code::InTransit)?;
        let rooms_game = self.rooms[room].game;
        require(game == rooms_game.map(GameId::number), Code::NotInRoom)?;
        let game = &self.games[rooms_game.ok_or(Code::NotInRoom)?];
        require(player.has_channel(), Code::NoChannel)?;
        let mut seats = seats.into_iter().map(check_seat).collect::<Handled<Vec<_>>>()?;
        check_seat_counts(game, &seats)?;
        self.check_share_of_tables(launcher)?;
        let mut description = truncated(description, MAX_DESCRIPTION_BYTES);
        if self.is_gagged(&player.name) {
            description = "";
            seats = seats.into_iter().map(|seat| self.without_free_text(seat, game)).collect();
        }

        let key = TableKey(self.cx.next_number());
        let mut table = NewTable::new(key, room, player.name.clone(), seats, StartedFor::Launcher(launcher));
        table.referee.is_for_own_client = self.people.is_personal(launcher);
        Ok(NewTable { description: description.to_owned(), ..table })
    }

    /// Has a table's game started, if the room and the server have space for it.
    pub(crate) fn start_table(&mut self, new: NewTable) -> Handled {
        let NewTable { key, room, host, description, seats, started_for, invitation, referee } = new;
        let is_slow = matches!(started_for, StartedFor::Restoration { is_slow: true, .. });
        if !is_slow {
            self.check_table_limits(room, seats.len())?;
        }
        let game_id = self.rooms[room].game.ok_or(Code::NotInRoom)?;
        if !self.rooms[room].is_open() || self.games.is_retired(game_id) {
            return Err(Refusal::because(Code::LaunchFail, "this room is closing"));
        }
        let game = Arc::clone(&self.games[game_id]);
        info!(target: "tables", "{key}: {host} launches {} with {} seats", game.name.plain(), seats.len());

        let (savegame, restored_match) = match &started_for {
            StartedFor::Restoration { savegame, .. } if game.hold_seat.is_zero() => (Some(savegame.clone()), None),
            StartedFor::Restoration { savegame, players, .. } => {
                (Some(savegame.clone()), Match::restore(&seats, players, self.cx.now))
            }
            StartedFor::Launcher(_) | StartedFor::QuickMatch(_) => (None, None),
        };
        for connection in started_for.players() {
            self.set_table_of(connection, Some(key));
        }
        let launcher = started_for.players().first().copied();
        let table = Table {
            key,
            room,
            game_id,
            game: Arc::clone(&game),
            arguments: self.rooms[room].description.arguments.clone(),
            described_by: host.clone(),
            host: Host::new(host, launcher),
            launched_from: launcher
                .and_then(|launcher| self.people.session(launcher))
                .map(|session| session.address.into()),
            description,
            invitation,
            referee,
            started_at: self.cx.now,
            seats: Seats::new(seats.clone()),
            matches: Matches::new(&seats, restored_match, is_slow),
            durability: TableDurability::new(savegame.clone()),
            phase: Phase::Starting(started_for),
            names: Box::default(),
        };
        // In a cluster, a game with files of its own waits for their node, and nobody must sit down meanwhile.
        let may_wait = self.cx.config.cluster.is_some()
            && savegame.as_ref().is_some_and(|name| !name.ends_with(MANAGED_SAVEGAME_SUFFIX));
        let start = TableStart { game, arguments: table.arguments.clone(), seats, savegame, launcher };
        let (is_listed_at_once, is_slow) = (table.is_restored_at_once() && !may_wait, table.matches.is_slow());
        self.tables.add(table);
        self.keep_restored_seats(key);
        self.rooms[room].add_starting_table();
        if is_listed_at_once && is_slow {
            self.cx.emit(Effect::KeepDormant(key, start));
        } else {
            self.cx.emit(Effect::StartTable(key, start));
            self.cx.set_timer(Timer::Launch(key), READY_WITHIN);
        }
        if is_listed_at_once {
            self.list_table(key);
        }
        Ok(())
    }

    /// Shows the room a table whose game has got ready, and seats those whom it was started for.
    pub(super) fn list_table(&mut self, key: TableKey) {
        let Some(table) = self.tables.get(key) else { return };
        let number = self.rooms[table.room].list_table(key);
        let listed = Phase::Listed(Listing { number, is_playing: false, has_grown: false });
        let Some(Phase::Starting(started_for)) = self.tables.set_phase(key, listed) else { return };
        self.cx.set_timer(Timer::Unattended(key), UNATTENDED_FOR);
        self.review_table(key);

        if let StartedFor::Restoration { .. } = started_for {
            info!(target: "tables", "{key} is restored, and waits for its players");
            self.start_holds(key);
        }

        let refused_as = match started_for {
            StartedFor::Launcher(launcher) => {
                self.cx.confirm(launcher, Action::Launch);
                Action::Join
            }
            StartedFor::QuickMatch(_) | StartedFor::Restoration { .. } => Action::QuickMatch,
        };
        for player in started_for.players() {
            if let Err(refusal) = self.seat_first_player(player, key) {
                self.cx.refuse(player, refused_as, refusal);
            }
        }
    }

    fn check_table_limits(&self, room: RoomId, seats: usize) -> Handled {
        let in_room = self.rooms[room].description.max_tables;
        if self.rooms[room].live_table_count() >= in_room {
            let allowed = format_args!("the room allows {in_room} tables");
            return Err(Refusal::over_limit(Limit::MaxTables, Code::RoomFull, allowed));
        }
        let on_server = self.cx.config.max_tables;
        if is_reached(on_server, self.rooms.iter().map(Room::live_table_count).sum()) {
            let allowed = format_args!("the server allows {on_server} tables");
            return Err(Refusal::over_limit(Limit::MaxTables, Code::RoomFull, allowed));
        }
        if !self.allows_seat_count(seats) {
            let allowed = format!("the server allows {} seats at a table", self.cx.config.limits.seats);
            return Err(Refusal::over_limit(Limit::Seats, Code::BadOptions, allowed));
        }
        Ok(())
    }

    pub(super) fn allows_seat_count(&self, count: usize) -> bool {
        let most = self.cx.config.limits.seats;
        most == 0 || count <= most
    }
}

/// The seat, if it is one that a client may ask for.
pub(super) fn check_seat(seat: Option<Seat>) -> Handled<Seat> {
    let seat = seat.ok_or(Code::BadOptions)?;
    let is_allowed = match &seat {
        Seat::Open => true,
        Seat::Bot(name) => name.len() <= MAX_SEAT_NAME_BYTES,
        Seat::Reserved(name) => (1..=MAX_SEAT_NAME_BYTES).contains(&name.len()),
        Seat::Player(_) | Seat::Abandoned(_) => false,
    };
    require(is_allowed, Code::BadOptions)?;
    Ok(seat)
}

/// Refuses a number of seats or of bots that the game does not allow.
pub(crate) fn check_seat_counts(game: &GameDescription, seats: &[Seat]) -> Handled {
    if !game.players_allowed.contains(seats.len()) {
        let reason = format!("the game allows {} seats, not {}", game.players_allowed, seats.len());
        return Err(Refusal::because(Code::BadOptions, reason));
    }
    let bots = seats.iter().filter(|seat| seat.is_bot()).count();
    if bots != 0 && !game.bots_allowed.contains(bots) {
        let reason = format!("the game does not allow {bots} of the seats to be bots");
        return Err(Refusal::because(Code::BadOptions, reason));
    }
    Ok(())
}
