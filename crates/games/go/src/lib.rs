//! Go with area scoring, as rules on the referee.

mod board;
mod bot;
mod game;
mod gtp;
mod moves;
mod playout;
mod rules;
mod sgf;
mod view;

#[cfg(test)]
mod tests;

pub use moves::{Move, Vertex};
pub use rules::Go;
