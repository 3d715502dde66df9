//! What the referee asks.

use cozy_chess::{Board, Color, File, Rank, Square};
use ggzdmod::referee::pieces::{self, Item, Look, Pick};
use ggzdmod::referee::{Context, Ending, GameRules, Level, Options, Scores, TableOption, Transcript};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::game::{End, Game};
use crate::moves::{self, Move};
use crate::{bot, dead, pgn, uci};

/// By colour, in the order of `cozy_chess::Piece`.
const CHESSMEN: [[&str; 6]; 2] = [["♙", "♘", "♗", "♖", "♕", "♔"], ["♟", "♞", "♝", "♜", "♛", "♚"]];

/// A match of chess.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct Chess {
    /// The seat that has the white men.
    pub(crate) white: usize,
    pub(crate) game: Game,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    white: usize,
    /// As UCI writes them, with spaces between.
    moves: String,
}

impl GameRules for Chess {
    type Move = Move;

    fn options() -> Vec<TableOption> {
        vec![TableOption::new("first_seat_plays", ["either", "white", "black"])]
    }

    fn setup(_seats: usize, options: &Options, ctx: &mut Context) -> Self {
        let white = match options.get::<String>("first_seat_plays").as_str() {
            "white" => 0,
            "black" => 1,
            _ => ctx.below(2),
        };
        ctx.say(format_args!("@{white} has White."));
        Self { white, game: Game::from(Board::startpos()) }
    }

    fn moves(&self, seat: usize) -> Vec<Move> {
        let board = &self.game.board;
        if seat == self.seat_of(board.side_to_move()) { moves::offered_moves(board) } else { Vec::new() }
    }

    fn play(&mut self, _seat: usize, action: Move, ctx: &mut Context) {
        self.game.play(action).expect("only legal moves arrive");
        match self.game.end() {
            None => {}
            Some(End::Checkmate { .. }) => ctx.say("Checkmate."),
            Some(End::Stalemate) => ctx.say("Stalemate."),
            Some(End::DeadPosition) => ctx.say("Neither side can give mate."),
            Some(End::FiftyMoves) => ctx.say("Fifty moves have passed without a capture or a pawn's move."),
            Some(End::Repetition) => ctx.say("The same position has come a third time."),
        }
    }

    fn view(&self, _seat: Option<usize>) -> impl Serialize {
        let rows = Rank::ALL.into_iter().rev().map(|rank| File::ALL.map(|file| self.cell(Square::new(file, rank))));
        let sides = [0, 1].map(|seat| if seat == self.white { "♔" } else { "♚" });
        let board = pieces::grid(rows, Pick::Name).as_board(Look::Checkered, sides);
        [board.turned_for(self.seat_of(Color::Black)), pieces::move_list(&self.game.written)]
    }

    fn result(&self) -> Option<Scores> {
        Some(match self.game.end()? {
            End::Checkmate { winner } => Scores::winners(2, &[self.seat_of(winner)]),
            _ => Scores::winners(2, &[]),
        })
    }

    /// Nothing is hidden.
    fn redeal(&mut self, _seat: usize, _ctx: &mut Context) {}

    fn bot(&self, _seat: usize, level: Level, ctx: &mut Context) -> Option<Move> {
        uci::engines_move(&self.game, ctx).or_else(|| bot::choose(&self.game, level, ctx))
    }

    fn read_move(&self, _seat: usize, text: &str) -> Option<Move> {
        moves::read(&self.game.board, text)
    }

    fn can_win(&self, seat: usize) -> bool {
        dead::has_mating_material(&self.game.board, if seat == self.white { Color::White } else { Color::Black })
    }

    fn transcript(&self, ending: Option<&Ending>) -> Option<Transcript> {
        Some(pgn::write(self, ending))
    }
}

impl Chess {
    pub(crate) fn seat_of(&self, colour: Color) -> usize {
        if colour == Color::White { self.white } else { 1 - self.white }
    }

    /// The squares of the last move stand out, and so does a king in check.
    fn cell(&self, square: Square) -> Value {
        let board = &self.game.board;
        let man = board.color_on(square).zip(board.piece_on(square));
        let face = man.map_or("", |(colour, piece)| CHESSMEN[colour as usize][piece as usize]);
        let was_touched = self.game.moves.last().is_some_and(|last| [last.0.from, last.0.to].contains(&square));
        let is_in_check = !board.checkers().is_empty() && board.king(board.side_to_move()) == square;
        if was_touched || is_in_check { json!(Item::new(face).marked(true)) } else { face.into() }
    }
}

impl From<Chess> for Saved {
    fn from(Chess { white, game }: Chess) -> Self {
        Self { white, moves: game.moves.iter().map(Move::to_string).collect::<Vec<_>>().join(" ") }
    }
}

impl TryFrom<Saved> for Chess {
    type Error = String;

    fn try_from(Saved { white, moves }: Saved) -> Result<Self, String> {
        if white > 1 {
            return Err(format!("there is no seat {white}"));
        }
        let mut game = Game::from(Board::startpos());
        for text in moves.split_whitespace() {
            let played = text.parse().ok().and_then(|inner| game.play(Move(inner)));
            played.ok_or_else(|| format!("{text} is no legal move"))?;
        }
        Ok(Self { white, game })
    }
}
