//! The board as everyone sees it.

use ggzdmod::referee::pieces::{self, Item, Look, Pick, Piece};
use serde_json::{Value, json};

use crate::board::{Colour, Point};
use crate::moves::Vertex;
use crate::rules::{Go, Phase};

/// By colour.
const STONES: [&str; 2] = ["●", "○"];
const TERRITORY: [&str; 2] = ["▪", "▫"];

pub fn draw(go: &Go) -> Vec<Piece> {
    let (game, dead) = (&go.game, go.dead());
    let owners = dead.map(|dead| game.without(dead).owners());
    let cell = |point: Point| -> Value {
        let Some(colour) = game.board.stone(point) else {
            return owners.and_then(|owners| owners[point]).map_or("", |owner| TERRITORY[owner as usize]).into();
        };
        let stone = STONES[colour as usize];
        let is_dead = dead.is_some_and(|dead| dead.contains(&Vertex::of(point)));
        let is_last = game.last_stone() == Some(point);
        if is_dead || is_last { json!(Item::new(stone).faded(is_dead).marked(is_last)) } else { stone.into() }
    };
    let cells: Vec<Value> = game.board.points().map(cell).collect();
    let sides = [0, 1].map(|seat| STONES[usize::from(seat != go.seat_of(Colour::Black))]);
    let mut view = vec![pieces::grid(cells.chunks(game.board.size), Pick::Name).as_board(Look::Lines, sides)];

    if let Some(dead) = dead {
        let [black, white] = game.scores(dead);
        view.push(pieces::counters([("Black", black.to_string()), ("White", white.to_string())]));
    }
    match go.phase {
        Phase::Counting(_) => {
            view.push(pieces::text("Choose a stone to mark it dead or alive. Then accept, or resume play."))
        }
        Phase::PlayingOut { .. } => view.push(pieces::text("Capture all dead stones before you pass.")),
        Phase::Playing | Phase::Over { .. } => {}
    }
    view
}
