//! Who is at the table, in a form that C can point to.

use std::ffi::{CString, c_char, c_int, c_uint, c_void};
use std::os::fd::{IntoRawFd, OwnedFd};
use std::ptr;

use ggz_proto::{Place, Seat};

use crate::descriptor;
use crate::ffi::{optional_c_string, pointer_to};

const NO_CHANNEL: c_int = -1;
const NO_TYPE: c_int = 0;

/// What clients expect a bot without a name to be called.
const UNNAMED_BOT: &str = "AI";

/// `GGZSeat`
#[derive(Clone, Copy)]
#[repr(C)]
pub struct CSeat {
    number: c_uint,
    kind: c_int,
    name: *const c_char,
    fd: c_int,
    player_data: *mut c_void,
}

/// What is in a seat or in a spectator's place.
pub struct Occupant {
    /// A spectator's place has none.
    pub seat: Option<Seat>,
    name: Option<CString>,
    channel: Option<Channel>,
    pub player_data: *mut c_void,
}

/// A game may close this, and its number may then be anything else's. So it is known by its inode.
#[derive(Clone, Copy)]
struct Channel {
    fd: c_int,
    inode: Option<descriptor::Inode>,
}

#[derive(Default)]
pub struct Seating {
    pub seats: Vec<Occupant>,
    /// It never shrinks.
    pub spectators: Vec<Occupant>,
    /// How many seats there are to be. Players in further ones are about to be removed.
    size: usize,
}

impl CSeat {
    pub fn empty(number: c_int) -> Self {
        Occupant::NOBODY.to_c(number.cast_unsigned() as usize)
    }
}

impl Channel {
    fn of(socket: OwnedFd) -> Self {
        let fd = socket.into_raw_fd();
        Self { fd, inode: descriptor::inode(fd) }
    }

    fn is_open(&self) -> bool {
        descriptor::inode(self.fd) == self.inode
    }
}

impl Occupant {
    const NOBODY: Self = Self { seat: None, name: None, channel: None, player_data: ptr::null_mut() };

    pub fn in_seat(seat: Seat, channel: Option<OwnedFd>) -> Self {
        let seat = if seat == Seat::Bot(String::new()) { Seat::Bot(UNNAMED_BOT.into()) } else { seat };
        Self { seat: Some(seat.clone()), ..Self::watching(seat.name(), channel) }
    }

    /// With an empty name it is nobody.
    pub fn watching(name: &str, channel: Option<OwnedFd>) -> Self {
        Self { name: optional_c_string(name), channel: channel.map(Channel::of), ..Self::NOBODY }
    }

    pub fn is_person(&self) -> bool {
        self.seat.as_ref().map_or(self.name.is_some(), Seat::is_player)
    }

    /// Its name lasts as long as this does.
    pub fn to_c(&self, number: usize) -> CSeat {
        let kind = self.seat.as_ref().map_or(NO_TYPE, Seat::code);
        CSeat {
            number: number as c_uint,
            kind,
            name: pointer_to(self.name.as_ref()),
            fd: self.channel.map_or(NO_CHANNEL, |channel| channel.fd),
            player_data: self.player_data,
        }
    }

    fn close_channel(&self) {
        if let Some(channel) = self.channel.filter(Channel::is_open) {
            // It is closed even if this fails.
            let _ = descriptor::close(channel.fd);
        }
    }
}

impl Seating {
    pub fn of(seats: Vec<Seat>) -> Self {
        let seats: Vec<Occupant> = seats.into_iter().map(|seat| Occupant::in_seat(seat, None)).collect();
        Self { size: seats.len(), seats, spectators: Vec::new() }
    }

    pub fn get(&mut self, place: Place) -> Option<&mut Occupant> {
        match place {
            Place::Seat(number) => self.seats.get_mut(number),
            Place::Spectator(number) => self.spectators.get_mut(number),
        }
    }

    /// Gives what was there, whose channel is closed.
    pub fn replace(&mut self, place: Place, new: Occupant) -> Occupant {
        self.forget_closed_channels();
        let (row, vacant): (_, fn() -> Occupant) = match place {
            Place::Seat(_) => (&mut self.seats, open_seat),
            Place::Spectator(_) => (&mut self.spectators, || Occupant::NOBODY),
        };
        row.resize_with(row.len().max(place.number() + 1), vacant);
        let old = std::mem::replace(&mut row[place.number()], new);
        old.close_channel();
        old
    }

    /// Moves a person with their channel and their data. Gives both places as they were, but without those.
    pub fn reseat(&mut self, from: Place, to: Place, is_playing: bool) -> Option<[Occupant; 2]> {
        let person = self.get(from).filter(|occupant| occupant.is_person())?;
        let name = person.name.as_deref().unwrap_or_default().to_string_lossy().into_owned();
        let channel = person.channel.take();
        let player_data = std::mem::take(&mut person.player_data);
        let left_behind = match from {
            Place::Seat(_) if is_playing => Occupant::in_seat(Seat::Abandoned(name.clone()), None),
            Place::Seat(_) => open_seat(),
            Place::Spectator(_) => Occupant::NOBODY,
        };
        let moved = Occupant {
            name: optional_c_string(&name),
            seat: to.seat().map(|_| Seat::Player(name)),
            channel,
            player_data,
        };
        Some([self.replace(from, left_behind), self.replace(to, moved)])
    }

    /// Players in order, and then spectators.
    pub fn channels(&self) -> impl Iterator<Item = (Place, c_int)> {
        let players = self.seats.iter().enumerate().map(|(number, each)| (Place::Seat(number), each));
        let spectators = self.spectators.iter().enumerate().map(|(number, each)| (Place::Spectator(number), each));
        players.chain(spectators).filter_map(|(place, occupant)| Some((place, occupant.channel?.fd)))
    }

    pub fn forget_closed_channels(&mut self) {
        for occupant in self.seats.iter_mut().chain(&mut self.spectators) {
            occupant.channel = occupant.channel.filter(Channel::is_open);
        }
    }

    pub fn resize(&mut self, size: usize) {
        self.size = size;
        self.drop_surplus_seats();
    }

    pub fn drop_surplus_seats(&mut self) {
        let needed = self.seats.iter().rposition(Occupant::is_person).map_or(0, |last| last + 1);
        self.seats.resize_with(self.size.max(needed), open_seat);
    }
}

impl Drop for Seating {
    fn drop(&mut self) {
        for occupant in self.seats.iter().chain(&self.spectators) {
            occupant.close_channel();
        }
    }
}

fn open_seat() -> Occupant {
    Occupant::in_seat(Seat::Open, None)
}
