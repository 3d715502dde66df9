//! A match in Portable Game Notation's export format.

use ggzdmod::referee::{EndCause, Ending, Transcript};

use crate::rules::Chess;

/// The standard wants lines of fewer than 80 characters.
const MAX_LINE: usize = 79;

pub fn write(chess: &Chess, ending: Option<&Ending>) -> Transcript {
    let result = match ending.map(Ending::winner) {
        None => "*",
        Some(None) => "1/2-1/2",
        Some(Some(winner)) if winner == chess.white => "1-0",
        Some(Some(_)) => "0-1",
    };
    let termination = match ending.map(|ending| ending.cause) {
        // Only a match that somebody has left is ever shown without an ending.
        None => "abandoned",
        Some(EndCause::Time) => "time forfeit",
        Some(_) => "normal",
    };
    let tags = [
        ("Event", "GGZ game"),
        ("Site", "?"),
        ("Date", &jiff::Timestamp::now().strftime("%Y.%m.%d").to_string()),
        ("Round", "-"),
        ("White", &format!("@{}", chess.white)),
        ("Black", &format!("@{}", 1 - chess.white)),
        ("Result", result),
        ("Termination", termination),
    ];
    let mut text: String = tags.iter().map(|(name, value)| format!("[{name} \"{value}\"]\n")).collect();

    let pairs = (1..).zip(chess.game.written.chunks(2)).map(|(number, pair)| format!("{number}. {}", pair.join(" ")));
    let mut line_length = MAX_LINE;
    for words in pairs.chain([result.to_owned()]) {
        let fits = line_length + 1 + words.len() <= MAX_LINE;
        text.push(if fits { ' ' } else { '\n' });
        text.push_str(&words);
        line_length = words.len() + if fits { line_length + 1 } else { 0 };
    }
    Transcript::new("pgn", text + "\n\n").escaping("\"\\")
}
