//! The seats that a user asks for.

use std::str::FromStr;

use anyhow::{Result, bail, ensure};
use ggzcore::Seat;
use ggzcore::lobby::GameInfo;

#[derive(Clone, Debug, PartialEq)]
pub enum SeatChoice {
    Me,
    Other(Seat),
}

impl FromStr for SeatChoice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (kind, name) = text.split_once(':').unwrap_or((text, ""));
        match Seat::from_keyword(kind, name) {
            _ if text.eq_ignore_ascii_case("me") => Ok(Self::Me),
            Some(seat @ (Seat::Open | Seat::Bot(_))) => Ok(Self::Other(seat)),
            Some(seat @ Seat::Reserved(_)) if !name.is_empty() => Ok(Self::Other(seat)),
            _ => Err("a seat is me, open, bot, bot:NAME or reserved:NAME"),
        }
    }
}

/// The smallest table for people that is not a lonely one.
pub fn for_people(game: &GameInfo) -> Vec<SeatChoice> {
    let count = game.players_allowed.iter().find(|&count| count > 1).unwrap_or(1);
    me_and(count - 1, Seat::Open)
}

/// A table at which all others are bots, of four if the game allows that.
pub fn against_bots(game: &GameInfo, bot: &str) -> Result<Vec<SeatChoice>> {
    let counts = || game.players_allowed.iter().filter(|&count| game.bots_allowed.contains(count - 1));
    let alone = || game.players_allowed.contains(1).then_some(1);
    match counts().find(|&count| count == 4).or_else(|| counts().next()).or_else(alone) {
        Some(count) => Ok(me_and(count - 1, Seat::Bot(bot.to_owned()))),
        None => bail!("{} cannot be played against bots alone", game.name),
    }
}

/// A table of `count` seats, with `others` in all but one.
pub fn of_size(game: &GameInfo, count: usize, others: Seat) -> Result<Vec<SeatChoice>> {
    check_size(game, count)?;
    Ok(me_and(count.saturating_sub(1), others))
}

fn check_size(game: &GameInfo, count: usize) -> Result<()> {
    ensure!(
        game.players_allowed.contains(count),
        "a table of {} has {} seats, not {count}",
        game.name,
        game.players_allowed
    );
    Ok(())
}

/// The seats to launch, or why the game does not allow them.
pub fn resolve(choices: &[SeatChoice], game: &GameInfo, me: &str) -> Result<Vec<Seat>> {
    let seat = |choice: &SeatChoice| match choice {
        SeatChoice::Me => Ok(Seat::Reserved(me.to_owned())),
        SeatChoice::Other(Seat::Bot(wanted)) if !wanted.is_empty() => named_bot(game, wanted),
        SeatChoice::Other(seat) => Ok(seat.clone()),
    };
    let seats = choices.iter().map(seat).collect::<Result<Vec<_>>>()?;
    let bots = seats.iter().filter(|seat| seat.is_bot()).count();
    check_size(game, seats.len())?;
    if !seats.iter().any(|seat| *seat == Seat::Open || !seat.is_bot() && seat.name().eq_ignore_ascii_case(me)) {
        bail!("none of the seats is for you");
    } else if bots > 0 && game.bots_allowed.is_empty() {
        bail!("{} has no bots", game.name);
    } else if bots > 0 && !game.bots_allowed.contains(bots) {
        bail!("at a table of {}, {} of the seats can be bots, not {bots}", game.name, game.bots_allowed);
    }
    Ok(seats)
}

fn me_and(others: usize, seat: Seat) -> Vec<SeatChoice> {
    std::iter::once(SeatChoice::Me).chain(std::iter::repeat_n(SeatChoice::Other(seat), others)).collect()
}

/// A bot goes by its name or by its class.
fn named_bot(game: &GameInfo, wanted: &str) -> Result<Seat> {
    let mut bots = game.named_bots.iter();
    if let Some((name, _)) =
        bots.clone().find(|(name, class)| name.eq_ignore_ascii_case(wanted) || class.eq_ignore_ascii_case(wanted))
    {
        return Ok(Seat::Bot(name.clone()));
    }
    let known = bots.by_ref().map(|(name, class)| format!("{name} ({class})")).collect::<Vec<_>>().join(", ");
    bail!("{} has no bot called {wanted}{}{known}", game.name, if known.is_empty() { "" } else { ", only " })
}
