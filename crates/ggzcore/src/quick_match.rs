//! Waiting for the server to find a table.

use std::collections::BTreeSet;

use crate::lobby::{self, Action, Code, MatchStep, Notice, Request, TableInfo};
use crate::{Client, Error, Goal, Seat, TableState, View};

/// A player's wait for others, in the room that they are in.
///
/// The server matches only those who have asked for a match. So if someone waits at a table that
/// they launched, now or later, the player takes a seat there.
///
/// Pass this each of the client's notices with [`hear`](Self::hear), and call [`step`](Self::step)
/// after those. [Cancel](Self::cancel) it before entering another room or going to another table.
#[derive(Debug)]
pub struct QuickMatch {
    seats: Option<usize>,
    progress: Option<MatchProgress>,
    stage: Stage,
    failure: Option<Error>,
    /// Tables that refused the player, and have not changed since.
    passed_over: BTreeSet<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// Neither in the server's queue nor at a table.
    Undecided,
    /// In the server's queue.
    Seeking,
    Seated,
}

/// How a [`QuickMatch`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatchProgress {
    /// How many wait for such a table, the player included.
    pub present: usize,
    /// How many seats it has.
    pub seats: usize,
    /// Whether the server suggests [bots](QuickMatch::accept_bots) by now.
    pub bots_offered: bool,
}

impl QuickMatch {
    /// Whether the server has quick match, which an original has not.
    pub fn is_offered(client: &Client) -> bool {
        client.offers(lobby::QUICK_MATCH_EXTENSION)
    }

    /// The table that a player who wants a game should join, if there is one: first one that keeps
    /// a seat for them, and then the one that is nearest to full.
    pub fn waiting_table(view: &View, seats: Option<usize>) -> Option<usize> {
        best_table(view.tables.values(), &view.name, seats)
    }

    /// Starts to look for a table with this many seats, or else for any that waits or for the game's smallest.
    pub fn start(client: &mut Client, seats: Option<usize>) -> Result<Self, Error> {
        if !Self::is_offered(client) {
            return Err(Error::NotOffered("quick match"));
        }
        let mut wait =
            Self { seats, progress: None, stage: Stage::Undecided, failure: None, passed_over: BTreeSet::new() };
        wait.step(client)?;
        Ok(wait)
    }

    /// How it stands, once the server has said.
    pub fn progress(&self) -> Option<MatchProgress> {
        self.progress
    }

    /// Takes in a notice, if it is about the wait.
    pub fn hear(&mut self, notice: &Notice) {
        match *notice {
            Notice::Waiting { present, seats, bots_offered } => {
                self.progress = Some(MatchProgress { present, seats, bots_offered })
            }
            Notice::Joined { .. } => self.stage = Stage::Seated,
            Notice::Table { table, .. } => {
                self.passed_over.remove(&table);
            }
            Notice::Result { action: action @ (Action::QuickMatch | Action::Join), code, ref detail }
                if code != Code::Ok =>
            {
                self.failure = Some(Error::Refused { action, code, detail: detail.clone() })
            }
            _ => {}
        }
    }

    /// Gives the goal for a [`GameSession`](crate::GameSession) once the player is seated. That ends
    /// the wait, and so does an error.
    pub fn step(&mut self, client: &mut Client) -> Result<Option<Goal>, Error> {
        if let Some(error) = self.failure.take() {
            return Err(error);
        }
        loop {
            let view = client.view();
            let tables = view.tables.values().filter(|table| !self.passed_over.contains(&table.id));
            match (self.stage, best_table(tables, &view.name, self.seats)) {
                (Stage::Seated, _) => return Ok(Some(Goal::Matched)),
                (Stage::Seeking, None) => return Ok(None),
                (Stage::Seeking, Some(_)) => self.stop_seeking(client)?,
                (Stage::Undecided, None) => self.seek(client)?,
                (Stage::Undecided, Some(table)) => self.join(client, table)?,
            }
        }
    }

