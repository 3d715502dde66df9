//! Turns what `ggzd` says, and channels that are readable, into calls of a game's handlers.
//!
//! It cannot be a `ggzdmod::Server`, since that reads and writes the channels, and a C game does so itself.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_int, c_void};
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::{env, io, process, ptr};

use ggz_proto::control::{FromGame, Launch, NAMED_BOTS_VARIABLE, ToGame};
use ggz_proto::wire::DecodeError;
use ggz_proto::{Place, TableState};
use ggzdmod::Error;

use super::control::Control;
use super::seating::{Occupant, Seating};
use crate::descriptor;
use crate::ffi::{FATAL_STATUS, Handle, c_string, to_int};

pub type Handler = extern "C" fn(Handle<Server>, Event, *const c_void);

/// `GGZdModEvent`
#[derive(Clone, Copy)]
#[repr(C)]
pub enum Event {
    State,
    Join,
    Leave,
    Seat,
    SpectatorJoin,
    SpectatorLeave,
    SpectatorSeat,
    PlayerData,
    SpectatorData,
    Error,
}

/// `GGZdMod`
#[derive(Default)]
pub struct Server {
    pub handlers: [Cell<Option<Handler>>; Event::Error as usize + 1],
    pub game_data: Cell<*mut c_void>,
    pub state: Cell<TableState>,
    pub seating: RefCell<Seating>,
    pub savegame: RefCell<Option<CString>>,
    /// Each name with its class.
    pub named_bots: Vec<(String, CString)>,
    control: RefCell<Option<Control>>,
    /// The socket stays open after a fault, since the game may be waiting on its number.
    has_failed: Cell<bool>,
    /// A state that the game is being told of, and `ggzd` has yet to be.
    unreported: Cell<Option<TableState>>,
}

impl Server {
    pub fn new() -> Self {
        let lines = env::var(NAMED_BOTS_VARIABLE).unwrap_or_default();
        let pairs = lines.lines().filter_map(|line| line.split_once('='));
        Self { named_bots: pairs.map(|(name, class)| (name.to_owned(), c_string(class))).collect(), ..Self::default() }
    }

    pub fn connect(&self) -> Result<(), Error> {
        self.control.replace(Some(Control::connect()?));
        Ok(())
    }

    /// Says whether it was connected.
    pub fn disconnect(self: &Rc<Self>) -> bool {
        let was_connected = self.fd().is_some();
        if was_connected {
            self.finish();
            self.control.take();
        }
        was_connected
    }

    /// If a handler frees it, the events of that round must not follow.
    pub fn abandon(self: &Rc<Self>) {
        for handler in &self.handlers {
            handler.set(None);
        }
        self.disconnect();
    }

    pub fn fd(&self) -> Option<c_int> {
        self.control.borrow().as_ref().map(Control::fd)
    }

    pub fn send(&self, message: &FromGame) -> bool {
        self.control.borrow().as_ref().is_some_and(|control| control.send(message))
    }

    /// `ggzd` hears of it after the game, so that a savegame or result which the handler reports comes first.
    pub fn change_state(self: &Rc<Self>, new: TableState) {
        let old = self.state.replace(new);
        if old != new {
            // The handler of the last change may be making this one.
            self.report_state();
            self.unreported.set(Some(new));
            self.fire(Event::State, &(old as c_int));
            self.report_state();
        }
    }

    /// Handles at most one message from `ggzd`, and then each readable channel. Gives how many that were.
    pub fn round(self: &Rc<Self>, may_wait: bool) -> Result<usize, Error> {
        let control = self.fd().filter(|_| !self.has_failed.get());
        let control = control.ok_or_else(|| io::Error::from(io::ErrorKind::NotConnected))?;
        let handled = self.handle_events(control, may_wait);
        handled.inspect_err(|error| self.fail(error))
    }

    fn handle_events(self: &Rc<Self>, control: c_int, may_wait: bool) -> Result<usize, Error> {
        self.seating.borrow_mut().forget_closed_channels();
        let mut fds = vec![control];
        fds.extend(self.seating.borrow().channels().filter(|&(place, _)| self.watches(place)).map(|(_, fd)| fd));
        let mut handled = 0;
        for fd in descriptor::readable(&fds, may_wait).map_err(io::Error::from)? {
            let has_acted = if fd == control { self.obey_next()? } else { self.tell_of_channel(fd) };
            handled += usize::from(has_acted);
        }
        Ok(handled)
    }

