//! The functions of `ggzmod.h` that give people's statistics.

use std::ffi::c_int;

use ggzmod::{Place, Record, Stats};

use super::game::Game;
use super::view::{CSeat, CSpectator};
use crate::ffi::{Handle, In, Out};

fn stats(game: Handle<Game>, place: Option<Place>) -> Stats {
    game.with(None, |game| game.request(|client| place.map(|place| client.stats(place)))).flatten().unwrap_or_default()
}

fn player_stats(game: Handle<Game>, seat: &In<CSeat>) -> Stats {
    stats(game, seat.first().map(|seat| Place::Seat(seat.number as usize)))
}

fn spectator_stats(game: Handle<Game>, seat: &In<CSpectator>) -> Stats {
    stats(game, seat.first().map(|seat| Place::Spectator(seat.number as usize)))
}

/// Says whether there is such a figure.
fn give(figure: Option<i32>, out: &Out<c_int>) -> c_int {
    figure.map(|figure| out.set(figure)).is_some().into()
}

fn give_record(stats: Stats, outs: [Out<c_int>; 4]) -> c_int {
    let Some(Record { wins, losses, ties, forfeits }) = stats.record else { return false.into() };
    for (out, count) in outs.iter().zip([wins, losses, ties, forfeits]) {
        out.set(count);
    }
    true.into()
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_player_get_record(
    game: Handle<Game>,
    seat: In<CSeat>,
    wins: Out<c_int>,
    losses: Out<c_int>,
    ties: Out<c_int>,
    forfeits: Out<c_int>,
) -> c_int {
    give_record(player_stats(game, &seat), [wins, losses, ties, forfeits])
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_player_get_rating(game: Handle<Game>, seat: In<CSeat>, out: Out<c_int>) -> c_int {
    give(player_stats(game, &seat).rating, &out)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_player_get_ranking(game: Handle<Game>, seat: In<CSeat>, out: Out<c_int>) -> c_int {
    give(player_stats(game, &seat).ranking, &out)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_player_get_highscore(game: Handle<Game>, seat: In<CSeat>, out: Out<c_int>) -> c_int {
    give(player_stats(game, &seat).highscore, &out)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_spectator_get_record(
    game: Handle<Game>,
    seat: In<CSpectator>,
    wins: Out<c_int>,
    losses: Out<c_int>,
    ties: Out<c_int>,
    forfeits: Out<c_int>,
) -> c_int {
    give_record(spectator_stats(game, &seat), [wins, losses, ties, forfeits])
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_spectator_get_rating(game: Handle<Game>, seat: In<CSpectator>, out: Out<c_int>) -> c_int {
    give(spectator_stats(game, &seat).rating, &out)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_spectator_get_ranking(game: Handle<Game>, seat: In<CSpectator>, out: Out<c_int>) -> c_int {
    give(spectator_stats(game, &seat).ranking, &out)
}

#[unsafe(no_mangle)]
extern "C" fn ggzmod_spectator_get_highscore(game: Handle<Game>, seat: In<CSpectator>, out: Out<c_int>) -> c_int {
    give(spectator_stats(game, &seat).highscore, &out)
}
