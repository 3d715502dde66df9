//! What a game client has been told of its table, in a form that C can point to.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_int, c_uint};

use ggzmod::{PlayerDetails, Seat};

use crate::ffi::{optional_c_string, pointer_to};

/// `GGZSeat`, which is not the one of `ggzdmod.h`.
#[repr(C)]
pub struct CSeat {
    pub number: c_uint,
    kind: c_int,
    name: *const c_char,
}

/// `GGZSpectatorSeat`
#[repr(C)]
pub struct CSpectator {
    pub number: c_uint,
    name: *const c_char,
}

/// `GGZChat`
#[repr(C)]
pub struct CChat {
    pub player: *const c_char,
    pub message: *const c_char,
}

/// `GGZPlayerInfo`
#[derive(Clone, Copy)]
#[repr(C)]
pub struct CInfo {
    number: c_uint,
    real_name: *const c_char,
    photo: *const c_char,
    host: *const c_char,
}

/// `GGZRanking`
#[repr(C)]
pub struct CRanking {
    pub name: *const c_char,
    pub position: c_int,
    pub score: c_int,
}

/// By default it is of the type `GGZ_SEAT_NONE`, as one is that the core client has not told of.
#[derive(Default)]
pub struct Occupant {
    kind: c_int,
    name: Option<CString>,
}

pub struct Info {
    pub for_c: CInfo,
    _texts: [Option<CString>; 3],
}

pub struct View {
    pub name: Option<CString>,
    /// Whether the local player watches, and their number, as the event has them.
    pub place: [c_int; 2],
    pub seats: Vec<Occupant>,
    pub spectators: Vec<Occupant>,
    /// By seat. Each is boxed, since the game keeps its address.
    pub infos: BTreeMap<usize, Box<Info>>,
}

impl Default for View {
    fn default() -> Self {
        Self { name: None, place: [0, -1], seats: Vec::new(), spectators: Vec::new(), infos: BTreeMap::new() }
    }
}

impl Occupant {
    pub fn in_seat(seat: &Seat) -> Self {
        Self { kind: seat.code(), name: optional_c_string(seat.name()) }
    }

    /// With an empty name it is nobody.
    pub fn watching(name: &str) -> Self {
        Self { kind: 0, name: optional_c_string(name) }
    }

    /// Takes a place in a row, and gives what was there.
    pub fn put(self, row: &mut Vec<Self>, number: usize) -> Self {
        row.resize_with(row.len().max(number + 1), Self::default);
        std::mem::replace(&mut row[number], self)
    }

    /// Its name lasts as long as this does.
    pub fn to_seat(&self, number: c_uint) -> CSeat {
        CSeat { number, kind: self.kind, name: pointer_to(self.name.as_ref()) }
    }

    pub fn to_spectator(&self, number: c_uint) -> CSpectator {
        CSpectator { number, name: pointer_to(self.name.as_ref()) }
    }
}

impl Info {
    pub fn of(details: &PlayerDetails) -> Self {
        let texts = [&details.real_name, &details.photo, &details.host].map(|text| optional_c_string(text));
        let [real_name, photo, host] = texts.each_ref().map(|text| pointer_to(text.as_ref()));
        Self { for_c: CInfo { number: details.seat as c_uint, real_name, photo, host }, _texts: texts }
    }
}
