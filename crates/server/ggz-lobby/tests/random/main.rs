//! Drives the lobby with random requests, disconnects, game messages and failures of the store.
//!
//! Each client's [`Replica`] checks that nobody has two places, that no seat has two players, that
//! every request has one answer, and that the updates add up to the lists. When everyone has gone,
//! nothing may be left. [`fairness`] does the like with an honest game, and judges the results.

mod crowd;
mod fairness;
mod honest_game;
mod replica;
mod twins;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use ggz_conf::{Catalog, Diagnostics, ServerConfig, Source};
use ggz_lobby::{AccountJob, Answer, ConnectionId, Effect, Event, Job, JobId, Lobby};
use ggz_proto::control::{FromGame, MatchTerms, ReportRow};
use ggz_proto::lobby::{
    Action, AdminAction, ChatKind, ListKind, LoginKind, MatchStep, Notice, Permissions, Request, Reseat, Secret,
    TableEdit,
};
use ggz_proto::{Outcome, Seat, TableState};
use ggz_records::TableKey;
use ggz_records::{Account, Remembered, Standing};
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use replica::Replica;

const NAMES: [&str; 7] = ["ann", "ANN", "bob", "cy", "dee", "eve", "fay"];

struct World {
    lobby: Lobby,
    random: StdRng,
    now: Instant,
    connections: u64,
    clients: BTreeMap<ConnectionId, Replica>,
    parked: BTreeSet<ConnectionId>,
    games: BTreeSet<TableKey>,
    jobs: VecDeque<(JobId, Job)>,
    joins: usize,
}

#[test]
fn the_lobby_keeps_its_promises_whatever_happens() {
    let mut joins = 0;
    for seed in 0..150 {
        println!("seed {seed}");
        let mut world = World::new(seed);
        for _ in 0..1000 {
            world.step();
        }
        world.wind_up();
        joins += world.joins;
    }
    assert!(joins > 1500, "only {joins} joins succeeded, so the runs hardly reach the tables");
}

impl World {
    fn new(seed: u64) -> Self {
        let mut random = StdRng::seed_from_u64(seed);
        let [leave, kill, resume] = [0.8, 0.6, 0.5].map(|chance| random.random_bool(chance));
        let (hold, after) = (random.random_range(0..3) * 3, ["bot", "forfeit"].choose(&mut random).unwrap());
        let game = format!(
            "[GameInfo]\nName = G\n[LaunchInfo]\nExecutablePath = g\n[Statistics]\nRecords = 1\n[TableOptions]\nPlayersAllowed = 1..4\n\
             BotsAllowed = 1\nAllowSpectators = 1\nAllowRestore = 1\nAllowLeave = {leave}\nKillWhenEmpty = {kill}\n\
             ResumeAfterCrash = {resume}\nHoldSeat = {hold}\nAfterHold = {after}\n"
        );
        let rooms = ["a", "b"].map(|id| Source::new(id, "[RoomInfo]\nGameType = G\nMaxTables = 3\nMaxPlayers = 5\n"));
        let catalog = Catalog::from_sources(&[Source::new("g", game)], &rooms, &[], &mut Diagnostics::default());
        Self::with(catalog, ServerConfig::default(), random)
    }

    fn with(catalog: Catalog, mut config: ServerConfig, random: StdRng) -> Self {
        let now = Instant::now();
        // Time jumps here, and nobody answers a ping on time.
        (config.limits.login_time, config.limits.silence, config.limits.silence_of_originals) = Default::default();
        let lobby = Lobby::new(config, catalog, Remembered::default(), [0; 32], now);
        let (clients, parked, games, jobs) = Default::default();
        Self { lobby, random, now, connections: 0, clients, parked, games, jobs, joins: 0 }
    }

    fn step(&mut self) {
        let client = self.clients.keys().copied().choose(&mut self.random);
        let game = self.games.iter().copied().choose(&mut self.random);
        match (self.random.random_range(0..100), client, game) {
            (0..4, ..) if self.clients.len() < 7 => _ = self.connect(),
            (4, Some(client), _) => self.disconnect(client),
            (5, _, Some(game)) => self.end_game(game),
            (6, ..) => {
                self.now += Duration::from_secs(*[1, 1, 4, 1000].choose(&mut self.random).unwrap());
                self.tell(Event::Tick);
            }
            (7..25, ..) => self.finish_job(),
            (25..42, _, Some(game)) => {
                let message = self.game_message();
                self.tell(Event::FromGame(game, message));
            }
            (_, Some(client), _) => self.act_as(client),
            _ => {}
        }
    }

