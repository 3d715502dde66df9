//! Serves one game client: gives it its channel, takes it to its table, and passes messages both ways.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use ggz_proto::ggzmod::{State, ToCore, ToGame};

use crate::client::wait_readable;
use crate::game_process::{GameProcess, Heard};
use crate::lobby::{
    Action, ChatKind, Code, LeaveReason, LeavingCost, Notice, Request, Reseat, Stats, TableEdit, TableInfo, TablePlan,
};
use crate::table_commands::{TableCommands, Typed};
use crate::{Client, Environment, Error, Module, Place, Seat, View};

/// Enough for a JVM or a large toolkit on a slow disk.
const READY_WITHIN: Duration = Duration::from_secs(30);

/// How long a game that has the terminal may stay once its table is over.
const LINGER: Duration = Duration::from_secs(2);

/// How long a game may take to exit once it has closed its control socket.
const EXIT_WITHIN: Duration = Duration::from_secs(2);

const TICK: Duration = Duration::from_millis(250);
const MESSAGES_PER_STEP: usize = 64;

/// The table that a game client is started for, in the player's room.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// A new one.
    Launch {
        /// Words for the table list.
        description: String,
        /// Open, bot and reserved seats.
        seats: Vec<Seat>,
    },
    /// A new one with options, privacy or a challenge. It needs [`Client::ask_for_personal`].
    Open(TablePlan),
    /// A seat at the table with this number.
    Join(usize),
    /// A spectator's place at the table with this number.
    Watch(usize),
    /// The one at which a [`QuickMatch`](crate::QuickMatch) has seated them.
    Matched,
}

/// One game client, from its start until the player has left its table.
///
/// A program that does nothing else meanwhile calls [`run`](Self::run). Any other passes the
/// session each of the client's notices with [`hear`](Self::hear), calls [`step`](Self::step) after
/// those, when the session is [readable](AsFd), and a few times a second, and at last calls
/// [`finish`](Self::finish).
#[derive(Debug)]
pub struct GameSession {
    process: GameProcess,
    name: String,
    environment: Environment,
    goal: Goal,
    stage: Stage,
    /// When the present stage began.
    since: Instant,
    failure: Option<Error>,
    told: Told,
    player: String,
    /// In small letters.
    muted: Vec<String>,
    commands: TableCommands,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Started,
    HasChannel,
    AtTable,
    TableOver,
}

/// What the game client knows.
#[derive(Debug, Default)]
struct Told {
    place: Option<Place>,
    table: TableInfo,
    stats: Vec<Stats>,
    /// Present if it has asked to be told.
    leaving_cost: Option<LeavingCost>,
}

impl GameSession {
    /// Starts `module`'s program. A console one takes over the terminal until it is finished.
    pub fn start(client: &mut Client, module: &Module, goal: Goal) -> Result<Self, Error> {
        let name = module.name().to_owned();
        let game = client.view().game().map_or("", |game| &game.name);
        let started = GameProcess::start(module, game);
        if started.is_err() && goal == Goal::Matched {
            client.leave_table(false)?;
        }
        let mut process = started.map_err(|cause| Error::GameClient { name: name.clone(), cause })?;
        process.send(&ToGame::Player { name: client.view().name.clone(), spectator: false, number: None });
        process.send(&ToGame::Launch);
        Ok(Self {
            process,
            name,
            environment: module.environment(),
            goal,
            stage: Stage::Started,
            since: Instant::now(),
            failure: None,
            told: Told::default(),
            player: client.view().name.clone(),
            muted: Vec::new(),
            commands: TableCommands::default(),
        })
    }

    /// Keeps these people's chat from the game client.
    pub fn mute(&mut self, names: &[String]) {
        self.muted = names.iter().map(|name| name.to_lowercase()).collect();
    }

    /// Serves the game until it is finished.
    pub fn run(self, client: &mut Client) -> Result<(), Error> {
        self.run_while(client, |_| true)
    }

    /// As [`run`](Self::run), for as long as `go_on` says so. That is given each notice, and is
    /// asked without one a few times a second.
    pub fn run_while(
        mut self,
        client: &mut Client,
        mut go_on: impl FnMut(Option<&Notice>) -> bool,
    ) -> Result<(), Error> {
        while self.step(client) {
            let notice = client.next_notice()?;
            match &notice {
                Some(notice) => self.hear(notice),
                None => wait_readable(&[client.as_fd(), self.as_fd()], TICK),
            }
            if !go_on(notice.as_ref()) {
                self.stage = Stage::TableOver;
                break;
            }
        }
        self.finish(client)
    }

