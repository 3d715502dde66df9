//! The full-screen lobby.

mod chat;
mod dialogs;
mod draw;
mod form;
mod keys;
mod matching;
mod personal;

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::Result;
use ggz_terminal::{Field, Screen, Signals};
use ggzcore::lobby::{Notice, OwnTable};
use ggzcore::{Client, Environment, Error, GameSession, Goal, Module, Reconnection, Resumed, View};

use crate::game_clients::GameClients;
use crate::login::Target;
use crate::muted::Muted;
use crate::{play, words};
use chat::Log;
use dialogs::Dialog;
use matching::Wait;

/// So that a flood of chat cannot keep the keys from being read.
const NOTICES_PER_FRAME: usize = 500;

pub struct Lobby {
    target: Target,
    game_clients: GameClients,
    client: Option<Client>,
    /// In place of the client, while it is being replaced.
    reconnection: Option<Reconnection>,
    /// A game that runs in a window of its own.
    game: Option<GameSession>,
    /// A game that is about to be given the terminal.
    console_game: Option<(Module, Goal)>,
    wait: Option<Wait>,
    /// Whether a lost connection has cut a wait short, which is to go on.
    was_waiting: bool,
    focus: Pane,
    /// The selected row of each of the three lists.
    selected: [usize; 3],
    log: Log,
    input: Field,
    dialog: Option<Dialog>,
    muted: Muted,
    /// The user's own tables as they last heard of them.
    own_tables: Vec<OwnTable>,
    /// Whether something has begun to wait for the user.
    should_ring: bool,
    quitting: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Pane {
    Rooms,
    Tables,
    Players,
    Chat,
}

pub fn run(target: Target, game_clients: GameClients) -> Result<()> {
    let signals = Signals::catch()?;
    let mut lobby = Lobby::new(target, game_clients);
    if lobby.target.name_is_given || lobby.target.server_is_given {
        lobby.attempt(Lobby::connect);
    }
    loop {
        lobby.show(&signals)?;
        let Some((module, goal)) = lobby.console_game.take() else { break };
        lobby.give_terminal_to(&module, goal, &signals)?;
    }
    lobby.disconnect();
    Ok(())
}

impl Lobby {
    fn new(target: Target, game_clients: GameClients) -> Self {
        Self {
            dialog: Some(Dialog::login(&target)),
            target,
            game_clients,
            client: None,
            reconnection: None,
            game: None,
            console_game: None,
            wait: None,
            was_waiting: false,
            focus: Pane::Rooms,
            selected: [0; 3],
            log: Log::default(),
            input: Field::default(),
            muted: Muted::recall(),
            own_tables: Vec::new(),
            should_ring: false,
            quitting: false,
        }
    }