    fn watches(&self, place: Place) -> bool {
        self.handlers[data_event(place) as usize].get().is_some() && self.state.get() != TableState::Done
    }

    fn tell_of_channel(self: &Rc<Self>, fd: c_int) -> bool {
        // Since the round began, its person may have moved or gone, and a handler may have read it or closed it.
        self.seating.borrow_mut().forget_closed_channels();
        let found = self.seating.borrow().channels().find(|&(_, each)| each == fd);
        let Some((place, _)) = found.filter(|&(place, _)| self.watches(place)) else { return false };
        let is_readable = descriptor::readable(&[fd], false).is_ok_and(|fds| !fds.is_empty());
        is_readable && self.fire(data_event(place), &to_int(place.number()))
    }

    fn obey_next(self: &Rc<Self>) -> Result<bool, Error> {
        let received = self.control.borrow_mut().as_mut().map(Control::receive).transpose()?;
        let Some((message, channel)) = received.flatten() else { return Ok(false) };
        if matches!(message, ToGame::Launch(_)) != (self.state.get() == TableState::Created) {
            return Err(Error::Control(DecodeError::Invalid("LAUNCH must come first, and once".into())));
        }
        self.obey(message, channel);
        self.seating.borrow_mut().drop_surplus_seats();
        Ok(true)
    }

    fn obey(self: &Rc<Self>, message: ToGame, channel: Option<OwnedFd>) {
        match message {
            ToGame::Launch(Launch { savegame, seats, .. }) => {
                self.savegame.replace(savegame.map(c_string));
                self.seating.replace(Seating::of(seats));
                self.change_state(TableState::Waiting);
            }
            ToGame::Seat(number, seat) => self.replace(Place::Seat(number), Occupant::in_seat(seat, channel)),
            ToGame::Spectator(number, name) => {
                self.replace(Place::Spectator(number), Occupant::watching(&name.unwrap_or_default(), channel));
            }
            ToGame::Reseat { from, to } => {
                let before = self.seating.borrow_mut().reseat(from, to, self.state.get() == TableState::Playing);
                for (place, old) in [from, to].into_iter().zip(before.into_iter().flatten()) {
                    let event = if place.is_spectator() { Event::SpectatorSeat } else { Event::Seat };
                    self.fire(event, &old.to_c(place.number()));
                }
            }
            _ => {}
        }
    }

    fn replace(self: &Rc<Self>, place: Place, new: Occupant) {
        let is_person = new.is_person();
        let old = self.seating.borrow_mut().replace(place, new);
        let event = match (place, old.is_person(), is_person) {
            (Place::Seat(_), false, true) => Event::Join,
            (Place::Seat(_), true, false) => Event::Leave,
            (Place::Seat(_), ..) => Event::Seat,
            (Place::Spectator(_), false, true) => Event::SpectatorJoin,
            (Place::Spectator(_), true, false) => Event::SpectatorLeave,
            (Place::Spectator(_), true, true) => Event::SpectatorSeat,
            (Place::Spectator(_), false, false) => return,
        };
        self.fire(event, &old.to_c(place.number()));
    }

    fn fail(self: &Rc<Self>, error: &Error) {
        self.has_failed.set(true);
        if self.state.get() == TableState::Done {
            return;
        }
        // A game without a handler may loop without end, and counts on this to stop it.
        if !self.fire(Event::Error, c_string(error.to_string()).as_c_str()) {
            if !matches!(error, Error::Closed) {
                eprintln!("ggzdmod: {error}");
            }
            process::exit(FATAL_STATUS);
        }
        self.finish();
    }

    fn finish(self: &Rc<Self>) {
        if self.state.get() == TableState::Created {
            // Games take any change from this state for their launch.
            self.state.set(TableState::Done);
            self.unreported.set(Some(TableState::Done));
        }
        self.change_state(TableState::Done);
        self.report_state();
    }

    fn report_state(&self) {
        if let Some(state) = self.unreported.take() {
            self.send(&FromGame::State(state));
        }
    }

    /// Says whether there is a handler.
    fn fire<T: ?Sized>(self: &Rc<Self>, event: Event, data: &T) -> bool {
        let Some(handler) = self.handlers[event as usize].get() else { return false };
        handler(Handle::of(self), event, ptr::from_ref(data).cast());
        true
    }
}

fn data_event(place: Place) -> Event {
    if place.is_spectator() { Event::SpectatorData } else { Event::PlayerData }
}
