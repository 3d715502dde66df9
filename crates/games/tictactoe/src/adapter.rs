//! Says what the referee decides in the original protocol.

use ggz_board::{End, Roster, Verdict};
use ggzdmod::referee::{AfterMatch, Event, Intent, Play, Protocol};
use ggzdmod::{Place, Table};

use crate::protocol::{Notice, Request};
use crate::rules::Board;

/// The server's side of the protocol.
#[derive(Debug, Default)]
pub struct Adapter {
    /// The square of the move that is being judged.
    sent: i32,
}

impl Protocol<Board> for Adapter {
    type Request = Request;

    const NAMED_BOTS: &[(&str, &str)] = &[("Alfred", "easy"), ("Tarantula", "hard")];

    fn hear(&mut self, play: &Play<Board>, table: &mut Table, from: Place, request: Request) -> Option<Intent<usize>> {
        let Request::Move(square) = request else {
            table.send(from, &sync(play));
            return None;
        };
        self.sent = square;
        Some(Intent::Move(usize::try_from(square).unwrap_or(usize::MAX)))
    }

    fn tell(&mut self, play: &Play<Board>, table: &mut Table, event: Event<'_, Board>) {
        match event {
            Event::Arrived(place) => welcome(play, table, place),
            Event::SeatChanged(seat) if !table.seats()[seat].is_player() => table.broadcast(&players(table)),
            Event::Moved { seat, action, by_bot: true, .. } => table.broadcast(&Notice::Move(seat, *action)),
            Event::Moved { seat, action, .. } => {
                table.send_where(|place| place != Place::Seat(seat), &Notice::Move(seat, *action));
                table.send(Place::Seat(seat), &Notice::Verdict(Verdict::Accepted));
            }
            Event::Awaiting => {
                for seat in (0..2).filter(|&seat| play.is_asked(seat)) {
                    table.send(Place::Seat(seat), &Notice::YourTurn);
                }
            }
            Event::Refused(seat, refusal) => {
                let verdict = Verdict::of(refusal, (0..9).contains(&self.sent));
                table.send(Place::Seat(seat), &Notice::Verdict(verdict));
                if verdict.invites_another() {
                    table.send(Place::Seat(seat), &Notice::YourTurn);
                }
            }
            Event::Ended => table.broadcast(&Notice::GameOver(End::of(play).unwrap_or(End::Drawn))),
            _ => {}
        }
    }

    fn after_match(&self) -> AfterMatch {
        AfterMatch::Stay
    }

    fn keep(&self) -> Option<serde_json::Value> {
        Some(serde_json::Value::Null)
    }
}

fn welcome(play: &Play<Board>, table: &mut Table, place: Place) {
    if let Place::Seat(seat) = place {
        table.broadcast(&players(table));
        table.send(place, &Notice::Seat(seat));
    } else {
        table.send(place, &players(table));
    }
    if play.state().is_some() || place.is_spectator() {
        table.send(place, &sync(play));
    }
    if let Some(end) = End::of(play) {
        table.send(place, &Notice::GameOver(end));
    }
}

fn sync(play: &Play<Board>) -> Notice {
    Notice::Sync(play.state().map(Board::turn), play.state().copied().unwrap_or_default())
}

fn players(table: &Table) -> Notice {
    Notice::Players(Roster::of(table.seats()))
}
