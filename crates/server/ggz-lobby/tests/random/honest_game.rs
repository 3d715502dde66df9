//! A game server that keeps to the protocol, and whose matches each have a winner from the start.

use std::collections::{BTreeMap, BTreeSet};

use ggz_proto::control::{FromGame, MatchTerms, ReportRow, ToGame};
use ggz_proto::{Outcome, Place, Seat, TableState};

pub struct HonestGame {
    pub seats: Vec<Seat>,
    spectators: BTreeMap<usize, String>,
    pub play: Option<Play>,
}

/// A match, as the game would save it.
#[derive(Clone)]
pub struct Play {
    pub starters: Vec<Seat>,
    pub have_moved: BTreeSet<usize>,
    /// The seat that wins, with its partner, if the match is played to its end.
    winner: usize,
}

impl Play {
    /// Four play as two pairs.
    pub fn team_of(&self, seat: usize) -> usize {
        if self.starters.len() == 4 { seat % 2 } else { seat }
    }

    pub fn deserved_by(&self, seat: usize) -> Outcome {
        if self.team_of(seat) == self.team_of(self.winner) { Outcome::Win } else { Outcome::Loss }
    }

    fn announcement(&self) -> Vec<FromGame> {
        let teams = (0..self.starters.len()).map(|seat| self.team_of(seat));
        let mut messages = vec![FromGame::MatchBegins(MatchTerms::default().teams(teams))];
        messages.extend(self.have_moved.iter().copied().map(FromGame::FirstMove));
        messages
    }
}

impl HonestGame {
    /// Gives the game and its first words.
    pub fn start(seats: Vec<Seat>, play: Option<Play>) -> (Self, Vec<FromGame>) {
        let mut messages = vec![FromGame::TellsMoves];
        messages.extend(play.iter().flat_map(Play::announcement));
        messages.push(FromGame::State(TableState::Waiting));
        (Self { seats, spectators: BTreeMap::new(), play }, messages)
    }

    pub fn is_full(&self) -> bool {
        self.seats.iter().all(Seat::is_filled)
    }

    pub fn hear(&mut self, message: ToGame) {
        match message {
            ToGame::Seat(number, seat) => self.seats[number] = seat,
            ToGame::Spectator(number, name) => {
                self.spectators.insert(number, name.unwrap_or_default());
            }
            ToGame::Reseat { from, to } => {
                let name = match from {
                    Place::Seat(number) => std::mem::take(&mut self.seats[number]).name().to_owned(),
                    Place::Spectator(number) => self.spectators[&number].clone(),
                };
                match to {
                    Place::Seat(number) => self.seats[number] = Seat::Player(name),
                    Place::Spectator(number) => self.hear(ToGame::Spectator(number, Some(name))),
                }
            }
            _ => {}
        }
    }

    pub fn begin(&mut self, winner: usize, savegame: String) -> Vec<FromGame> {
        let play = self.play.insert(Play { starters: self.seats.clone(), have_moved: BTreeSet::new(), winner });
        [play.announcement(), vec![FromGame::Savegame(savegame), FromGame::State(TableState::Playing)]].concat()
    }

    pub fn make_move(&mut self, seat: usize) -> Vec<FromGame> {
        let is_first = self.play.as_mut().is_some_and(|play| play.have_moved.insert(seat));
        if is_first { vec![FromGame::FirstMove(seat)] } else { Vec::new() }
    }

    pub fn finish(&mut self) -> Vec<FromGame> {
        let Some(play) = self.play.take() else { return Vec::new() };
        let row = |(number, seat): (usize, &Seat)| ReportRow {
            seat: seat.clone(),
            team: play.team_of(number) as i32,
            outcome: play.deserved_by(number),
            score: 0,
        };
        vec![FromGame::Report(self.seats.iter().enumerate().map(row).collect()), FromGame::State(TableState::Waiting)]
    }
}
