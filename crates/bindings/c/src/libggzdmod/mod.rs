//! The functions of `ggzdmod.h`, for a game's server.

mod control;
mod seating;
mod server;

use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use ggz_proto::control::{FromGame, ReportRow};
use ggz_proto::text::truncated;
use ggz_proto::{MAX_SEATS, Outcome, Place, Seat, TableState};
use ggzdmod::Error;

use crate::ffi::{FAILED, Handle, In, OK, Text, pointer_to, status, to_int};
use seating::{CSeat, Occupant};
use server::{Handler, Server};

/// The `GGZdModType` of a game. The other is `ggzd`'s end, which this library does not have.
const GAME: c_int = 1;

const MAX_LOG_BYTES: usize = 4095;

const OUTCOMES: [Outcome; 5] = [Outcome::Win, Outcome::Loss, Outcome::Tie, Outcome::Forfeit, Outcome::None];

fn place(number: c_int, is_spectator: bool) -> Option<Place> {
    Some(Place::new(number.try_into().ok()?, is_spectator))
}

fn occupant(server: Handle<Server>, number: c_int, is_spectator: bool) -> CSeat {
    let found = server.with(None, |server| {
        let place = place(number, is_spectator)?;
        Some(server.seating.borrow_mut().get(place)?.to_c(place.number()))
    });
    found.unwrap_or(CSeat::empty(number))
}

fn send(server: Handle<Server>, message: Option<FromGame>) -> c_int {
    status(server.with(false, |server| message.is_some_and(|message| server.send(&message))))
}

