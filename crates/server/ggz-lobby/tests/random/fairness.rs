//! People leave, stand, boot, change seats and lose their lines at random, and the server restarts.
//!
//! Each match has a winner from the start. A [`Case`] keeps what its starters have done, and from that
//! alone judges how the lobby ends it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use ggz_conf::{Catalog, Diagnostics, ServerConfig, Source};
use ggz_lobby::{Answer, ConnectionId, Effect, Ending, Event, Job, Lobby};
use ggz_proto::lobby::{LoginKind, Request, Reseat, TableEdit};
use ggz_proto::{Outcome, Seat};
use ggz_records::{MatchRecord, Remembered, SavedTable, TableKey};
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};

use crate::honest_game::{HonestGame, Play};

const PEOPLE: [&str; 5] = ["ann", "bob", "cy", "dee", "eve"];
const HOLD_SECONDS: u32 = 4;

#[test]
fn every_match_ends_once_for_those_who_began_it_and_nobody_gains_by_a_request() {
    let mut endings = BTreeMap::new();
    for seed in 0..400 {
        println!("seed {seed}");
        let mut world = World::new(seed);
        for _ in 0..600 {
            world.step();
        }
        world.wind_up();
        for ending in world.endings {
            *endings.entry(ending).or_insert(0) += 1;
        }
    }
    for ending in ["played out", "played out with a forfeit", "forfeited", "aborted", "restarted"] {
        assert!(endings.get(ending).is_some_and(|&count| count >= 50), "too few matches were {ending}: {endings:?}");
    }
}

/// A match that has begun and not ended.
struct Case {
    play: Play,
    /// The seats whose people have left or stood up this instant, in that order. The lobby has yet to act on it.
    leaving: Vec<usize>,
    walked_out: BTreeSet<usize>,
    /// How long each seat's person has been away, in all and since the server last started.
    seconds_away: BTreeMap<usize, (u32, u32)>,
    is_played_out: bool,
}

impl Case {
    fn people(&self) -> Vec<usize> {
        (0..self.play.starters.len()).filter(|&seat| self.play.starters[seat].is_player()).collect()
    }

    fn must_forfeit(&self, seat: usize) -> bool {
        // A hold lasts a moment longer if the store is busy with the table as it runs out.
        let has_run_out = self.seconds_away.get(&seat).is_some_and(|&(_, lately)| lately > HOLD_SECONDS);
        self.walked_out.contains(&seat) || (has_run_out && self.people().len() > 1)
    }

    fn may_forfeit(&self, seat: usize) -> bool {
        let has_run_out = self.seconds_away.get(&seat).is_some_and(|&(in_all, _)| in_all >= HOLD_SECONDS);
        self.walked_out.contains(&seat) || self.leaving.contains(&seat) || has_run_out
    }

    fn judge_abort(&self) {
        let is_excused = |seat: &usize| self.play.starters.len() == 2 && !self.play.have_moved.contains(seat);
        let goers: Vec<usize> = self.people().into_iter().filter(|&seat| self.may_forfeit(seat)).collect();
        assert!(!goers.is_empty(), "aborted though nobody went");
        assert!(self.people().len() == 1 || goers.iter().any(is_excused), "aborted though someone should lose");
    }

    /// Gives how many have forfeited.
    fn judge_result(&self, result: &MatchRecord) -> usize {
        assert_eq!(result.players.len(), self.play.starters.len());
        let has_forfeited = |seat: &usize| result.players[*seat].outcome == Outcome::Forfeit;
        let forfeiters: Vec<usize> = self.people().into_iter().filter(has_forfeited).collect();
        for seat in self.people() {
            let player = &result.players[seat];
            assert_eq!(player.competitor.name, self.play.starters[seat].name(), "seat {seat} has changed hands");
            if forfeiters.contains(&seat) {
                assert!(self.may_forfeit(seat), "seat {seat} forfeits by somebody else's doing");
                continue;
            }
            assert!(!self.must_forfeit(seat), "seat {seat} has gone for free");
            let has_lost_partner = forfeiters.iter().any(|&other| self.play.team_of(other) == self.play.team_of(seat));
            let due = match (self.is_played_out, has_lost_partner) {
                (true, _) => self.play.deserved_by(seat),
                (false, true) => Outcome::Loss,
                (false, false) => Outcome::Win,
            };
            assert_eq!(player.outcome, due, "seat {seat}");
        }
        assert!(self.is_played_out || !forfeiters.is_empty(), "a result from nowhere");
        forfeiters.len()
    }
}

struct World {
    lobby: Lobby,
    catalog: Catalog,
    random: StdRng,
    now: Instant,
    last_number: u64,
    online: BTreeMap<&'static str, ConnectionId>,
    games: BTreeMap<TableKey, HonestGame>,
    cases: BTreeMap<TableKey, Case>,
    stored: BTreeMap<TableKey, SavedTable>,
    endings: Vec<&'static str>,
}

