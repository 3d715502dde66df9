//! What a table's game says on its control socket.
//!
//! The protocol has no way to refuse a game, so a request that does not apply is dropped.

use ggz_proto::control::FromGame;
use ggz_proto::lobby::TableChange;
use ggz_proto::{MAX_SEATS, Seat, TableState};
use ggz_records::TableKey;

use super::table::{Listing, Phase};
use super::{SeatId, SeatState, Table};
use crate::{Ending, Lobby, Timer};

/// Whom a player is told that they were booted by, if it was the game.
const BOOTED_BY_GAME: &str = "[server]";

impl Lobby {
    pub(crate) fn obey_game(&mut self, key: TableKey, message: FromGame) {
        let Some(table) = self.tables.get(key) else { return };
        if table.ending().is_some_and(Ending::is_final) {
            return;
        }
        match message {
            FromGame::Report(rows) => self.record_report(key, rows),
            FromGame::Savegame(name) => self.note_savegame(key, name),
            // Only the two above still matter from a game that is being stopped.
            _ if table.has_ended() => {}
            FromGame::State(state) => self.change_state(key, state),
            FromGame::Resize(count) => self.resize(key, usize::try_from(count).unwrap_or(0)),
            FromGame::Boot(name) => self.boot_for_game(key, &name),
            FromGame::Bot(number) => self.seat_bot_for_game(key, number),
            FromGame::Open(number) => self.open_seat_for_game(key, number),
            FromGame::MatchBegins(terms) => self.note_terms(key, terms),
            FromGame::FirstMove(seat) => self.note_first_move(key, SeatId(seat)),
            FromGame::TimeLeft { seat, seconds } => self.announce_time_left(key, SeatId(seat), seconds),
            FromGame::Referee(news) => self.hear_referee(key, news),
            FromGame::Commit(_) => {
                if let Some(table) = self.tables.get_mut(key) {
                    table.durability.commits = true;
                }
            }
            FromGame::TellsMoves => {
                if let Some(table) = self.tables.get_mut(key) {
                    table.matches.note_game_tells_moves();
                }
            }
            _ => {}
        }
    }

    fn change_state(&mut self, key: TableKey, state: TableState) {
        self.acknowledge_state(key);
        match state {
            // No game goes back to being unready.
            TableState::Created => self.end_table(key, Ending::Failed),
            TableState::Done => {
                self.end_match_without_report(key);
                self.end_table(key, Ending::Done);
            }
            TableState::Waiting | TableState::Playing => self.note_running(key, state),
        }
    }

    /// The game is waiting or playing. Its first word of either says that it is ready.
    fn note_running(&mut self, key: TableKey, state: TableState) {
        self.cx.timers.cancel(Timer::Launch(key));
        let Some(table) = self.tables.get_mut(key) else { return };
        table.durability.has_been_ready = true;
        let is_playing = state == TableState::Playing;
        // After a result, a game that saves shows the start of its next match by saving.
        let begins_match = is_playing && !table.durability.has_finished_savegame();
        if !table.is_listed() {
            self.list_table(key);
        }
        if begins_match {
            self.begin_match(key);
        }
        if let Some(listing) = self.tables.get(key).and_then(Table::listing)
            && listing.is_playing != is_playing
        {
            self.tables.set_phase(key, Phase::Listed(Listing { is_playing, ..listing }));
            self.publish(key, TableChange::State(state));
        }
    }

    fn seat_bot_for_game(&mut self, key: TableKey, number: i32) {
        let Some(table) = self.tables.get(key) else { return };
        let Some((seat, Seat::Open | Seat::Abandoned(_))) = seat_named_by_game(table, number) else { return };
        if let Some(current) = table.matches.current() {
            // A person who plays alone is waited for.
            if current.has_starter(seat) && !table.seats.has_players() {
                return;
            }
            self.mark_gone(key, seat);
        }
        self.assign_seat(key, seat, Seat::Bot(String::new()));
        self.settle_match(key);
    }

    fn open_seat_for_game(&mut self, key: TableKey, number: i32) {
        let Some(table) = self.tables.get(key) else { return };
        let Some((seat, for_game)) = seat_named_by_game(table, number) else { return };
        let is_closed = matches!(table.seats.get(seat), Some(SeatState::Closed(_)));
        let belongs_to_match = table.matches.current().is_some_and(|current| current.has_starter(seat));
        if !belongs_to_match && (is_closed || matches!(for_game, Seat::Bot(_) | Seat::Reserved(_))) {
            self.assign_seat(key, seat, Seat::Open);
            self.end_if_no_player_left(key);
        }
    }

    fn boot_for_game(&mut self, key: TableKey, name: &str) {
        if self.boot(key, name, BOOTED_BY_GAME).is_some() {
            self.watch_if_unattended(key);
        }
    }

    fn resize(&mut self, key: TableKey, count: usize) {
        let Some(table) = self.tables.get(key) else { return };
        let before = table.seats.len();
        if count == before || !(1..=MAX_SEATS).contains(&count) || !self.allows_seat_count(count) {
            return;
        }
        let unseated = table.seats.players().filter(|(seat, _)| seat.number() >= count);
        let unseated: Vec<String> = unseated.map(|(_, player)| player.name.clone()).collect();
        for name in unseated {
            self.boot(key, &name, BOOTED_BY_GAME);
        }
        self.end_holds_from(key, SeatId(count));
        if let Some(table) = self.tables.get_mut(key) {
            table.seats.resize(count);
        }
        self.publish_resize(key, before);
        self.review_table(key);
        self.excuse_seats_from(key, SeatId(count));
        self.watch_if_unattended(key);
        self.save_table(key);
    }
}

/// The seat with this number as the game knows it, if there is one.
fn seat_named_by_game(table: &Table, number: i32) -> Option<(SeatId, Seat)> {
    let seat = SeatId(usize::try_from(number).ok()?);
    Some((seat, table.seats.get(seat).map(SeatState::for_game)?))
}
