//! Says what the referee decides in the original protocol. Some clients cannot read a SYNC, so none
//! is sent in an undisturbed game.

use ggz_board::{End, Roster, Verdict};
use ggzdmod::referee::{AfterMatch, Event, Intent, Options, Play, Protocol};
use ggzdmod::{Place, Seat, Table};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::protocol::{Notice, Request};
use crate::rules::{Board, SIZE, Size};

/// The server's side of the protocol.
#[derive(Debug, Default)]
pub struct Adapter {
    size: Choice,
    /// The column of the move that is being judged.
    sent: i32,
}

/// How far the choice of the board's size is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Choice {
    #[default]
    Open,
    AskedOf(usize),
    Made(Size),
}

impl Protocol<Board> for Adapter {
    type Request = Request;

    const NAMED_BOTS: &[(&str, &str)] = &[("Plinko", "easy"), ("Gravity", "hard")];

    fn hear(&mut self, play: &Play<Board>, table: &mut Table, from: Place, request: Request) -> Option<Intent<usize>> {
        match (request, self.size) {
            (Request::Move(column), _) => {
                self.sent = column;
                return Some(Intent::Move(usize::try_from(column).unwrap_or(usize::MAX)));
            }
            (Request::Sync, _) => table.send(from, &self.sync(play)),
            (Request::Options(size), Choice::AskedOf(chooser)) if from == Place::Seat(chooser) => {
                if size.is_legal() {
                    self.size = Choice::Made(size);
                    table.send_where(|place| place != from, &Notice::Options(size));
                    return Some(Intent::Ready);
                }
                table.send(from, &Notice::ChooseOptions);
            }
            // After a crash the question can have been put twice, and a client believes its own answer.
            (Request::Options(size), Choice::Made(chosen)) if size != chosen => self.show_board(play, table, from),
            (Request::Options(_), _) => {}
        }
        None
    }

    fn tell(&mut self, play: &Play<Board>, table: &mut Table, event: Event<'_, Board>) {
        match event {
            Event::Opened => self.size = play.state().map_or(Choice::Open, |board| Choice::Made(board.size())),
            Event::Arrived(place) => {
                if let Place::Seat(seat) = place {
                    table.broadcast(&players(table));
                    table.send(place, &Notice::Seat(seat));
                } else {
                    table.send(place, &players(table));
                }
                self.show_board(play, table, place);
            }
            Event::SeatChanged(seat) if !table.seats()[seat].is_player() => {
                table.broadcast(&players(table));
                if self.size == Choice::AskedOf(seat) {
                    self.size = Choice::Open;
                }
            }
            Event::Gathering => {
                if let (Choice::Open, Some(seat)) = (self.size, table.seats().iter().position(Seat::is_player)) {
                    self.size = Choice::AskedOf(seat);
                    table.send(Place::Seat(seat), &Notice::ChooseOptions);
                }
            }
            Event::Moved { action, by_bot: true, .. } => table.broadcast(&Notice::Move(*action)),
            Event::Moved { seat, action, .. } => {
                table.send_where(|place| place != Place::Seat(seat), &Notice::Move(*action));
                table.send(Place::Seat(seat), &Notice::Verdict(Verdict::Accepted, self.sent));
            }
            Event::Awaiting => {
                for seat in (0..2).filter(|&seat| play.is_asked(seat)) {
                    table.send(Place::Seat(seat), &Notice::YourTurn);
                }
            }
            Event::Refused(seat, refusal) => {
                let width = play.state().map_or(0, |board| board.size().width);
                let verdict = Verdict::of(refusal, (0..width as i32).contains(&self.sent));
                table.send(Place::Seat(seat), &Notice::Verdict(verdict, self.sent));
                if verdict.invites_another() {
                    table.send(Place::Seat(seat), &Notice::YourTurn);
                }
            }
            Event::Ended => table.broadcast(&Notice::GameOver(End::of(play).unwrap_or(End::Drawn))),
            _ => {}
        }
    }

    fn after_match(&self) -> AfterMatch {
        AfterMatch::Close
    }

    fn options_for_match(&self, play: &Play<Board>) -> Option<Options> {
        let Choice::Made(size) = self.size else { return None };
        Some(play.options().clone().with(SIZE, json!(size)))
    }

