//! The values that the original protocol lays out otherwise than we keep them.

use ggzdmod::Seat;
use ggzdmod::wire::{DecodeError, Field, Form};

use super::{CardSet, MOST, Player, Prompt};
use crate::card::Bid;
use crate::engine::Score;

impl Form<CardSet> for i32 {
    fn of(set: &CardSet) -> Self {
        *set as i32
    }

    fn into_value(self) -> Result<CardSet, DecodeError> {
        Ok(if self == CardSet::Dominoes as i32 { CardSet::Dominoes } else { CardSet::French })
    }
}

/// Its last byte is unused.
impl Form<Bid> for [i8; 4] {
    fn of(bid: &Bid) -> Self {
        [bid.tricks, bid.suit, bid.kind, 0]
    }

    fn into_value(self) -> Result<Bid, DecodeError> {
        let [tricks, suit, kind, _] = self;
        Ok(Bid { tricks, suit, kind })
    }
}

/// An original server's can be negative.
#[derive(Field)]
pub struct HandNumber(i32);

impl Form<usize> for HandNumber {
    fn of(hand: &usize) -> Self {
        Self(*hand as i32)
    }

    fn into_value(self) -> Result<usize, DecodeError> {
        Ok(self.0.unsigned_abs() as usize)
    }
}

#[derive(Field)]
pub struct SeatBits(i32);

impl Form<Vec<usize>> for SeatBits {
    fn of(seats: &Vec<usize>) -> Self {
        Self(seats.iter().map(|seat| 1 << seat).sum())
    }

    fn into_value(self) -> Result<Vec<usize>, DecodeError> {
        Ok((0..31).filter(|seat| self.0 & (1 << seat) != 0).collect())
    }
}

#[derive(Field)]
pub struct NamedSeat {
    code: i32,
    name: String,
}

impl Form<Seat> for NamedSeat {
    fn of(seat: &Seat) -> Self {
        let name = if *seat == Seat::Open { "Empty Seat" } else { seat.name() };
        Self { code: seat.code(), name: name.to_owned() }
    }

    fn into_value(self) -> Result<Seat, DecodeError> {
        Ok(Seat::from_code(self.code, self.name.clone()).unwrap_or(Seat::Bot(self.name)))
    }
}

#[derive(Field)]
pub struct Seating {
    /// Of seats, players and teams. No reader needs them.
    counts: [i32; 3],
    #[wire(until_end)]
    players: Vec<Player>,
}

impl Form<Vec<Player>> for Seating {
    fn of(players: &Vec<Player>) -> Self {
        let teams = players.iter().filter_map(|player| Some(player.team? + 1)).max().unwrap_or(0);
        Self { counts: [players.len(), players.len(), teams].map(|count| count as i32), players: players.clone() }
    }

    fn into_value(self) -> Result<Vec<Player>, DecodeError> {
        Ok(self.players)
    }
}

#[derive(Field)]
pub struct ScoreSheet {
    #[wire(as = HandNumber)]
    hand: usize,
    /// How many numbers each team has after its points.
    #[wire(max = MOST)]
    extras: usize,
    #[wire(until_end)]
    numbers: Vec<i32>,
}

impl Form<(usize, Vec<Score>)> for ScoreSheet {
    fn of((hand, teams): &(usize, Vec<Score>)) -> Self {
        Self { hand: *hand, extras: teams.first().map_or(0, |score| score.len() - 1), numbers: teams.concat() }
    }

    fn into_value(self) -> Result<(usize, Vec<Score>), DecodeError> {
        let teams = self.numbers.chunks_exact(self.extras + 1);
        if !teams.remainder().is_empty() {
            return Err(DecodeError::Incomplete);
        }
        Ok((self.hand, teams.map(<[i32]>::to_vec).collect()))
    }
}

#[derive(Field)]
pub struct SentPrompt {
    group: String,
    description: String,
    #[wire(max = MOST)]
    count: usize,
    #[wire(max = MOST)]
    default: usize,
    #[wire(count = count)]
    labels: Vec<String>,
}

impl Form<Prompt> for SentPrompt {
    fn of(prompt: &Prompt) -> Self {
        let Prompt { group, default, labels } = prompt.clone();
        Self { group, description: labels.join(" / "), count: labels.len(), default, labels }
    }

    fn into_value(self) -> Result<Prompt, DecodeError> {
        Ok(Prompt { group: self.group, default: self.default, labels: self.labels })
    }
}
