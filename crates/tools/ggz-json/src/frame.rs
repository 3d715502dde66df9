//! One step of a replay.

use ggz_terminal::ratatui::style::Style;
use ggz_terminal::ratatui::text::Line;
use ggzdmod::referee::Transcript;
use serde::Deserialize;
use serde_json::Value;

use crate::picture::Picture;
use crate::words::{Names, in_words};

/// What happened in a step, and what was seen after it.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Frame {
    moves: Vec<(usize, Value)>,
    log: Vec<String>,
    view: Value,
    views: Vec<Value>,
    transcript: Option<Transcript>,
}

impl Frame {
    /// The file that these steps make together, if the game has a notation.
    pub fn transcript(frames: &[Self], names: &Names) -> Option<String> {
        let parts = frames.iter().filter_map(|frame| frame.transcript.clone());
        Some(parts.reduce(|before, next| before.followed_by(&next))?.with_names(&names.0))
    }

    /// As the player in a seat saw it, or a spectator.
    pub fn draw(&self, seat: Option<usize>, names: &Names) -> Vec<Line<'static>> {
        let view = seat.and_then(|seat| self.views.get(seat)).unwrap_or(&self.view);
        let mut picture = Picture::of(view, seat, names, &|_, _| Style::new());
        let moves = self.moves.iter().map(|(seat, action)| format!("@{seat} plays {}.", in_words(action)));
        let news = if self.log.is_empty() { moves.collect() } else { self.log.clone() };
        picture.add_text(&news.join("\n"), Style::new().italic());
        picture.lines
    }
}
