//! Text for a terminal: made safe, wrapped and framed.

use std::fmt::Display;
use std::time::Duration;

use ggz_proto::text::printable;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Padding};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Someone else's text, which can no longer steer the terminal.
pub fn safe(text: &str) -> String {
    printable(text).into_owned()
}

/// An error with its causes, safe to print and without the system's error numbers.
pub fn reason(error: &impl Display) -> String {
    let text = format!("{error:#}");
    let mut pieces = text.split(" (os error ");
    let first = pieces.next().into_iter();
    safe(&first.chain(pieces.map(|piece| piece.split_once(')').map_or(piece, |(_, rest)| rest))).collect::<String>())
}

/// A time as a clock shows it.
pub fn clock_face(time: Duration) -> String {
    match time.as_secs() {
        seconds @ ..100 => format!("{seconds} s"),
        seconds @ ..3600 => format!("{}:{:02}", seconds / 60, seconds % 60),
        seconds @ ..86_400 => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
        seconds => format!("{} d {} h", seconds / 86_400, seconds / 3600 % 24),
    }
}

/// A box with a title.
pub fn framed(title: &str) -> Block<'static> {
    Block::bordered()
        .border_type(BorderType::Rounded)
        .title(format!(" {} ", safe(title)).bold())
        .padding(Padding::horizontal(1))
}

/// A line that shows keys, each with what it does.
pub fn key_hints(hints: &[(&str, &str)]) -> Line<'static> {
    hints
        .iter()
        .flat_map(|(key, action)| [Span::from(format!(" {key}")).bold().cyan(), format!(" {action} ").into()])
        .collect()
}

/// Breaks `text` into lines of at most `columns`, at spaces where it can.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in text.split_inclusive(' ') {
        if !line.is_empty() && line.width() + word.trim_end().width() > columns && word.width() <= columns {
            lines.push(std::mem::take(&mut line));
        }
        for c in word.chars() {
            if c != ' ' && !line.is_empty() && line.width() + c.width().unwrap_or(0) > columns {
                lines.push(std::mem::take(&mut line));
            }
            line.push(c);
        }
    }
    lines.push(line);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reason_has_no_error_numbers() {
        let error = std::io::Error::from_raw_os_error(111);
        assert_eq!(
            reason(&format!("{error}; then (again): {error}")),
            "Connection refused; then (again): Connection refused"
        );
    }

    #[test]
    fn text_breaks_at_spaces_and_long_words_anywhere() {
        assert_eq!(wrap("one two three", 7), ["one two ", "three"]);
        assert_eq!(wrap("a 棋棋棋棋", 6), ["a 棋棋", "棋棋"]);
    }
}