    fn keep(&self) -> Option<Value> {
        Some(json!(self.size))
    }

    fn resume(&mut self, kept: Value) -> serde_json::Result<()> {
        self.size = serde_json::from_value(kept)?;
        Ok(())
    }
}

impl Adapter {
    fn show_board(&self, play: &Play<Board>, table: &mut Table, place: Place) {
        if let Choice::Made(size) = self.size {
            table.send(place, &Notice::Options(size));
        }
        if play.state().is_some() {
            table.send(place, &self.sync(play));
        }
    }

    fn sync(&self, play: &Play<Board>) -> Notice {
        match (play.state(), self.size) {
            (Some(board), _) => Notice::Sync(Some(board.turn()), board.clone()),
            (None, Choice::Made(size)) => Notice::Sync(None, Board::new(size)),
            (None, _) => Notice::Sync(None, Board::default()),
        }
    }
}

fn players(table: &Table) -> Notice {
    Notice::Players(Roster::of(table.seats()))
}

#[cfg(test)]
mod tests {
    use ggzdmod::referee::Referee;
    use ggzdmod::testing::TestTable;

    use super::*;

    const LARGEST: Size = Size { height: 15, width: 20, length: 6 };

    fn two_players() -> TestTable<Referee<Board, Adapter>> {
        let mut table = TestTable::new(
            Referee::<Board, Adapter>::default(),
            ["ann", "bob"].map(|name| Seat::Reserved(name.into())),
        );
        assert_eq!([table.sit("ann"), table.sit("bob")], [0, 1]);
        table
    }

    #[test]
    fn only_the_chooser_chooses_once_and_within_the_limits() {
        let mut table = two_players();
        table.received::<Notice>("ann");
        table.send("bob", &Request::Options(Size::CONNECT_FOUR));
        for size in [Size { width: 21, ..LARGEST }, LARGEST, Size::CONNECT_FOUR] {
            table.send("ann", &Request::Options(size));
        }
        let correction = [Notice::Options(LARGEST), Notice::Sync(Some(0), Board::new(LARGEST))];
        assert_eq!(table.received::<Notice>("ann"), [[Notice::ChooseOptions, Notice::YourTurn], correction].concat());
        assert_eq!(table.received::<Notice>("bob").pop(), Some(Notice::Options(LARGEST)));
    }

    #[test]
    fn a_line_must_fit_on_the_board() {
        let fits = |height, width, length| Size { height, width, length }.is_legal();
        assert_eq!([fits(4, 4, 6), fits(4, 4, 5), fits(4, 5, 6)], [false; 3]);
        assert_eq!([fits(4, 4, 4), fits(4, 6, 6), fits(6, 4, 6)], [true; 3]);
    }

    #[test]
    fn a_game_that_has_not_begun_needs_no_sync() {
        let mut table = TestTable::new(Referee::<Board, Adapter>::default(), [Seat::Open, Seat::Open]);
        table.sit("ann");
        table.send("ann", &Request::Options(LARGEST));
        table.sit("bob");
        assert_eq!(table.received::<Notice>("bob").pop(), Some(Notice::Options(LARGEST)));
    }

    #[test]
    fn another_is_asked_if_the_chooser_leaves() {
        let mut table = two_players();
        table.leave("ann");
        assert_eq!(table.received::<Notice>("bob").pop(), Some(Notice::ChooseOptions));
    }

    #[test]
    fn play_resumes_after_a_return_and_after_a_restart() {
        let mut left = two_players();
        left.send("ann", &Request::Options(LARGEST));
        left.send("ann", &Request::Move(19));
        let mut restored = left.restart(Referee::<Board, Adapter>::default());
        restored.sit("ann");
        left.leave("bob");
        left.received::<Notice>("bob");
        let mut board = Board::new(LARGEST);
        board.drop_piece(0, 19);
        for mut table in [left, restored] {
            table.sit("bob");
            let expected = [
                players(table.table()),
                Notice::Seat(1),
                Notice::Options(LARGEST),
                Notice::Sync(Some(1), board.clone()),
                Notice::YourTurn,
            ];
            assert_eq!(table.received::<Notice>("bob"), expected);
        }
    }
}