    fn wind_up(&mut self) {
        while !self.jobs.is_empty() || !self.games.is_empty() {
            self.finish_job();
            for game in self.games.first().copied().into_iter() {
                self.end_game(game);
            }
        }
        assert!(self.clients.values().all(|client| client.owed.is_empty()), "a request was never answered");
        while let Some((&client, _)) = self.clients.first_key_value() {
            self.disconnect(client);
        }
        self.now += Duration::from_secs(1000);
        self.tell(Event::Tick);
        while !self.jobs.is_empty() {
            self.finish_job();
            self.now += Duration::from_secs(10);
            self.tell(Event::Tick);
        }
        assert!(self.lobby.is_idle() && self.parked.is_empty() && self.jobs.is_empty());
    }

    fn act_as(&mut self, client: ConnectionId) {
        let request = self.request(client);
        self.send(client, request);
    }

    fn send(&mut self, client: ConnectionId, request: Request) {
        // Were it held back, its answer could not be told from the one that a table's end brings.
        if matches!(request, Request::Leave { .. } | Request::Launch { .. } | Request::QuickMatch(_))
            && self.lobby.session_waits(client)
        {
            return;
        }
        if let (Request::Launch { .. } | Request::Join { .. } | Request::QuickMatch(MatchStep::Seek(_)), Some(player)) =
            (&request, self.clients[&client].name.clone())
        {
            let channel = self.connect();
            self.tell(Event::Request(channel, Request::Channel { player, token: None }));
            self.tell(Event::Request(channel, Request::Logout));
        }
        let is_answered = !matches!(request.action(), None | Some(Action::Info | Action::Rankings | Action::Pong));
        self.clients.get_mut(&client).unwrap().owed.extend(is_answered.then(|| request.clone()));
        self.tell(Event::Request(client, request));
    }

    fn request(&mut self, client: ConnectionId) -> Request {
        let (name, seat, flag) = (self.name(), self.seat(), self.random.random_bool(0.3));
        let (table, number) = (Some(self.random.random_range(1..3)), self.random.random_range(0..4));
        let edit = |edit| Request::EditTable { room: None, table, edit };
        let replica = &self.clients[&client];
        let kind = match self.random.random_range(0..34) {
            ..24 if replica.name.is_none() => 0,
            ..24 if replica.room.is_none() => 1,
            ..24 if replica.tables.is_none() && flag => 2,
            kind => kind,
        };
        match kind {
            0 if flag => {
                Request::Login { kind: LoginKind::Register, name, password: Some(Secret::new("pw")), email: None }
            }
            0 => Request::Login { kind: LoginKind::Guest, name, password: None, email: None },
            1 => Request::Enter(Some(number / 3)),
            2..5 => Request::List { kind: if flag { ListKind::Player } else { ListKind::Table }, full: flag },
            5..8 => Request::Launch {
                game: Some(0),
                description: name,
                seats: (0..=number).map(|_| Some(self.seat())).collect(),
            },
            8..15 => Request::Join { table, seat: self.random.random_bool(0.2).then_some(number), spectator: flag },
            15 | 16 => Request::Leave { force: flag, spectator: self.random.random() },
            17..21 => Request::Reseat(
                [Reseat::Stand, Reseat::Sit(None), Reseat::Sit(Some(number)), Reseat::Move(number)][kind - 17],
            ),
            21 => edit(TableEdit::Describe(name)),
            22 | 23 => edit(TableEdit::Seats(vec![(number, Some(seat))])),
            24 => edit(TableEdit::Boot(vec![name])),
            25 => Request::Chat {
                kind: [ChatKind::Normal, ChatKind::Private, ChatKind::Announce, ChatKind::Table][number],
                to: Some(name),
                text: "hi".into(),
            },
            26 => Request::Admin {
                action: Some([AdminAction::Gag, AdminAction::Kick, AdminAction::Ban, AdminAction::Unban][number]),
                player: name,
                reason: Some("r".into()),
            },
            27 => Request::SetPermission { player: name, permission: Some(Permissions::CHAT_BOT), granted: flag },
            28 => [Request::Info(None), Request::Rankings, Request::Pong, Request::Logout][number].clone(),
            30 | 31 => Request::QuickMatch(MatchStep::Seek(flag.then_some(number))),
            32 => Request::QuickMatch(if flag { MatchStep::Cancel } else { MatchStep::AcceptBots }),
            _ => Request::Malformed(Action::Update),
        }
    }

