//! Says what the referee decides in the original protocol. Some clients cannot read a SYNC, so none
//! is sent in an undisturbed game.

use std::collections::BTreeSet;

use ggz_board::{End, Roster};
use ggzdmod::referee::{Event, Intent, Play, Protocol};
use ggzdmod::{Place, Table};

use crate::protocol::{Notice, Request, Turn};
use crate::rules::Board;

/// The server's side of the protocol.
#[derive(Debug, Default)]
pub struct Adapter {
    /// Whether clients have been told that play goes on. News of the seats stops them.
    has_started: bool,
    /// The seats whose clients may have stopped offering another game, since news of the seats has come after the result.
    to_remind: BTreeSet<usize>,
}

impl Protocol<Board> for Adapter {
    type Request = Request;

    const NAMED_BOTS: &[(&str, &str)] = &[("Flipper", "easy"), ("Cornerstone", "hard")];

    fn hear(&mut self, play: &Play<Board>, table: &mut Table, from: Place, request: Request) -> Option<Intent<usize>> {
        match request {
            Request::Move(square) => Some(Intent::Move(usize::try_from(square).unwrap_or(usize::MAX))),
            Request::Again => Some(Intent::Ready),
            Request::Sync => {
                table.send(from, &sync(play));
                None
            }
        }
    }

    fn tell(&mut self, play: &Play<Board>, table: &mut Table, event: Event<'_, Board>) {
        match event {
            Event::Arrived(Place::Seat(seat)) => {
                welcome_player(play, table, seat);
                self.to_remind = BTreeSet::from([1 - seat]);
            }
            Event::Arrived(place) => {
                table.send(place, &players(table));
                if play.is_under_way() {
                    table.send(place, &sync(play));
                }
                if self.has_started {
                    table.send(place, &Notice::Start);
                }
            }
            Event::SeatChanged(seat) => {
                self.has_started = false;
                if !table.seats()[seat].is_player() {
                    table.broadcast(&players(table));
                    self.to_remind = BTreeSet::from([1 - seat]);
                }
            }
            Event::Gathering if table.is_full() => {
                for seat in std::mem::take(&mut self.to_remind) {
                    let name = table.seats()[seat].name();
                    if let Some(end) = End::of(play).filter(|_| play.has_finished(name) && !play.wants_another(name)) {
                        table.send(Place::Seat(seat), &Notice::GameOver(end));
                    }
                }
            }
            Event::Awaiting if !self.has_started => {
                self.has_started = true;
                table.broadcast(&Notice::Start);
            }
            Event::Moved { seat, action, .. } => {
                table.broadcast(&Notice::Turn(Turn::Move(*action)));
                if play.awaited() == [seat] {
                    table.broadcast(&Notice::Turn(Turn::Pass));
                }
            }
            Event::Refused(seat, _) => {
                table.send_where(|place| !place.is_spectator(), &Notice::Turn(Turn::Refused));
                table.send(Place::Seat(seat), &sync(play));
            }
            Event::Ended => {
                self.to_remind.clear();
                self.has_started = false;
                table.broadcast(&Notice::GameOver(End::of(play).unwrap_or(End::Drawn)));
            }
            _ => {}
        }
    }

    fn keep(&self) -> Option<serde_json::Value> {
        Some(serde_json::json!((self.has_started, &self.to_remind)))
    }

    fn resume(&mut self, kept: serde_json::Value) -> serde_json::Result<()> {
        (self.has_started, self.to_remind) = serde_json::from_value(kept)?;
        Ok(())
    }
}

fn welcome_player(play: &Play<Board>, table: &mut Table, seat: usize) {
    let place = Place::Seat(seat);
    table.send(place, &Notice::Seat(seat));
    table.broadcast(&players(table));
    if play.is_under_way() {
        table.send(place, &sync(play));
    } else if let Some(end) = End::of(play)
        && play.has_finished(table.seats()[seat].name())
    {
        // This is what makes their client ask them whether to play again.
        table.send(place, &sync(play));
        table.send(place, &Notice::GameOver(end));
    }
}

fn sync(play: &Play<Board>) -> Notice {
    Notice::Sync(play.state().copied().unwrap_or_default(), play.is_under_way())
}

