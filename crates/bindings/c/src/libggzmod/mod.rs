//! The functions of `ggzmod.h`, for a game's client.

mod figures;
mod game;
mod view;

use std::ffi::{c_char, c_int, c_void};
use std::os::fd::{AsFd, AsRawFd};
use std::ptr;

use ggzmod::{Client, Error, Seat, State};

use crate::ffi::{FAILED, Handle, OK, Out, Text, pointer_to, status, to_int};
use game::{Game, Handler};
use view::{CInfo, CSeat, CSpectator, Occupant};

/// The `GGZModType` of a game. The other is a core client's end, which this library does not have.
const GAME: c_int = 1;

/// For a seat's number: any, or all.
const NO_SEAT: c_int = -1;

/// Says whether the request has gone out.
fn request(game: Handle<Game>, send: impl FnOnce(&mut Client) -> Result<(), Error>) -> bool {
    game.with(None, |game| game.request(send)).is_some_and(|sent| sent.is_ok())
}

/// The core client would end a game that named a seat which no table has.
fn seat_number(number: c_int) -> Option<usize> {
    usize::try_from(number).ok().filter(|&number| number < ggz_proto::MAX_SEATS)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_is_ggz_mode() -> c_int {
    ggzmod::is_ggz_mode().into()
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_check_library(interface: Text) -> c_int {
    (interface.bytes() == b"5:0:1+dev=6.0.0").into()
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_new(kind: c_int) -> Handle<Game> {
    if kind == GAME { Handle::new(Game::default()) } else { Handle::NULL }
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_free(game: Handle<Game>) {
    game.with((), Game::abandon);
    game.free();
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_connect(game: Handle<Game>) -> c_int {
    status(game.with(false, |game| game.connect().inspect_err(|error| eprintln!("ggzmod: {error}")).is_ok()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_disconnect(game: Handle<Game>) -> c_int {
    game.with(FAILED, |game| {
        game.disconnect();
        OK
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_dispatch(game: Handle<Game>) -> c_int {
    status(game.with(false, Game::dispatch))
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_set_handler(game: Handle<Game>, event: c_int, handler: Option<Handler>) {
    game.with((), |game| {
        if let Some(slot) = usize::try_from(event).ok().and_then(|event| game.handlers.get(event)) {
            slot.set(handler);
        }
    });
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_fd(game: Handle<Game>) -> c_int {
    game.with(None, |game| game.request(|client| client.as_fd().as_raw_fd())).unwrap_or(FAILED)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_server_fd(game: Handle<Game>) -> c_int {
    game.with(None, |game| game.channel.get()).unwrap_or(FAILED)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_type(game: Handle<Game>) -> c_int {
    game.with(FAILED, |_| GAME)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_gamedata(game: Handle<Game>) -> *mut c_void {
    game.with(ptr::null_mut(), |game| game.game_data.get())
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_set_gamedata(game: Handle<Game>, data: *mut c_void) {
    game.with((), |game| game.game_data.set(data));
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_state(game: Handle<Game>) -> c_int {
    game.with(FAILED, |game| game.state.get() as c_int)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_set_state(game: Handle<Game>, state: c_int) -> c_int {
    let new = [State::Waiting, State::Playing, State::Done].into_iter().find(|&each| each as c_int == state);
    game.with(FAILED, |game| {
        let (State::Waiting | State::Playing, Some(new)) = (game.state.get(), new) else { return FAILED };
        let sent = game.request(|client| client.set_state(new));
        game.tell_of_state();
        status(sent.is_some_and(|sent| sent.is_ok()))
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_player(game: Handle<Game>, is_spectator: Out<c_int>, number: Out<c_int>) -> *const c_char {
    game.with(ptr::null(), |game| {
        if game.state.get() == State::Created {
            return ptr::null();
        }
        let view = game.view.borrow();
        is_spectator.set(view.place[0]);
        number.set(view.place[1]);
        pointer_to(view.name.as_ref())
    })
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_num_seats(game: Handle<Game>) -> c_int {
    game.with(FAILED, |game| to_int(game.view.borrow().seats.len()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_seat(game: Handle<Game>, number: c_int) -> CSeat {
    let number = number.cast_unsigned();
    let found = game.with(None, |game| Some(game.view.borrow().seats.get(number as usize)?.to_seat(number)));
    found.unwrap_or(Occupant::default().to_seat(number))
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_num_spectator_seats(game: Handle<Game>) -> c_int {
    game.with(FAILED, |game| to_int(game.view.borrow().spectators.len()))
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_get_spectator_seat(game: Handle<Game>, number: c_int) -> CSpectator {
    let number = number.cast_unsigned();
    let found = game.with(None, |game| Some(game.view.borrow().spectators.get(number as usize)?.to_spectator(number)));
    found.unwrap_or(Occupant::default().to_spectator(number))
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_request_stand(game: Handle<Game>) {
    request(game, Client::request_stand);
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_request_sit(game: Handle<Game>, number: c_int) {
    let seat = seat_number(number);
    if seat.is_some() || number == NO_SEAT {
        request(game, |client| client.request_sit(seat));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_request_boot(game: Handle<Game>, name: Text) {
    if let Some(name) = name.lossy() {
        request(game, |client| client.request_boot(&name));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_request_bot(game: Handle<Game>, number: c_int) {
    if let Some(seat) = seat_number(number) {
        request(game, |client| client.request_bot(seat));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_request_open(game: Handle<Game>, number: c_int) {
    if let Some(seat) = seat_number(number) {
        request(game, |client| client.request_open(seat));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_request_chat(game: Handle<Game>, text: Text) {
    if let Some(text) = text.lossy() {
        request(game, |client| client.chat(&text));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_player_request_info(game: Handle<Game>, number: c_int) -> c_int {
    let seat = seat_number(number);
    let has_player = |client: &mut Client| seat.and_then(|seat| client.seats().get(seat)).is_some_and(Seat::is_player);
    let is_valid = number == NO_SEAT || game.with(None, |game| game.request(has_player)) == Some(true);
    (is_valid && request(game, |client| client.request_info(seat))).into()
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_player_get_info(game: Handle<Game>, number: c_int) -> *const CInfo {
    let found = game.with(None, |game| Some(&raw const game.view.borrow().infos.get(&seat_number(number)?)?.for_c));
    found.unwrap_or(ptr::null())
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_player_request_rankings(game: Handle<Game>) -> c_int {
    request(game, Client::request_rankings).into()
}
