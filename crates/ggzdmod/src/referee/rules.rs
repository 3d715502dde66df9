//! What a game's author writes.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Context, Ending, Level, Options, Scores, TableOption, Transcript};

/// A game that random moves have not ended by then is judged to be even.
const MAX_PLAYOUT_MOVES: usize = 1000;

/// The state of a game, and its rules. The state is what is saved, so a later version of a game should
/// still read the old one, for instance with `#[serde(default)]`.
#[allow(unused_variables)]
pub trait GameRules: Clone + Serialize + DeserializeOwned + Send + 'static {
    /// What a player does.
    type Move: Clone + PartialEq + Serialize + DeserializeOwned + Send + 'static;

    /// The state at the start.
    fn setup(seats: usize, options: &Options, ctx: &mut Context) -> Self;

    /// What a seat may do now. With none it waits, and if several seats have moves they choose in
    /// secret. This is not asked once there is a result.
    fn moves(&self, seat: usize) -> Vec<Self::Move>;

    /// Makes a move. Only legal ones arrive.
    fn play(&mut self, seat: usize, action: Self::Move, ctx: &mut Context);

    /// All that the player in a seat may see, or a spectator. See [`pieces`](super::pieces).
    fn view(&self, seat: Option<usize>) -> impl Serialize;

    /// Each seat's score, once the game is over.
    fn result(&self) -> Option<Scores>;

    /// What a table's launcher may choose.
    fn options() -> Vec<TableOption> {
        Vec::new()
    }

    /// Makes the moves that several seats have chosen in secret. They are in the order of the seats.
    fn reveal(&mut self, moves: &[(usize, Self::Move)], ctx: &mut Context) {
        for (seat, action) in moves {
            self.play(*seat, action.clone(), ctx);
        }
    }

    /// Shuffles all that a seat cannot know. Bots search only what this leaves, and
    /// `ggz-config game check` finds a view that gives any of it away.
    fn redeal(&mut self, seat: usize, ctx: &mut Context) {
        ctx.note_no_redeal();
    }

    /// A move of the game's own choosing, in place of the referee's search. It runs on a thread of its own.
    fn bot(&self, seat: usize, level: Level, ctx: &mut Context) -> Option<Self::Move> {
        None
    }

    /// Asks a seat for a move that cannot be listed, such as a word. Any move from that seat then goes to
    /// [`objection`](Self::objection). Bots make only listed moves, unless the game has a [`bot`](Self::bot).
    fn prompt(&self, seat: usize) -> Option<String> {
        None
    }

    /// Why a move in answer to a [`prompt`](Self::prompt) is refused, if it is.
    fn objection(&self, seat: usize, action: &Self::Move) -> Option<String> {
        None
    }

    /// Each seat's team, numbered from 0, if there are teams. A team's score is its members' mean.
    fn teams(&self) -> Option<Vec<usize>> {
        None
    }

    /// Whether the result may count. It should not if the options show anyone what is hidden.
    fn is_rated(&self) -> bool {
        true
    }

    /// The move that a player means by a text that is none as it stands, such as `Nf3`.
    fn read_move(&self, seat: usize, text: &str) -> Option<Self::Move> {
        None
    }

    /// Whether any moves at all could still win for a seat. If someone runs out of time and nobody else could, it is a draw.
    fn can_win(&self, seat: usize) -> bool {
        true
    }

    /// The match so far as a file that players can save. A game has one always or never, and nobody gets it before the end.
    fn transcript(&self, ending: Option<&Ending>) -> Option<Transcript> {
        None
    }

    /// Plays on at random, for the search to judge a position by. A game may know a quicker or wiser way.
    fn playout(&mut self, seats: usize, ctx: &mut Context) -> Option<Scores> {
        let mut chosen = Vec::new();
        for _ in 0..MAX_PLAYOUT_MOVES {
            if let Some(scores) = self.result() {
                return Some(scores);
            }
            for seat in 0..seats {
                let mut moves = self.moves(seat);
                if !moves.is_empty() {
                    chosen.push((seat, moves.swap_remove(ctx.below(moves.len()))));
                }
            }
            if chosen.is_empty() {
                break;
            }
            make_moves(self, &chosen, ctx);
            chosen.clear();
        }
        None
    }
}

/// Makes the moves of all the seats that were to move.
pub(super) fn make_moves<G: GameRules>(state: &mut G, moves: &[(usize, G::Move)], ctx: &mut Context) {
    match moves {
        [(seat, action)] => state.play(*seat, action.clone(), ctx),
        _ => state.reveal(moves, ctx),
    }
}
