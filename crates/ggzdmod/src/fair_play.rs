//! What a game tells `ggzd` of its matches, so that `ggzd` can keep them fair.

use std::collections::BTreeSet;
use std::time::Duration;

use ggz_proto::control::{FromGame, MatchTerms};
use ggz_proto::referee::{Awaited, FromReferee};
use serde::{Deserialize, Serialize};

use crate::Table;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FairPlay {
    /// Whether `ggzd` understands the messages. Any other would take them for a broken protocol.
    is_on: bool,
    /// Whether the game says itself what is a move. Otherwise anything that a player sends in play is one.
    game_notes_moves: bool,
    /// The seats whose first move in this match `ggzd` has been told of.
    have_moved: BTreeSet<usize>,
    /// What `ggzd` was last told of whose move it is.
    awaited: Awaited,
    /// Whether someone's client has asked for the clocks and offers.
    pub wants_panel: bool,
}

impl FairPlay {
    /// Another match may begin, in which nobody has moved.
    pub fn forget_moves(&mut self) {
        if !self.game_notes_moves {
            self.have_moved.clear();
        }
    }
}

/// Fair play. With `HoldSeat` in a game's `.dsc` file, `ggzd` knows who started each match, and sees
/// that whoever goes forfeits. A game need do nothing for that. These tell `ggzd` what it cannot see.
impl Table {
    /// Whether `ggzd` holds this table's matches to its rules of fair play. If it does, a game should
    /// [report](Self::report) unrated matches too: they go into their players' histories, and count for nothing.
    pub fn has_fair_play(&self) -> bool {
        self.fair_play.is_on
    }

    /// Says that a match begins, before its first [save](Self::save). For a match that is
    /// [restored](Self::restore), say so again, and [note](Self::note_move) who has moved.
    ///
    /// In a game that never calls this, a match begins when the table is first playing, it is rated,
    /// and whatever a player sends during it is a move.
    pub fn begin_match(&mut self, terms: MatchTerms) {
        self.fair_play.game_notes_moves = true;
        self.fair_play.have_moved.clear();
        if self.fair_play.is_on {
            self.to_server.push(FromGame::MatchBegins(terms));
        }
    }

    /// Says that the player in a seat has made a move. Until they have, a match for two ends with no
    /// result if they go.
    pub fn note_move(&mut self, seat: usize) {
        if self.fair_play.is_on && seat < self.seats.len() && self.fair_play.have_moved.insert(seat) {
            self.to_server.push(FromGame::FirstMove(seat));
        }
    }

    /// Has `ggzd` tell the table how long a seat has left, or that its time has run out.
    pub(crate) fn announce_time_left(&mut self, seat: usize, left: Duration) {
        if self.fair_play.is_on {
            self.to_server.push(FromGame::TimeLeft { seat, seconds: left.as_millis().div_ceil(1000) as usize });
        }
    }

    pub(crate) fn tell_lobby(&mut self, news: FromReferee) {
        if self.fair_play.is_on {
            self.to_server.push(FromGame::Referee(news));
        }
    }

    pub(crate) fn note_awaited(&mut self, awaited: Awaited) {
        let told = &self.fair_play.awaited;
        // The same deadline can be a second off when it is worked out again, and each change is stored.
        let is_as_due = told.due.unwrap_or(0).abs_diff(awaited.due.unwrap_or(0)) < 5;
        if told.seats != awaited.seats || !is_as_due {
            self.fair_play.awaited = awaited.clone();
            self.tell_lobby(FromReferee::Awaits(awaited));
        }
    }

    pub(crate) fn turn_fair_play_on(&mut self) {
        self.fair_play.is_on = true;
        self.to_server.push(FromGame::TellsMoves);
    }

    /// Something has happened that may have been a move by this seat.
    pub(crate) fn presume_move(&mut self, seat: usize) {
        if !self.fair_play.game_notes_moves {
            self.note_move(seat);
        }
    }
}
