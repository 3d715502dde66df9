//! Turns a [`Client`]'s events into calls of a game's handlers.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_uint, c_void};
use std::os::fd::{IntoRawFd, OwnedFd};
use std::rc::Rc;
use std::{io, ptr};

use ggzmod::{Client, Error, Place, PlayerDetails, Ranking, State};

use super::view::{CChat, CInfo, CRanking, Info, Occupant, View};
use crate::ffi::{Handle, c_string, optional_c_string, to_int};
use crate::libggz::list::List;

pub type Handler = extern "C" fn(Handle<Game>, Event, *const c_void);

/// `GGZModEvent`
#[derive(Clone, Copy)]
#[repr(C)]
pub enum Event {
    State,
    Server,
    Player,
    Seat,
    SpectatorSeat,
    Chat,
    Stats,
    Info,
    Rankings,
    Error,
}

/// `GGZMod`
#[derive(Default)]
pub struct Game {
    pub handlers: [Cell<Option<Handler>>; Event::Error as usize + 1],
    pub game_data: Cell<*mut c_void>,
    /// As the game has been told it.
    pub state: Cell<State>,
    /// It is the game's to close.
    pub channel: Cell<Option<c_int>>,
    pub view: RefCell<View>,
    client: RefCell<Option<Client>>,
}

impl Game {
    pub fn connect(&self) -> Result<(), Error> {
        self.client.replace(Some(Client::connect()?));
        Ok(())
    }

    pub fn disconnect(self: &Rc<Self>) {
        if self.request(|client| client.set_state(State::Done)).is_some() {
            self.tell_of_state();
            self.client.take();
        }
    }

    /// If a handler frees it, the events that wait must not follow.
    pub fn abandon(self: &Rc<Self>) {
        for handler in &self.handlers {
            handler.set(None);
        }
        self.disconnect();
    }

    /// Gives none while it is not connected. `action` must not call the game.
    pub fn request<T>(&self, action: impl FnOnce(&mut Client) -> T) -> Option<T> {
        self.client.borrow_mut().as_mut().map(action)
    }

    /// Handles all that has come, since the game could not wait for what lay in the client's buffer. Says whether
    /// the core client is still there.
    pub fn dispatch(self: &Rc<Self>) -> bool {
        if self.state.get() == State::Done {
            return self.request(|client| discard_input(client)) == Some(true);
        }
        loop {
            let error = match self.request(Client::next_event) {
                None => return self.state.get() == State::Done,
                Some(Ok(None)) => return true,
                // The game's own changes make no event.
                Some(Ok(Some(ggzmod::Event::State(State::Done)))) => Error::Closed,
                Some(Ok(Some(ggzmod::Event::Channel(channel)))) => {
                    self.tell_of_channel(OwnedFd::from(channel).into_raw_fd());
                    continue;
                }
                Some(Ok(Some(event))) => {
                    self.tell_of_state();
                    self.tell_of(event);
                    continue;
                }
                Some(Err(error)) => error,
            };
            self.fire(Event::Error, c_string(error.to_string()).as_ptr());
            self.tell_of_state();
            return false;
        }
    }

    pub fn tell_of_state(self: &Rc<Self>) {
        let Some(new) = self.request(|client| client.state()) else { return };
        let old = self.state.replace(new);
        if old != new {
            self.fire(Event::State, &(old as c_int));
        }
    }

    fn tell_of(self: &Rc<Self>, event: ggzmod::Event) {
        match event {
            ggzmod::Event::Player => self.tell_of_player(),
            ggzmod::Event::Seat(number) => self.tell_of_seat(number),
            ggzmod::Event::Spectator(number) => self.tell_of_spectator(number),
            ggzmod::Event::Chat { from, text } => {
                let (from, text) = (c_string(from), c_string(text));
                self.fire(Event::Chat, &CChat { player: from.as_ptr(), message: text.as_ptr() });
            }
            ggzmod::Event::Stats => self.fire(Event::Stats, ptr::null::<c_void>()),
            ggzmod::Event::Info(players) => self.tell_of_players(&players),
            ggzmod::Event::Rankings(rankings) => self.tell_of_rankings(&rankings),
            _ => {}
        }
    }

    /// Games start to play as they get it, for which they must be waiting.
    fn tell_of_channel(self: &Rc<Self>, fd: c_int) {
        self.channel.set(Some(fd));
        self.tell_of_state();
        self.fire(Event::Server, &fd);
    }

    fn tell_of_player(self: &Rc<Self>) {
        let number = |client: &Client| client.place().map(Place::number).map_or(-1, to_int);
        let now =
            self.request(|client| (optional_c_string(client.name()), [client.is_spectator().into(), number(client)]));
        let Some((name, place)) = now else { return };
        let old = {
            let mut view = self.view.borrow_mut();
            // Games keep the pointer to their name.
            if view.name != name {
                view.name = name;
            }
            std::mem::replace(&mut view.place, place)
        };
        self.fire_once_launched(Event::Player, &old);
    }

    fn tell_of_seat(self: &Rc<Self>, number: usize) {
        let Some(new) = self.request(|client| client.seats().get(number).map(Occupant::in_seat)).flatten() else {
            return;
        };
        let old = new.put(&mut self.view.borrow_mut().seats, number);
        self.fire_once_launched(Event::Seat, &old.to_seat(number as c_uint));
    }

    fn tell_of_spectator(self: &Rc<Self>, number: usize) {
        let find = |client: &mut Client| {
            client.spectators().find(|&(each, _)| each == number).map(|(_, name)| Occupant::watching(name))
        };
        let old = self.request(find).flatten().unwrap_or_default().put(&mut self.view.borrow_mut().spectators, number);
        self.fire_once_launched(Event::SpectatorSeat, &old.to_spectator(number as c_uint));
    }

    fn tell_of_players(self: &Rc<Self>, players: &[PlayerDetails]) {
        self.view.borrow_mut().infos.extend(players.iter().map(|player| (player.seat, Box::new(Info::of(player)))));
        // These are copies, since the handler may cause the others to be replaced.
        let lent: Vec<Info> = players.iter().map(Info::of).collect();
        let items: Vec<CInfo> = lent.iter().map(|info| info.for_c).collect();
        self.fire(Event::Info, &List::pointing_to(&items));
    }

    fn tell_of_rankings(self: &Rc<Self>, rankings: &[Ranking]) {
        let names: Vec<_> = rankings.iter().map(|ranking| c_string(&ranking.name)).collect();
        let mut items = Vec::new();
        for (ranking, name) in rankings.iter().zip(&names) {
            items.push(CRanking { name: name.as_ptr(), position: to_int(ranking.position), score: ranking.score });
        }
        self.fire(Event::Rankings, &List::pointing_to(&items));
    }

    /// What comes before LAUNCH is how things start, and no change.
    fn fire_once_launched<T>(self: &Rc<Self>, event: Event, data: &T) {
        if self.state.get() != State::Created {
            self.fire(event, data);
        }
    }

    fn fire<T>(self: &Rc<Self>, event: Event, data: *const T) {
        if let Some(handler) = self.handlers[event as usize].get() {
            handler(Handle::of(self), event, data.cast());
        }
    }
}

/// A client that is done reads no more, but its game may still wait on the socket. Says whether that is open.
fn discard_input(client: &Client) -> bool {
    match ggz_sys::receive(client, &mut [0; 4096]) {
        Ok(count) => count > 0,
        Err(error) => error.kind() == io::ErrorKind::WouldBlock,
    }
}