/// There are none if a result is no `GGZGameResult`.
fn rows(
    seats: &[Occupant],
    teams: Option<&[c_int]>,
    results: &[c_int],
    scores: Option<&[c_int]>,
) -> Option<Vec<ReportRow>> {
    let mut rows = Vec::new();
    for (number, occupant) in seats.iter().enumerate() {
        let Some(seat @ (Seat::Player(_) | Seat::Bot(_) | Seat::Abandoned(_))) = &occupant.seat else { continue };
        rows.push(ReportRow {
            seat: seat.clone(),
            team: teams.map_or(to_int(rows.len()), |teams| teams[number]),
            outcome: *OUTCOMES.get(usize::try_from(results[number]).ok()?)?,
            score: scores.map_or(0, |scores| scores[number]),
        });
    }
    Some(rows)
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_is_ggz_mode() -> c_int {
    ggzdmod::is_ggz_mode().into()
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_check_library(interface: Text) -> c_int {
    (interface.bytes() == b"6:0:0+dev=7.0.0").into()
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_new(kind: c_int) -> Handle<Server> {
    if kind == GAME { Handle::new(Server::new()) } else { Handle::NULL }
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_free(server: Handle<Server>) {
    server.with((), Server::abandon);
    server.free();
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_connect(server: Handle<Server>) -> c_int {
    status(server.with(false, |server| server.connect().inspect_err(|error| eprintln!("ggzdmod: {error}")).is_ok()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_disconnect(server: Handle<Server>) -> c_int {
    status(server.with(false, Server::disconnect))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_dispatch(server: Handle<Server>) -> c_int {
    server.with(FAILED, |server| server.round(false).map_or(FAILED, to_int))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_loop(server: Handle<Server>) -> c_int {
    server.with(FAILED, |server| {
        while server.state.get() != TableState::Done {
            match server.round(true) {
                // That is how a table normally ends.
                Ok(_) | Err(Error::Closed) => {}
                Err(_) => return FAILED,
            }
        }
        OK
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_set_handler(server: Handle<Server>, event: c_int, handler: Option<Handler>) -> c_int {
    server.with(FAILED, |server| {
        let slot = usize::try_from(event).ok().and_then(|event| server.handlers.get(event));
        status(slot.map(|slot| slot.set(handler)).is_some())
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_fd(server: Handle<Server>) -> c_int {
    server.with(None, |server| server.fd()).unwrap_or(FAILED)
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_type(server: Handle<Server>) -> c_int {
    server.with(FAILED, |_| GAME)
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_gamedata(server: Handle<Server>) -> *mut c_void {
    server.with(ptr::null_mut(), |server| server.game_data.get())
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_set_gamedata(server: Handle<Server>, data: *mut c_void) {
    server.with((), |server| server.game_data.set(data));
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_state(server: Handle<Server>) -> c_int {
    server.with(FAILED, |server| server.state.get() as c_int)
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_set_state(server: Handle<Server>, state: c_int) -> c_int {
    server.with(FAILED, |server| match (server.state.get(), TableState::from_code(state)) {
        (TableState::Waiting | TableState::Playing, Ok(new)) if new != TableState::Created => {
            server.change_state(new);
            OK
        }
        _ => FAILED,
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_savedgame(server: Handle<Server>) -> *const c_char {
    server.with(ptr::null(), |server| pointer_to(server.savegame.borrow().as_ref()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_num_seats(server: Handle<Server>) -> c_int {
    server.with(FAILED, |server| to_int(server.seating.borrow().seats.len()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_seat(server: Handle<Server>, number: c_int) -> CSeat {
    occupant(server, number, false)
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_count_seats(server: Handle<Server>, kind: c_int) -> c_int {
    let is_of_kind = |occupant: &&Occupant| occupant.seat.as_ref().is_some_and(|seat| seat.code() == kind);
    server.with(FAILED, |server| to_int(server.seating.borrow().seats.iter().filter(is_of_kind).count()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_max_num_spectators(server: Handle<Server>) -> c_int {
    server.with(FAILED, |server| match server.state.get() {
        TableState::Created => FAILED,
        _ => to_int(server.seating.borrow().spectators.len()),
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_spectator(server: Handle<Server>, number: c_int) -> CSeat {
    occupant(server, number, true)
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_count_spectators(server: Handle<Server>) -> c_int {
    server.with(0, |server| to_int(server.seating.borrow().spectators.iter().filter(|each| each.is_person()).count()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_set_playerdata(server: Handle<Server>, is_spectator: bool, number: c_int, data: *mut c_void) {
    server.with((), |server| {
        let mut seating = server.seating.borrow_mut();
        if let Some(occupant) = place(number, is_spectator).and_then(|place| seating.get(place)) {
            occupant.player_data = data;
        }
    });
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_get_bot_class(server: Handle<Server>, name: Text) -> *const c_char {
    server.with(ptr::null(), |server| {
        let found = server.named_bots.iter().find(|(each, _)| each.as_bytes() == name.bytes());
        pointer_to(found.map(|(_, class)| class))
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzc_log(server: Handle<Server>, text: Text) -> c_int {
    send(server, text.lossy().map(|text| FromGame::Log(truncated(&text, MAX_LOG_BYTES).to_owned())))
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_check(server: Handle<Server>) {
    server.with((), |server| {
        let seating = server.seating.borrow();
        let seats: Vec<&Seat> = seating.seats.iter().flat_map(|occupant| &occupant.seat).collect();
        let watching = seating.spectators.iter().filter(|each| each.is_person()).count();
        server.send(&FromGame::Log(format!("{:?}, with {seats:?} and {watching} watching", server.state.get())));
    });
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_report_game(server: Handle<Server>, teams: In<c_int>, results: In<c_int>, scores: In<c_int>) {
    let rows = server.with(None, |server| {
        let seats = &server.seating.borrow().seats;
        // SAFETY: the header asks for one of each for each seat.
        let (teams, results, scores) =
            unsafe { (teams.take(seats.len()), results.take(seats.len()), scores.take(seats.len())) };
        let rows = results.and_then(|results| rows(seats, teams, results, scores));
        if rows.is_none() {
            eprintln!("ggzdmod: a report without a GGZGameResult for each seat is not sent");
        }
        rows
    });
    send(server, rows.map(FromGame::Report));
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_report_savegame(server: Handle<Server>, name: Text) {
    send(server, name.lossy().map(|name| FromGame::Savegame(name.into())));
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_request_num_seats(server: Handle<Server>, count: c_int) {
    let Ok(size @ 1..=MAX_SEATS) = usize::try_from(count) else { return };
    server.with((), |server| {
        // No message tells the game that it has been done.
        if server.state.get() != TableState::Created && server.send(&FromGame::Resize(count)) {
            server.seating.borrow_mut().resize(size);
        }
    });
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_request_boot(server: Handle<Server>, name: Text) {
    send(server, name.lossy().map(|name| FromGame::Boot(name.into())));
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_request_bot(server: Handle<Server>, seat: c_int) {
    send(server, Some(FromGame::Bot(seat)));
}

#[unsafe(no_mangle)]
extern "C" fn ggzdmod_request_open(server: Handle<Server>, seat: c_int) {
    send(server, Some(FromGame::Open(seat)));
}