    /// Passes on a notice, if it is for the game.
    pub fn hear(&mut self, notice: &Notice) {
        let message = match notice {
            Notice::Chat { from, .. } if self.muted.contains(&from.to_lowercase()) => return,
            Notice::Chat { kind: ChatKind::Table, from, text } => {
                ToGame::Chat { from: from.clone(), text: text.clone() }
            }
            // A game client has no other way to learn why its request for a seat has had no effect.
            &Notice::Result { action: action @ (Action::Reseat | Action::Update | Action::Act), code, ref detail }
                if code != Code::Ok =>
            {
                let refusal = Error::Refused { action, code, detail: detail.clone() };
                from_server(refusal.to_string())
            }
            Notice::Info(players) => ToGame::Info(players.clone()),
            Notice::Rankings(rankings) => ToGame::Rankings(rankings.clone()),
            _ => match self.commands.hear(notice, &self.told.table, &self.player) {
                Some(words) => from_server(words),
                None => return,
            },
        };
        self.process.send(&message);
    }

    /// Tells the game what has changed and does what it asks, and says whether it goes on.
    pub fn step(&mut self, client: &mut Client) -> bool {
        self.advance(client).unwrap_or_else(|error| {
            self.failure = Some(error);
            false
        })
    }

    /// Stops the game client if it still runs, leaves the table, and says what went wrong, if anything did.
    pub fn finish(mut self, client: &mut Client) -> Result<(), Error> {
        let status = self.process.stop();
        // Asking to leave would only wait for an answer that cannot come.
        if let Some(error) = self.failure.take_if(|error| error.is_fatal()) {
            return Err(error);
        }
        // Its last move must not be overtaken by the request to leave.
        client.flush_channel();
        client.leave_table(matches!(self.told.place, Some(Place::Spectator(_))))?;
        match (self.failure.take(), &client.view().left_because, self.stage, status) {
            (Some(error), ..) => Err(error),
            (_, _, Stage::Started | Stage::HasChannel, Some(status)) => {
                Err(self.fault(format!("ended before it reached the table ({status})")))
            }
            (_, _, Stage::Started | Stage::HasChannel, None) => {
                Err(self.fault("gave up before it reached the table".into()))
            }
            (_, Some(LeaveReason::Boot(by)), ..) => Err(Error::Booted(by.clone())),
            (_, Some(LeaveReason::GameError), ..) => Err(Error::GameServer),
            (_, _, Stage::AtTable, Some(status)) if !status.success() => Err(self.fault(format!("died ({status})"))),
            _ => Ok(()),
        }
    }

    fn advance(&mut self, client: &mut Client) -> Result<bool, Error> {
        for _ in 0..MESSAGES_PER_STEP {
            self.follow_table(client.view());
            match self.process.exchange().map_err(|cause| self.fault(cause))? {
                Heard::Message(message) => self.obey(client, message)?,
                Heard::Nothing => break,
                Heard::End if self.stage == Stage::AtTable && self.process.wait(EXIT_WITHIN).is_none() => {
                    return Err(self.fault("closed its control socket, and did not exit".into()));
                }
                Heard::End => return Ok(false),
            }
        }
        match self.stage {
            Stage::Started | Stage::HasChannel if self.since.elapsed() > READY_WITHIN => {
                Err(self.fault(format!("was not ready in {READY_WITHIN:?}")))
            }
            // A window can stay open on the result for as long as the player likes.
            Stage::TableOver if client.view().left_because == Some(LeaveReason::GameOver) => {
                Ok(self.environment == Environment::Graphical || self.since.elapsed() < LINGER)
            }
            stage => Ok(stage != Stage::TableOver),
        }
    }

    fn obey(&mut self, client: &mut Client, message: ToCore) -> Result<(), Error> {
        let room = client.view().room;
        let table = client.view().table;
        let edit = |edit| Request::EditTable { room, table, edit };
        let request = match (message, self.stage) {
            (ToCore::State(State::Connected), Stage::Started) => {
                self.process.send(&ToGame::Stats(Vec::new()));
                let channel = match client.match_channel.take() {
                    Some(channel) if self.goal == Goal::Matched => channel,
                    _ => client.open_channel()?,
                };
                self.process.send_channel(channel);
                self.enter(Stage::HasChannel);
                return Ok(());
            }
            (ToCore::State(State::Waiting | State::Playing), Stage::HasChannel) => return self.go_to_table(client),
            (ToCore::FollowLeavingCost, _) => {
                self.told.leaving_cost.get_or_insert(LeavingCost::Nothing);
                return Ok(());
            }
            (_, Stage::Started | Stage::HasChannel | Stage::TableOver) => return Ok(()),
            (ToCore::Stand, _) => Request::Reseat(Reseat::Stand),
            (ToCore::Sit(Some(seat)), _) if matches!(self.told.place, Some(Place::Seat(_))) => {
                Request::Reseat(Reseat::Move(seat))
            }
            (ToCore::Sit(seat), _) => Request::Reseat(Reseat::Sit(seat)),
            (ToCore::Boot(name), _) => edit(TableEdit::Boot(vec![name])),
            (ToCore::Bot(seat), _) => edit(TableEdit::Seats(vec![(seat, Some(Seat::Bot(String::new())))])),
            (ToCore::Open(seat), _) => edit(TableEdit::Seats(vec![(seat, Some(Seat::Open))])),
            (ToCore::Chat(text), _) => match self.commands.read(&text, &self.told.table, client.is_personal) {
                Typed::Act(act) => Request::Act(act),
                Typed::Answer(words) => {
                    self.process.send(&from_server(words));
                    return Ok(());
                }
                Typed::Chat => {
                    let text = ggz_proto::text::truncated(&text, client.greeting().chat_length).to_owned();
                    Request::Chat { kind: ChatKind::Table, to: None, text }
                }
            },
            (ToCore::Info(seat), _) => Request::Info(seat),
            (ToCore::Rankings, _) => Request::Rankings,
            _ => return Ok(()),
        };
        client.send(&request)
    }

