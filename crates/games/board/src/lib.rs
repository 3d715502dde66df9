//! What the wire protocols of the two-player board games share.

use ggz_proto::text::truncated;
use ggz_proto::{Outcome, Seat};
use ggzdmod::referee::{GameRules, Play, Refusal, Scores};
use ggzdmod::wire::{DecodeError, Field, Form};

/// To the original clients a longer name is a read error.
const MAX_NAME_BYTES: usize = 16;

/// Who has the two seats.
#[derive(Clone, Debug, Default, PartialEq, Eq, Field)]
pub struct Roster(#[wire(as = [SentSeat; 2])] pub [Seat; 2]);

impl Roster {
    /// The first two of `seats`.
    pub fn of(seats: &[Seat]) -> Self {
        Self([0, 1].map(|number| seats.get(number).cloned().unwrap_or_default()))
    }

    /// Whether both seats are played.
    pub fn is_full(&self) -> bool {
        self.0.iter().all(Seat::is_filled)
    }

    /// `seat`, unless no person has it any more. Nothing else tells a client that its player has stood up.
    pub fn still_held(&self, seat: Option<usize>) -> Option<usize> {
        seat.filter(|&seat| self.0.get(seat).is_some_and(Seat::is_player))
    }

    /// What to call the occupant of a seat on screen.
    pub fn name(&self, seat: usize) -> &str {
        match self.0.get(seat).filter(|seat| seat.is_filled()).map(Seat::name) {
            None => "nobody yet",
            Some("") => "AI",
            Some(name) => name,
        }
    }

    /// A sentence on how a game ended, for whoever has the seat `me`.
    pub fn describe(&self, end: End, me: Option<usize>) -> String {
        match end {
            End::Won(winner) if Some(winner) == me => "You win!".into(),
            End::Won(winner) => format!("{} wins.", self.name(winner)),
            End::Drawn => "It is a draw.".into(),
        }
    }

    /// A sentence on whom the game waits for, while it is the turn of the seat `turn`, for whoever
    /// has the seat `me` and is not being asked to move.
    pub fn describe_wait(&self, turn: usize, me: Option<usize>) -> String {
        if !self.is_full() {
            "Waiting for an opponent.".into()
        } else if me == Some(turn) {
            // It has yet to accept their move, or to ask for it.
            "Waiting for the server.".into()
        } else {
            format!("Waiting for {} to move.", self.name(turn))
        }
    }
}

#[derive(Field)]
#[repr(i32)]
enum SentSeat {
    Open = 1,
    Bot(String) = 2,
    Player(String) = 3,
    Reserved(String) = 4,
    Abandoned(String) = 5,
}

impl Form<Seat> for SentSeat {
    fn of(seat: &Seat) -> Self {
        let name = truncated(seat.name(), MAX_NAME_BYTES).to_owned();
        match seat {
            Seat::Open => Self::Open,
            Seat::Bot(_) => Self::Bot(name),
            Seat::Player(_) => Self::Player(name),
            Seat::Reserved(_) => Self::Reserved(name),
            Seat::Abandoned(_) => Self::Abandoned(name),
        }
    }

    fn into_value(self) -> Result<Seat, DecodeError> {
        Ok(match self {
            Self::Open => Seat::Open,
            Self::Bot(name) => Seat::Bot(name),
            Self::Player(name) => Seat::Player(name),
            Self::Reserved(name) => Seat::Reserved(name),
            Self::Abandoned(name) => Seat::Abandoned(name),
        })
    }
}

/// How a game ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Field)]
#[wire(as = i8)]
pub enum End {
    /// This seat won.
    Won(usize),
    /// Nobody did.
    Drawn,
}

impl End {
    /// How the last match at a table ended, whether by the rules or by the clock.
    pub fn of<G: GameRules>(play: &Play<G>) -> Option<Self> {
        Some(play.outcomes()?.iter().position(|&outcome| outcome == Outcome::Win).map_or(Self::Drawn, Self::Won))
    }

    /// The same for the referee.
    #[inline]
    pub fn scores(self) -> Scores {
        match self {
            Self::Won(seat) => Scores::winners(2, &[seat]),
            Self::Drawn => Scores::winners(2, &[]),
        }
    }
}

/// The winner's seat, or 2 for a draw.
impl Form<End> for i8 {
    fn of(end: &End) -> Self {
        match *end {
            End::Won(seat) => seat as i8,
            End::Drawn => 2,
        }
    }

    fn into_value(self) -> Result<End, DecodeError> {
        Ok(SeatCode(self).into_value()?.map_or(End::Drawn, End::Won))
    }
}

/// The answer to a move, in the order in which it is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Field)]
#[repr(i8)]
pub enum Verdict {
    /// The table is not full, or the game is over.
    NotPlaying = -1,
    /// It is the other player's turn.
    NotYourTurn = -2,
    /// There is no such square or column.
    OffBoard = -3,
    /// It is taken, or full.
    Occupied = -4,
    /// The move is made.
    Accepted = 0,
}

impl Verdict {
    /// The answer to a move that the referee has refused.
    pub fn of(refusal: &Refusal, is_on_board: bool) -> Self {
        match refusal {
            Refusal::NotYourTurn => Self::NotYourTurn,
            Refusal::NotListed if is_on_board => Self::Occupied,
            Refusal::NotListed => Self::OffBoard,
            _ => Self::NotPlaying,
        }
    }

    /// Whether it is still the mover's turn, and they should be asked again.
    pub fn invites_another(self) -> bool {
        matches!(self, Self::OffBoard | Self::Occupied)
    }
}

/// One of the two seats, or -1 for none. Any other number is none too.
#[derive(Field)]
pub struct SeatCode(i8);

impl Form<Option<usize>> for SeatCode {
    fn of(seat: &Option<usize>) -> Self {
        Self(i8::of(seat))
    }

    fn into_value(self) -> Result<Option<usize>, DecodeError> {
        Ok(usize::try_from(self.0).ok().filter(|&seat| seat < 2))
    }
}