impl World {
    fn new(seed: u64) -> Self {
        let game = format!(
            "[GameInfo]\nName = G\n[LaunchInfo]\nExecutablePath = g\n[Statistics]\nRecords = 1\n[TableOptions]\n\
             PlayersAllowed = 2..4\nBotsAllowed = 1..3\nAllowSpectators = 1\nAllowRestore = 1\nAllowLeave = 1\n\
             HoldSeat = {HOLD_SECONDS}\nAfterHold = {}\n",
            if seed.is_multiple_of(2) { "bot" } else { "forfeit" }
        );
        let room = Source::new("a", "[RoomInfo]\nGameType = G\nMaxTables = 1\nMaxPlayers = 9\n");
        let catalog = Catalog::from_sources(&[Source::new("g", game)], &[room], &[], &mut Diagnostics::default());
        let now = Instant::now();
        Self {
            lobby: new_lobby(&catalog, Remembered::default(), now),
            catalog,
            random: StdRng::seed_from_u64(seed),
            now,
            last_number: 0,
            online: BTreeMap::new(),
            games: BTreeMap::new(),
            cases: BTreeMap::new(),
            stored: BTreeMap::new(),
            endings: Vec::new(),
        }
    }

    fn step(&mut self) {
        self.now += Duration::from_micros(1);
        let name = *PEOPLE.choose(&mut self.random).unwrap();
        match self.random.random_range(0..200) {
            0 => self.restart(),
            1..12 => self.wait_a_second(),
            12..70 => self.play(),
            _ => match self.online.get(name) {
                Some(&connection) => self.act(name, connection),
                None => self.log_in(name),
            },
        }
    }

    fn wind_up(&mut self) {
        for (_, connection) in std::mem::take(&mut self.online) {
            self.tell(Event::Disconnected(connection));
        }
        for _ in 0..1000 {
            self.wait_a_second();
        }
        assert!(self.cases.is_empty(), "a match has neither a result nor an abort");
        assert!(self.stored.is_empty() && self.lobby.is_idle());
    }

    fn log_in(&mut self, name: &'static str) {
        let connection = self.connect();
        self.online.insert(name, connection);
        let login = Request::Login { kind: LoginKind::Guest, name: name.into(), password: None, email: None };
        self.tell(Event::Request(connection, login));
        self.tell(Event::Request(connection, Request::Enter(Some(0))));
    }

    fn act(&mut self, name: &'static str, connection: ConnectionId) {
        let other = (*PEOPLE.choose(&mut self.random).unwrap()).to_owned();
        let seat = self.random.random_range(0..4);
        let edit = |edit| Request::EditTable { room: None, table: Some(1), edit };
        let request = match self.random.random_range(0..40) {
            0 | 1 => {
                self.online.remove(name);
                return self.tell(Event::Disconnected(connection));
            }
            2 => {
                [Request::Logout, Request::Leave { force: seat > 0, spectator: false }, Request::Reseat(Reseat::Stand)]
                    .choose(&mut self.random)
                    .unwrap()
                    .clone()
            }
            3 | 4 => Request::Reseat(Reseat::Move(seat)),
            5..9 => Request::Reseat(Reseat::Sit(None)),
            9 | 10 => edit(TableEdit::Boot(vec![other])),
            11..15 => {
                let wanted = [Seat::Open, Seat::Open, Seat::Bot(String::new()), Seat::Reserved(other)];
                edit(TableEdit::Seats(vec![(seat, wanted.choose(&mut self.random).cloned())]))
            }
            15..20 => {
                Request::Launch { game: Some(0), description: other, seats: vec![Some(Seat::Open); [2, 2, 3, 4][seat]] }
            }
            kind => Request::Join { table: Some(1), seat: None, spectator: kind == 20 },
        };
        if matches!(request, Request::Launch { .. } | Request::Join { .. }) {
            let channel = self.connect();
            self.tell(Event::Request(channel, Request::Channel { player: name.into(), token: None }));
            self.tell(Event::Request(channel, Request::Logout));
        }
        if matches!(request, Request::Logout | Request::Leave { .. } | Request::Reseat(Reseat::Stand)) {
            for (key, case) in &mut self.cases {
                case.leaving.extend(self.games[key].seats.iter().position(|seat| *seat == Seat::Player(name.into())));
            }
        }
        if request == Request::Logout {
            self.online.remove(name);
        }
        self.tell(Event::Request(connection, request));
    }