    fn game_message(&mut self) -> FromGame {
        let number = self.random.random_range(-1..5);
        match self.random.random_range(0..33) {
            30 => FromGame::MatchBegins(MatchTerms::default().rated(number > 0).slow(number > 3).teams([0, 1])),
            31 => FromGame::TellsMoves,
            32 => FromGame::FirstMove(self.random.random_range(0..5)),
            0 => FromGame::State(if number < 0 { TableState::Created } else { TableState::Done }),
            1 => FromGame::Resize(number),
            2 => FromGame::Boot(self.name()),
            3 => FromGame::Bot(number),
            4 | 5 => FromGame::Open(number),
            6..9 => FromGame::Savegame(self.name()),
            9..12 => FromGame::Report(vec![ReportRow {
                seat: Seat::Player(self.name()),
                team: 0,
                outcome: Outcome::Win,
                score: 0,
            }]),
            12..17 => FromGame::State(TableState::Playing),
            _ => FromGame::State(TableState::Waiting),
        }
    }

    fn finish_job(&mut self) {
        let Some((id, job)) = self.jobs.pop_front() else { return };
        let answer = match job {
            _ if self.random.random_bool(0.1) => Answer::Failed,
            Job::Register { .. } => Answer::Account(Account {
                permissions: Permissions::all() - Permissions::NO_STATS,
                ..Account::default()
            }),
            Job::Authenticate { name, .. } | Job::Account(name, AccountJob::RedeemToken(_)) if name != "cy" => {
                Answer::Account(Account {
                    name: name.to_lowercase(),
                    permissions: Permissions::REGISTERED,
                    confirmed: true,
                    ..Account::default()
                })
            }
            Job::Reports { .. } => Answer::Reports(Vec::new()),
            Job::RecordMatch(_, finished) => Answer::Recorded(
                Default::default(),
                finished.players.into_iter().map(|row| (row.competitor, Standing::default())).collect(),
            ),
            Job::Rank { .. } => Answer::Standings(Vec::new()),
            _ => Answer::Done,
        };
        self.tell(Event::Answered(id, answer));
    }

    fn connect(&mut self) -> ConnectionId {
        self.connections += 1;
        let id = ConnectionId(self.connections);
        let meets_twins = self.clients.values().any(|client| client.meets_twins);
        self.clients.entry(id).or_default().meets_twins = meets_twins;
        self.tell(Event::Connected(id, Ipv4Addr::LOCALHOST.into()));
        id
    }

    fn disconnect(&mut self, client: ConnectionId) {
        self.clients.remove(&client);
        self.tell(Event::Disconnected(client));
    }

    fn end_game(&mut self, game: TableKey) {
        self.games.remove(&game);
        self.tell(Event::GameEnded(game));
    }

    fn tell(&mut self, event: Event) {
        self.lobby.handle(self.now, event);
        while let Some(effect) = self.lobby.next_effect() {
            match effect {
                Effect::Send(to, notice) => self.deliver(&[to], &notice),
                Effect::Broadcast(to, notice) => self.deliver(&to, &notice),
                Effect::News(to, bulletins) => {
                    for bulletin in bulletins {
                        self.deliver(&to, &bulletin.notice);
                    }
                }
                Effect::Close(id) => {
                    assert!(self.clients.remove(&id).is_some() || self.parked.remove(&id), "closed twice")
                }
                Effect::Park(id) => assert!(self.clients.remove(&id).is_some() && self.parked.insert(id)),
                Effect::StartTable(key, _) | Effect::RestartTable(key, _) => assert!(self.games.insert(key)),
                Effect::ToGame(_, message, channel) => {
                    assert!(channel.is_none_or(|id| message.carries_channel() && self.parked.remove(&id)));
                    self.joins += usize::from(channel.is_some());
                }
                Effect::Work(id, job) => self.jobs.push_back((id, job)),
                _ => {}
            }
        }
    }

    fn deliver(&mut self, to: &[ConnectionId], notice: &Notice) {
        for id in to {
            for client in self.clients.get_mut(id).into_iter() {
                client.hear(notice);
            }
        }
    }

    fn name(&mut self) -> String {
        (*NAMES.choose(&mut self.random).unwrap()).to_owned()
    }

    fn seat(&mut self) -> Seat {
        match self.random.random_range(0..8) {
            0 => Seat::Bot(String::new()),
            1 => Seat::Reserved(self.name()),
            _ => Seat::Open,
        }
    }
}
