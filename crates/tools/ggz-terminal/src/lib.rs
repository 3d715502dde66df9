//! The terminal, as the lobby and the bundled game clients use it.

mod field;
pub mod game;
pub mod password;
mod screen;
mod signals;
mod text;

pub use field::Field;
pub use ratatui;
pub use screen::{SavedModes, Screen, is_interactive};
pub use signals::Signals;
pub use text::{clock_face, framed, key_hints, reason, safe, wrap};