    fn play(&mut self) {
        let full = self.games.iter_mut().filter(|(_, game)| game.is_full());
        let Some((&key, game)) = full.choose(&mut self.random) else { return };
        let seat = self.random.random_range(0..game.seats.len());
        let messages = match self.cases.get_mut(&key) {
            None => {
                self.last_number += 1;
                let messages = game.begin(seat, self.last_number.to_string());
                let (leaving, walked_out, seconds_away) = Default::default();
                let play = game.play.clone().unwrap();
                self.cases.insert(key, Case { play, leaving, walked_out, seconds_away, is_played_out: false });
                messages
            }
            Some(case) if self.random.random_bool(0.07) => {
                case.is_played_out = true;
                game.finish()
            }
            Some(case) => {
                case.play.have_moved.insert(seat);
                game.make_move(seat)
            }
        };
        for message in messages {
            self.tell(Event::FromGame(key, message));
        }
        assert!(self.cases.get(&key).is_none_or(|case| !case.is_played_out), "a report has given no result");
    }

    fn wait_a_second(&mut self) {
        for (key, case) in &mut self.cases {
            // If the first to go ends the match by that, the others have stayed to its end.
            case.walked_out.extend(case.leaving.first());
            for seat in case.people() {
                if self.games[key].seats[seat] != case.play.starters[seat] {
                    let (in_all, lately) = case.seconds_away.entry(seat).or_default();
                    *in_all += 1;
                    *lately += 1;
                }
            }
        }
        for _ in 0..5 {
            self.now += Duration::from_millis(200);
            self.tell(Event::Tick);
        }
        for case in self.cases.values_mut() {
            case.walked_out.extend(case.leaving.drain(..));
        }
    }

    fn restart(&mut self) {
        assert!(self.cases.keys().eq(self.stored.keys()), "the store has other matches than those under way");
        self.online.clear();
        self.games.clear();
        for case in self.cases.values_mut() {
            self.endings.push("restarted");
            case.leaving.clear();
            for (&seat, (_, lately)) in &mut case.seconds_away {
                if *lately > HOLD_SECONDS && case.play.starters.iter().filter(|seat| seat.is_player()).count() > 1 {
                    case.walked_out.insert(seat);
                }
                *lately = 0;
            }
        }
        let remembered = Remembered { tables: self.stored.values().cloned().collect(), ..Remembered::default() };
        self.lobby = new_lobby(&self.catalog, remembered, self.now);
        self.tell(Event::Tick);
    }

    fn connect(&mut self) -> ConnectionId {
        self.last_number += 1;
        let connection = ConnectionId(self.last_number);
        self.tell(Event::Connected(connection, Ipv4Addr::LOCALHOST.into()));
        connection
    }

    /// The games and the store answer at once.
    fn tell(&mut self, event: Event) {
        let mut events = VecDeque::from([event]);
        while let Some(event) = events.pop_front() {
            self.lobby.handle(self.now, event);
            while let Some(effect) = self.lobby.next_effect() {
                events.extend(self.carry_out(effect));
            }
        }
    }

    fn carry_out(&mut self, effect: Effect) -> Vec<Event> {
        match effect {
            Effect::StartTable(key, start) => {
                let (game, messages) =
                    HonestGame::start(start.seats, self.cases.get(&key).map(|case| case.play.clone()));
                self.games.insert(key, game);
                return messages.into_iter().map(|message| Event::FromGame(key, message)).collect();
            }
            Effect::ToGame(key, message, _) => {
                if let Some(game) = self.games.get_mut(&key) {
                    game.hear(message);
                }
            }
            Effect::StopTable(key, ending) => {
                self.games.remove(&key);
                if let Some(case) = self.cases.remove(&key) {
                    assert_eq!(ending, Ending::Aborted, "a table has ended in the middle of its match");
                    case.judge_abort();
                    self.endings.push("aborted");
                }
                return vec![Event::GameEnded(key)];
            }
            Effect::Work(id, job) => return vec![Event::Answered(id, self.store(job))],
            _ => {}
        }
        Vec::new()
    }

    fn store(&mut self, job: Job) -> Answer {
        match job {
            Job::SaveTable(saved) => {
                self.stored.insert(saved.key, saved);
            }
            Job::ForgetTable(key) => {
                self.stored.remove(&key);
            }
            Job::RecordMatch(_, result) => {
                self.stored.remove(&result.table);
                let case = self.cases.remove(&result.table).expect("a second result, or one of no match");
                self.endings.push(match (case.is_played_out, case.judge_result(&result)) {
                    (true, 0) => "played out",
                    (true, _) => "played out with a forfeit",
                    (false, _) => "forfeited",
                });
                return Answer::Recorded(Default::default(), Vec::new());
            }
            _ => {}
        }
        Answer::Done
    }
}

fn new_lobby(catalog: &Catalog, remembered: Remembered, now: Instant) -> Lobby {
    let mut config = ServerConfig::default();
    // Nobody here answers a ping.
    (config.limits.login_time, config.limits.silence, config.limits.silence_of_originals) = Default::default();
    Lobby::new(config, catalog.clone(), remembered, [0; 32], now)
}
