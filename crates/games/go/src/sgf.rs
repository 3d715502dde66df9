//! A match in the Smart Game Format, version 4.

use ggzdmod::referee::{EndCause, Ending, Transcript};

use crate::board::Colour;
use crate::moves::Vertex;
use crate::rules::Go;

const MOVES_IN_A_LINE: usize = 12;

pub fn write(go: &Go, ending: Option<&Ending>) -> Transcript {
    let (game, size) = (&go.game, go.game.board.size);
    // Its rows count from the top, and its letters have an `i`.
    let value = |Vertex { column, row }: Vertex| {
        let [x, y] = [column, size - 1 - row].map(|line| char::from(b'a' + line as u8));
        format!("[{x}{y}]")
    };
    let mut text = format!(
        "(;FF[4]GM[1]CA[UTF-8]SZ[{size}]RU[Chinese]KM[{}]PB[@{}]PW[@{}]DT[{}]",
        game.komi,
        go.seat_of(Colour::Black),
        go.seat_of(Colour::White),
        jiff::Timestamp::now().strftime("%Y-%m-%d"),
    );
    if let Some(ending) = ending {
        text += &format!("RE[{}]", result(go, ending));
    }
    if !game.handicap.is_empty() {
        text += &format!("HA[{}]AB", game.handicap.len());
        text.extend(game.handicap.iter().copied().map(value));
    }
    for (index, vertex) in game.moves.iter().enumerate() {
        if index % MOVES_IN_A_LINE == 0 {
            text.push('\n');
        }
        text += &format!(";{}{}", letter(game.mover_of(index)), vertex.map_or("[]".into(), value));
    }
    Transcript::new("sgf", text + ")\n").escaping("]\\")
}

fn result(go: &Go, ending: &Ending) -> String {
    let Some(seat) = ending.winner() else { return "0".into() };
    let winner = if seat == go.seat_of(Colour::Black) { Colour::Black } else { Colour::White };
    let how = match ending.cause {
        EndCause::Resignation => "R".into(),
        EndCause::Time => "T".into(),
        _ => go.game.lead_of(winner, go.dead().unwrap_or_default()).to_string(),
    };
    format!("{}+{how}", letter(winner))
}

fn letter(colour: Colour) -> char {
    if colour == Colour::Black { 'B' } else { 'W' }
}
