//! Chess, as rules on the referee. Its moves come from `cozy-chess`.

mod bot;
mod dead;
mod evaluation;
mod game;
mod moves;
mod pgn;
mod rules;
mod uci;

#[cfg(test)]
mod tests;

pub use moves::Move;
pub use rules::Chess;