    /// Asks for the table to start now, with bots in the seats that nobody waits for. The wait goes
    /// on until it has, or if this is refused.
    pub fn accept_bots(&mut self, client: &mut Client) -> Result<(), Error> {
        match client.request(&Request::QuickMatch(MatchStep::AcceptBots)) {
            // A table is starting already.
            Err(error) if error.code() == Some(Code::AtTable) => Ok(()),
            answer => answer,
        }
    }

    /// Stops waiting, and leaves the table if one has just been found.
    pub fn cancel(mut self, client: &mut Client) -> Result<(), Error> {
        self.stop_seeking(client)?;
        client.leave_table(false)
    }

    fn seek(&mut self, client: &mut Client) -> Result<(), Error> {
        client.match_channel = Some(client.open_channel()?);
        client.request(&Request::QuickMatch(MatchStep::Seek(self.seats)))?;
        self.stage = Stage::Seeking;
        Ok(())
    }

    fn stop_seeking(&mut self, client: &mut Client) -> Result<(), Error> {
        match client.request(&Request::QuickMatch(MatchStep::Cancel)) {
            // The server was quicker.
            Err(error) if error.code() == Some(Code::AtTable) => self.stage = Stage::Seated,
            Err(error) => return Err(error),
            Ok(()) => self.stage = Stage::Undecided,
        }
        Ok(())
    }

    fn join(&mut self, client: &mut Client, table: usize) -> Result<(), Error> {
        client.match_channel = Some(client.open_channel()?);
        let request = Request::Join { table: Some(table), seat: None, spectator: false };
        match client.ask(&request, |notice| matches!(notice, Notice::Joined { .. }).then_some(())) {
            Ok(()) => self.stage = Stage::Seated,
            // Everyone who waits goes for the same seat, and a host may have booted this player.
            Err(error)
                if matches!(
                    error.code(),
                    Some(Code::TableFull | Code::NoTable | Code::SeatAssignFail | Code::NoPermission)
                ) =>
            {
                self.passed_over.insert(table);
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

fn best_table<'a>(tables: impl Iterator<Item = &'a TableInfo>, me: &str, seats: Option<usize>) -> Option<usize> {
    let rank = |table: &TableInfo| {
        let is_kept = matches!(table.seats[table.seat_for(me)?], Seat::Reserved(_));
        let has_company = table.state == TableState::Waiting && table.seats.iter().any(Seat::is_player);
        let missing = table.seats.iter().filter(|seat| !seat.is_filled()).count();
        let fits = seats.is_none_or(|seats| seats == table.seats.len());
        (fits && (is_kept || has_company)).then_some((!is_kept, missing, table.id))
    };
    tables.filter_map(rank).min().map(|(.., id)| id)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kept_seat_comes_first_and_then_the_fullest_table_with_someone_at_it() {
        let bob = Seat::Player("bob".into());
        let kept_for = |name: &str| Seat::Reserved(name.into());
        let tables = [
            (TableState::Waiting, vec![Seat::Open, Seat::Bot(String::new())]),
            (TableState::Playing, vec![bob.clone(), Seat::Open]),
            (TableState::Waiting, vec![bob.clone(), Seat::Open, Seat::Open, Seat::Open]),
            (TableState::Waiting, vec![bob, Seat::Open, kept_for("cat")]),
            (TableState::Playing, vec![kept_for("dan"), kept_for("eve")]),
        ];
        let tables: Vec<_> = (1..)
            .zip(tables)
            .map(|(id, (state, seats))| TableInfo { id, state, seats, ..TableInfo::default() })
            .collect();
        let best = |me, seats| best_table(tables.iter(), me, seats);
        assert_eq!([best("ann", None), best("ann", Some(4)), best("ann", Some(2))], [Some(4), Some(3), None]);
        assert_eq!(best("dan", None), Some(5));
    }
}
