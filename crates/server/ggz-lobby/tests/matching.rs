//! Quick match, with the clock in the test's hands.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use ggz_conf::{Catalog, Diagnostics, ServerConfig, Source};
use ggz_lobby::{Answer, ConnectionId, Effect, Event, Job, Lobby};
use ggz_proto::control::FromGame;
use ggz_proto::lobby::{Action, Code, LoginKind, MatchStep, Notice, Permissions, Request, Secret};
use ggz_proto::{Seat, TableState};
use ggz_records::TableKey;
use ggz_records::{Account, Remembered, Standing};

/// Each player is named `p` and their rating, which is also their connection's number.
struct Hall {
    lobby: Lobby,
    now: Instant,
    started: Vec<(TableKey, Vec<Seat>)>,
    sent: Vec<(u64, Notice)>,
}

impl Hall {
    fn new() -> Self {
        let game = "[GameInfo]\nName = G\n[LaunchInfo]\nExecutablePath = g\n[TableOptions]\nPlayersAllowed = 2..4\nBotsAllowed = 1 2\n";
        let (game, room) = (Source::new("g", game), Source::new("r", "[RoomInfo]\nGameType = G\n"));
        let catalog = Catalog::from_sources(&[game], &[room], &[], &mut Diagnostics::default());
        let (now, mut config) = (Instant::now(), ServerConfig::default());
        config.ping_frequency = Duration::ZERO;
        Self {
            lobby: Lobby::new(config, catalog, Remembered::default(), [0; 32], now),
            now,
            started: Vec::new(),
            sent: Vec::new(),
        }
    }

    fn tell(&mut self, event: Event) {
        self.lobby.handle(self.now, event);
        while let Some(effect) = self.lobby.next_effect() {
            match effect {
                Effect::Send(to, notice) => self.sent.push((to.0, notice)),
                Effect::StartTable(key, start) => self.started.push((key, start.seats)),
                Effect::Work(id, Job::Authenticate { name, .. }) => {
                    let standings =
                        vec![("G".into(), Standing { rating: name[1..].parse().unwrap(), ..Standing::default() })];
                    self.tell(Event::Answered(
                        id,
                        Answer::Account(Account {
                            permissions: Permissions::REGISTERED,
                            standings,
                            ..Account::default()
                        }),
                    ));
                }
                Effect::Work(id, _) => self.tell(Event::Answered(id, Answer::Done)),
                _ => {}
            }
        }
    }

    fn session(&mut self, number: u64, requests: impl IntoIterator<Item = Request>) {
        self.tell(Event::Connected(ConnectionId(number), Ipv4Addr::LOCALHOST.into()));
        for request in requests.into_iter() {
            self.tell(Event::Request(ConnectionId(number), request));
        }
    }

    fn seek(&mut self, rating: u64, seats: Option<usize>) {
        let name = format!("p{rating}");
        let login = Request::Login {
            kind: LoginKind::Normal,
            name: name.clone(),
            password: Some(Secret::new("pw")),
            email: None,
        };
        self.session(rating, [login, Request::Enter(Some(0))]);
        self.session(rating + 10_000, [Request::Channel { player: name, token: None }, Request::Logout]);
        assert_eq!(self.step(rating, MatchStep::Seek(seats)), Code::Ok);
    }

    fn step(&mut self, player: u64, step: MatchStep) -> Code {
        let before = self.sent.len();
        self.tell(Event::Request(ConnectionId(player), Request::QuickMatch(step)));
        let (_, Notice::Result { code, .. }) = self.sent[before] else { panic!("the result does not come first") };
        code
    }

    fn wait(&mut self, seconds: u64) {
        for _ in 0..seconds {
            self.now += Duration::from_secs(1);
            self.tell(Event::Tick);
        }
    }

    fn tables(&self) -> Vec<String> {
        let word = |seat: &Seat| if seat.is_bot() { "bot".to_owned() } else { seat.name().to_owned() };
        self.started.iter().map(|(_, seats)| seats.iter().map(word).collect::<Vec<_>>().join(" ")).collect()
    }

    fn last_heard(&self, player: u64) -> &Notice {
        &self.sent.iter().rfind(|(to, _)| *to == player).unwrap().1
    }
}

#[test]
fn near_ratings_meet_first_and_far_ones_after_a_wait() {
    let mut hall = Hall::new();
    for rating in [1500, 1900, 1550, 1200].into_iter() {
        hall.seek(rating, None);
    }
    hall.tell(Event::FromGame(hall.started[0].0, FromGame::State(TableState::Waiting)));
    assert_eq!([1500, 1550].map(|player| hall.last_heard(player)), [&Notice::Joined { table: 1, spectator: false }; 2]);
    hall.wait(11);
    assert_eq!(hall.tables(), ["p1500 p1550"]);
    hall.wait(1);
    assert_eq!(hall.tables(), ["p1500 p1550", "p1200 p1900"]);
}

#[test]
fn nobody_is_matched_who_has_cancelled_or_left() {
    let mut hall = Hall::new();
    hall.seek(1500, None);
    assert_eq!(hall.step(1500, MatchStep::Seek(None)), Code::InTransit);
    assert_eq!(hall.step(1500, MatchStep::Cancel), Code::Ok);
    hall.seek(1501, None);
    hall.tell(Event::Disconnected(ConnectionId(1501)));
    hall.seek(1502, None);
    hall.seek(1503, Some(3));
    hall.wait(60);
    assert_eq!(hall.tables(), [""; 0]);
}

#[test]
fn if_one_goes_while_the_game_starts_the_other_waits_on() {
    let mut hall = Hall::new();
    for rating in [1500, 1501].into_iter() {
        hall.seek(rating, None);
    }
    hall.tell(Event::Disconnected(ConnectionId(1501)));
    hall.seek(1502, None);
    assert_eq!(hall.step(1500, MatchStep::Cancel), Code::Ok);
    hall.seek(1503, None);
    assert_eq!(hall.tables(), ["p1500 p1501", "p1500 p1502", "p1502 p1503"]);

    hall.tell(Event::GameEnded(hall.started[2].0));
    for player in [1502, 1503] {
        assert!(matches!(
            hall.last_heard(player),
            Notice::Result { action: Action::QuickMatch, code: Code::LaunchFail, .. }
        ));
    }
}

#[test]
fn bots_are_offered_after_a_while_if_the_game_allows_enough_of_them() {
    let mut hall = Hall::new();
    hall.seek(1500, Some(4));
    hall.wait(10);
    assert_eq!(*hall.last_heard(1500), Notice::Waiting { present: 1, seats: 4, bots_offered: false });
    assert_eq!(hall.step(1500, MatchStep::AcceptBots), Code::BadOptions);
    hall.seek(1800, Some(4));
    assert_eq!(*hall.last_heard(1500), Notice::Waiting { present: 2, seats: 4, bots_offered: true });
    assert_eq!(*hall.last_heard(1800), Notice::Waiting { present: 2, seats: 4, bots_offered: false });
    assert_eq!(hall.step(1500, MatchStep::AcceptBots), Code::Ok);
    assert_eq!(hall.tables(), ["p1500 p1800 bot bot"]);
}