fn players(table: &Table) -> Notice {
    Notice::Players(Roster::of(table.seats()))
}

#[cfg(test)]
mod tests {
    use ggzdmod::Seat;
    use ggzdmod::referee::Referee;
    use ggzdmod::testing::TestTable;

    use super::*;

    fn after_one_move() -> TestTable<Referee<Board, Adapter>> {
        let mut table = TestTable::new(Referee::<Board, Adapter>::default(), [Seat::Open, Seat::Open]);
        assert_eq!([table.sit("ann"), table.sit("bob")], [0, 1]);
        table.send("ann", &Request::Move(19));
        table
    }

    #[test]
    fn a_player_who_returns_finds_the_position_as_it_was_after_a_restart_too() {
        let mut left = after_one_move();
        let mut restored = left.restart(Referee::<Board, Adapter>::default());
        restored.sit("ann");
        left.leave("bob");
        left.received::<Notice>("bob");
        for mut table in [left, restored] {
            table.sit("bob");
            let sync = Notice::Sync(Board::default().after(19).unwrap(), true);
            assert_eq!(table.received::<Notice>("bob"), [Notice::Seat(1), players(table.table()), sync, Notice::Start]);
        }
    }

    #[test]
    fn only_a_seat_that_has_moved_counts_as_having_moved_after_a_restart_too() {
        let table = after_one_move();
        let restored = table.restart(Referee::<Board, Adapter>::default());
        for table in [table, restored] {
            assert_eq!([table.has_moved(0), table.has_moved(1)], [true, false]);
        }
    }

    fn after_a_game() -> TestTable<Referee<Board, Adapter>> {
        let mut table = after_one_move();
        while table.game().play().is_under_way() {
            let board = *table.game().play().state().unwrap();
            let square = crate::rules::squares(board.playable()).next().unwrap();
            table.send(["ann", "bob"][board.turn], &Request::Move(square as i32));
        }
        table
    }

    /// The GTK client can ask for another game only while the result is the last that it has heard.
    #[test]
    fn whoever_has_stayed_is_told_the_result_again_once_there_is_a_new_opponent() {
        for is_bot in [false, true] {
            let mut table = after_a_game();
            table.leave("bob");
            assert!(matches!(table.received("ann").pop(), Some(Notice::Players(_))));
            if is_bot {
                table.set_seat(1, Seat::Bot(String::new()));
            } else {
                table.sit("cy");
            }
            assert!(matches!(table.received("ann")[..], [Notice::Players(_), Notice::GameOver(_)]));
            table.send("ann", &Request::Again);
            assert_eq!(table.received::<Notice>("ann"), [Notice::Start]);
        }
    }

    #[test]
    fn coming_back_is_no_yes_to_a_rematch_and_going_takes_one_back() {
        let mut table = after_a_game();
        table.send("bob", &Request::Again);
        table.leave("bob");
        table.send("ann", &Request::Again);
        table.sit("bob");
        assert_eq!(table.matches_begun().len(), 1);
        assert!(matches!(table.received("bob").pop(), Some(Notice::GameOver(_))));
        table.send("bob", &Request::Again);
        assert_eq!(table.matches_begun().len(), 2);
    }

    #[test]
    fn half_a_move_and_an_unknown_opcode_leave_the_game_going() {
        let mut table = after_one_move();
        table.watch("fan");
        table.send_bytes("ann", &[0, 0]);
        table.send_bytes("bob", &[0, 0, 0, 99]);
        table.send("bob", &Request::Move(18));
        assert_eq!(table.received::<Notice>("fan").pop(), Some(Notice::Turn(Turn::Move(18))));
    }

    #[test]
    fn a_bad_move_against_a_bot_brings_the_board() {
        let mut table = TestTable::new(Referee::<Board, Adapter>::default(), [Seat::Open, Seat::Bot("Flipper".into())]);
        table.sit("ann");
        table.received::<Notice>("ann");
        table.send("ann", &Request::Move(64));
        assert_eq!(
            table.received::<Notice>("ann"),
            [Notice::Turn(Turn::Refused), Notice::Sync(Board::default(), true)]
        );
    }
}
