//! How things are put to the user, in the lobby and on the command line alike.

use std::fmt::Display;
use std::time::Duration;

use ggz_terminal::reason;
use ggzcore::lobby::{About, Stats};
use ggzcore::{Error, MatchProgress, Seat, TableState};

pub const RECONNECTED: &str = "You are connected again.";
pub const STOPPED_WAITING: &str = "You have stopped waiting.";

/// An error with its causes, as one sentence that is safe to print.
pub fn sentence(error: &impl Display) -> String {
    let text = reason(error);
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).chain(['.']).collect()
}

/// As [`sentence`], with the options that would help.
pub fn failure(error: &anyhow::Error) -> String {
    sentence(&(reason(error) + error.downcast_ref().map_or("", advice)))
}

/// What to add to an error's own words.
pub fn advice(error: &Error) -> &'static str {
    match error {
        Error::Certificate(..) => "; --ca-file names a certificate to trust, and --no-tls connects in clear text",
        Error::Handshake(..) => "; --no-tls connects in clear text",
        Error::NoTls(_) => ", which --tls or an earlier connection with TLS demands; --no-tls connects in clear text",
        Error::NotResumed(cause) => advice(cause),
        _ => "",
    }
}

pub fn reconnecting(cause: &anyhow::Error, patience: Duration) -> String {
    format!("{} Reconnecting, for up to {} seconds.", sentence(cause), patience.as_secs())
}

pub fn waiting(progress: Option<MatchProgress>) -> String {
    match progress {
        None => "Looking for a table.".into(),
        // The server accepts a wider gap with each second.
        Some(MatchProgress { present, seats, .. }) if present >= seats => {
            "Waiting for a closer match in rating.".into()
        }
        Some(MatchProgress { seats: 2, .. }) => "Waiting for an opponent.".into(),
        Some(MatchProgress { present, seats, .. }) => format!("Waiting for players: {present} of {seats}."),
    }
}

pub fn rules(about: &About) -> String {
    let help = if about.help.is_empty() { "The game's author has not written how to play it." } else { &about.help };
    if about.clocks.is_empty() { help.to_owned() } else { format!("{help}\n\nClocks: {}", about.clocks.join(", ")) }
}

pub fn seat(seat: &Seat) -> String {
    match seat {
        Seat::Open | Seat::Abandoned(_) => "(open)".into(),
        Seat::Bot(name) if name.is_empty() => "(bot)".into(),
        Seat::Bot(name) => format!("{name} (bot)"),
        Seat::Player(name) => name.clone(),
        Seat::Reserved(_) if seat.is_closed() => "(closed)".into(),
        Seat::Reserved(name) => format!("(for {name})"),
    }
}

pub fn seats(seats: &[Seat]) -> String {
    seats.iter().map(seat).collect::<Vec<_>>().join(", ")
}

/// A server ranks an unnamed bot under its seat, as in `1|AI`.
pub fn ranked_name(name: &str) -> &str {
    match name.split_once('|') {
        Some((seat, bot @ "AI")) if seat.parse::<usize>().is_ok() => bot,
        _ => name,
    }
}

pub fn state(state: TableState) -> &'static str {
    match state {
        TableState::Created => "starting",
        TableState::Waiting => "waiting",
        TableState::Playing => "playing",
        TableState::Done => "done",
    }
}

/// Wins, losses and ties, where a forfeit is a loss.
pub fn record(stats: &Stats) -> String {
    let losses = |record: ggzcore::lobby::Record| record.losses.saturating_add(record.forfeits);
    stats.record.map(|record| format!("{}-{}-{}", record.wins, losses(record), record.ties)).unwrap_or_default()
}

pub fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unnamed_bot_is_ranked_under_another_name() {
        assert_eq!(["1|AI", "12|AI", "x|AI", "1|ann"].map(ranked_name), ["AI", "AI", "x|AI", "1|ann"]);
    }
}
