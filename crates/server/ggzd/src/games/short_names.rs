//! Stand-ins for names that an original game could not pass on.
//!
//! Its server hands players' names to its clients, to which more than 16 bytes are a read error. Sixteen
//! characters of Cyrillic or Chinese are more than that.

use ggz_conf::{GameDescription, Interface};
use ggz_proto::Seat;
use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::text::truncated;

const MAX_BYTES: usize = 16;

/// Bounds what a stream of spectators can cost. Later ones may share a stand-in.
const MOST_REMEMBERED: usize = 1000;

/// The long names that one table's game has been spared, each with its stand-in.
#[derive(Default)]
pub struct ShortNames(Vec<(String, String)>);

impl ShortNames {
    /// Only a game on our referee has a use for `MoveTime`, and that takes any name, as a script does.
    pub fn are_needed_by(game: &GameDescription) -> bool {
        game.interface == Interface::Control && game.move_time.is_zero()
    }

    pub fn shorten(&mut self, message: &mut ToGame) {
        let names = match message {
            ToGame::Launch(launch) => launch.seats.iter_mut().filter_map(person_in).collect(),
            ToGame::Seat(_, seat) => Vec::from_iter(person_in(seat)),
            ToGame::Spectator(_, name) => Vec::from_iter(name),
            _ => Vec::new(),
        };
        for name in names.into_iter().filter(|name| name.len() > MAX_BYTES && !name.is_ascii()) {
            *name = self.stand_in_for(name);
        }
    }

    pub fn restore(&self, message: &mut FromGame) {
        let names = match message {
            FromGame::Report(rows) => rows.iter_mut().filter_map(|row| person_in(&mut row.seat)).collect(),
            FromGame::Boot(name) => vec![name],
            _ => Vec::new(),
        };
        for name in names {
            if let Some((long, _)) = self.0.iter().find(|(_, short)| short == name) {
                name.clone_from(long);
            }
        }
    }

    /// No name has an ellipsis, so a stand-in is nobody else's name.
    fn stand_in_for(&mut self, name: &str) -> String {
        if let Some((_, short)) = self.0.iter().find(|(long, _)| long == name) {
            return short.clone();
        }
        let with_ending = |ending: &str| format!("{}{ending}", truncated(name, MAX_BYTES - ending.len()));
        let mut short = with_ending("…");
        if self.0.iter().any(|(_, taken)| *taken == short) {
            short = with_ending(&format!("…{}", self.0.len() + 1));
        }
        if self.0.len() < MOST_REMEMBERED {
            self.0.push((name.to_owned(), short.clone()));
        }
        short
    }
}

fn person_in(seat: &mut Seat) -> Option<&mut String> {
    match seat {
        Seat::Player(name) | Seat::Reserved(name) | Seat::Abandoned(name) => Some(name),
        Seat::Open | Seat::Bot(_) => None,
    }
}