    fn go_to_table(&mut self, client: &mut Client) -> Result<(), Error> {
        let spectator = matches!(self.goal, Goal::Watch(_));
        let request = match self.goal.clone() {
            Goal::Launch { description, seats } => Request::Launch {
                game: Some(client.view().game()?.id),
                description,
                seats: seats.into_iter().map(Some).collect(),
            },
            Goal::Open(plan) => client.check_is_personal().map(|()| Request::OpenTable(plan))?,
            Goal::Join(table) | Goal::Watch(table) => Request::Join { table: Some(table), seat: None, spectator },
            Goal::Matched => {
                self.enter(Stage::AtTable);
                return Ok(());
            }
        };
        self.process.send(&ToGame::Player { name: client.view().name.clone(), spectator, number: None });
        client.ask(&request, |notice| matches!(notice, Notice::Joined { .. }).then_some(()))?;
        self.enter(Stage::AtTable);
        Ok(())
    }

    /// Sends the difference between the table and what the game knows of it.
    fn follow_table(&mut self, view: &View) {
        if self.stage == Stage::AtTable && view.table.is_none() {
            self.enter(Stage::TableOver);
        }
        if let Some(told) = &mut self.told.leaving_cost
            && *told != view.leaving_cost()
        {
            *told = view.leaving_cost();
            self.process.send(&ToGame::LeavingCost(*told));
        }
        if self.stage != Stage::AtTable {
            return;
        }
        let Some(table) = view.table.and_then(|id| view.tables.get(&id)) else { return };
        let Some(place) = table.place_of(&view.name) else { return };
        if self.told.place.replace(place) != Some(place) {
            let player = ToGame::Player {
                name: view.name.clone(),
                spectator: place.is_spectator(),
                number: Some(place.number()),
            };
            self.process.send(&player);
        }
        let known = std::mem::replace(&mut self.told.table, table.clone());
        for change in differences(&known, table) {
            self.process.send(&change);
            self.send_stats(view, table, true);
        }
        self.send_stats(view, table, false);
    }

    fn send_stats(&mut self, view: &View, table: &TableInfo, even_if_known: bool) {
        let name_at = |place| match place {
            Place::Seat(number) => table.seats.get(number).filter(|seat| seat.is_player()).map(Seat::name),
            Place::Spectator(number) => table.spectators.get(&number).map(String::as_str),
        };
        let stats_at = |place| name_at(place).and_then(|name| view.players.get(name)).map(|player| player.stats);
        let stats: Vec<Stats> = self.process.shape.places().map(|place| stats_at(place).unwrap_or_default()).collect();
        if even_if_known || stats != self.told.stats {
            self.process.send(&ToGame::Stats(stats.clone()));
            self.told.stats = stats;
        }
    }

    fn enter(&mut self, stage: Stage) {
        self.stage = stage;
        self.since = Instant::now();
    }

    fn fault(&self, cause: String) -> Error {
        Error::GameClient { name: self.name.clone(), cause }
    }
}

fn from_server(text: String) -> ToGame {
    ToGame::Chat { from: "[Server]".into(), text }
}

/// The messages that take a game client from the table that it has `known` to the `table` as it is.
fn differences(known: &TableInfo, table: &TableInfo) -> Vec<ToGame> {
    let mut changes = Vec::new();
    for (number, seat) in table.seats.iter().enumerate() {
        if known.seats.get(number) != Some(seat) {
            changes.push(ToGame::Seat(number, seat.clone()));
        }
    }
    for &number in known.spectators.keys() {
        if !table.spectators.contains_key(&number) {
            changes.push(ToGame::Spectator(number, None));
        }
    }
    for (&number, name) in &table.spectators {
        if known.spectators.get(&number) != Some(name) {
            changes.push(ToGame::Spectator(number, Some(name.clone())));
        }
    }
    changes
}

/// A descriptor that becomes readable when the game client has sent something or has ended.
impl AsFd for GameSession {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.process.as_fd()
    }
}