    /// Holds the screen until the user quits or a game needs the terminal.
    fn show(&mut self, signals: &Signals) -> io::Result<()> {
        let (mut screen, stdin) = (Screen::open()?, io::stdin());
        while !self.quitting && !signals.asked_to_stop() && self.console_game.is_none() {
            self.attempt(Self::listen);
            // A match can be found at any time, and the next key is then the game's.
            if self.console_game.is_some() {
                break;
            }
            if std::mem::take(&mut self.should_ring) {
                screen.ring()?;
            }
            screen.draw(|frame| draw::lobby(frame, self))?;
            if let Some(key) = screen.next_key()? {
                self.attempt(|lobby| lobby.press(key));
                continue;
            }
            let sockets = [self.client.as_ref().map(AsFd::as_fd), self.game.as_ref().map(AsFd::as_fd)];
            signals.wait(&sockets.into_iter().flatten().chain([stdin.as_fd()]).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    /// Does something, and shows the user why if it fails.
    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Result<()>) {
        let Err(error) = action(self) else { return };
        if error.downcast_ref().is_some_and(Error::is_fatal) {
            self.reconnection = self.client.take().and_then(|client| self.target.reconnect(&client, &error));
            self.game = None;
            self.console_game = None;
            self.dialog = None;
            self.was_waiting = self.wait.take().is_some();
            if self.reconnection.is_some() {
                return self.log.error(words::reconnecting(&error, self.target.patience));
            }
            self.dialog = Some(Dialog::login(&self.target));
        }
        match &mut self.dialog {
            Some(dialog) if dialog.is_form() => dialog.form.error = Some(words::failure(&error)),
            _ => self.log.error(words::failure(&error)),
        }
    }

    fn client(&mut self) -> Result<&mut Client, Error> {
        self.client.as_mut().ok_or(Error::Disconnected)
    }

    fn view(&self) -> Result<&View, Error> {
        self.client.as_ref().map(Client::view).ok_or(Error::Disconnected)
    }

    /// Logs in, and goes to the room and table that the target names.
    fn connect(&mut self) -> Result<()> {
        self.disconnect();
        let client = self.client.insert(self.target.login()?);
        self.target.remember_with(client);
        self.warn_of_weak_password();
        self.dialog = None;
        self.focus = Pane::Rooms;
        // A table that is named by its number may be in no overview.
        if self.target.table.is_none() {
            self.client()?.ask_for_overview()?;
        }
        self.listen()?;
        if let Some(&first) = self.view()?.rooms.keys().next() {
            self.enter(first)?;
        }
        if let Some(room) = self.target.room.take() {
            self.enter(self.view()?.find_room(&room)?.id)?;
        }
        if let Some(table) = self.target.table.take() {
            self.start_game(Goal::Join(table))?;
        }
        Ok(())
    }

    /// Goes on with a new connection in place of the lost one.
    fn resume(&mut self, Resumed { client, goal, .. }: Resumed) -> Result<()> {
        self.target.note_tls(&client);
        let view = client.view();
        self.selected[Pane::Rooms as usize] = view.rooms.keys().position(|&id| Some(id) == view.room).unwrap_or(0);
        self.client = Some(client);
        self.log.note(words::RECONNECTED.into());
        match goal? {
            Some(goal) => self.start_game(goal),
            None if self.was_waiting => self.find_match(),
            None => Ok(()),
        }
    }

    fn disconnect(&mut self) {
        self.game = None;
        self.wait = None;
        self.reconnection = None;
        if let Some(client) = self.client.take() {
            self.target.part_from(client);
        }
    }

    fn enter(&mut self, id: usize) -> Result<()> {
        if self.view()?.room != Some(id) {
            self.stop_waiting()?;
            self.client()?.enter(id)?;
            let view = self.client.as_ref().ok_or(Error::Disconnected)?.view();
            self.selected = [view.rooms.keys().position(|&each| each == id).unwrap_or(0), 0, 0];
            self.log.note(
                view.rooms
                    .get(&id)
                    .map(|room| format!("You are in {}. {}", room.name, room.description))
                    .unwrap_or_default(),
            );
        }
        if self.view()?.game().is_ok() {
            self.focus = Pane::Tables;
        }
        Ok(())
    }

    fn listen(&mut self) -> Result<()> {
        if let Some(outcome) = self.reconnection.as_mut().and_then(|attempts| attempts.wait(Duration::ZERO)) {
            self.reconnection = None;
            self.resume(outcome?)?;
        }
        let Some(client) = &mut self.client else { return Ok(()) };
        for _ in 0..NOTICES_PER_FRAME {
            let Some(notice) = client.next_notice()? else { break };
            if self.muted.silences(&notice) {
                continue;
            }
            self.log.hear(&notice, &client.view().name);
            if let Some(game) = &mut self.game {
                game.hear(&notice);
            }
            if let Some(wait) = &mut self.wait {
                wait.quick_match.hear(&notice);
            }
        }
        let goes_on = self.game.as_mut().is_some_and(|game| game.step(client));
        if !goes_on && let Some(game) = self.game.take() {
            game.finish(client)?;
        }
        self.follow_own_tables();
        self.follow_wait()
    }

    fn start_game(&mut self, goal: Goal) -> Result<()> {
        let module = self.choose_module()?;
        self.stop_waiting()?;
        self.start_module(module, goal)
    }

    fn choose_module(&mut self) -> Result<Module> {
        anyhow::ensure!(self.game.is_none(), "you are already at a table");
        let client = self.client.as_ref().ok_or(Error::Disconnected)?;
        self.game_clients.choose(client.view().game()?, |problem| self.log.error(words::sentence(&problem)))
    }

    fn start_module(&mut self, module: Module, goal: Goal) -> Result<()> {
        if module.environment() == Environment::Console {
            self.console_game = Some((module, goal));
        } else {
            self.game = Some(GameSession::start(self.client()?, &module, goal)?);
            self.log.note(format!("{} is starting.", module.name()));
        }
        Ok(())
    }

    fn give_terminal_to(&mut self, module: &Module, goal: Goal, signals: &Signals) -> io::Result<()> {
        let Some(client) = &mut self.client else { return Ok(()) };
        let me = client.view().name.clone();
        let hear = |notice: &Notice| {
            if !self.muted.silences(notice) {
                self.log.hear(notice, &me);
            }
        };
        let outcome = play::in_foreground(client, module, goal, signals, &self.muted, hear);
        signals.forget_interrupt();
        if outcome.is_ok() && !signals.asked_to_stop() {
            self.wait_for_enter(signals)?;
        }
        self.attempt(|_| outcome);
        Ok(())
    }

    /// Leaves the game's last picture in view.
    fn wait_for_enter(&mut self, signals: &Signals) -> io::Result<()> {
        write!(io::stdout(), "\nPress Enter to return to the lobby. ")?;
        io::stdout().flush()?;
        let stdin = io::stdin();
        while !signals.asked_to_stop() && !signals.wait(&[stdin.as_fd()])? {
            self.attempt(Self::listen);
        }
        if !signals.asked_to_stop() {
            stdin.read_line(&mut String::new())?;
        }
        signals.forget_interrupt();
        Ok(())
    }
}
