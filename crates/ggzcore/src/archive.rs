//! Finished matches, and their replays.

use crate::lobby::{self, Notice, Request, StoredMatch};
use crate::{Client, Error};

impl Client {
    /// A player's latest matches with their numbers, the last one first.
    pub fn matches(&mut self, player: &str) -> Result<Vec<StoredMatch>, Error> {
        if !self.offers(lobby::REPLAYS_EXTENSION) {
            return Err(Error::NotOffered("replays"));
        }
        self.ask(&Request::Matches(player.to_owned()), |notice| {
            if let Notice::Matches(_, matches) = notice { Some(matches.clone()) } else { None }
        })
    }

    /// The match with this number, and its replay: one line of JSON for each step, or nothing.
    pub fn replay(&mut self, id: usize) -> Result<(StoredMatch, String), Error> {
        if !self.offers(lobby::REPLAYS_EXTENSION) {
            return Err(Error::NotOffered("replays"));
        }
        let mut fetch = |page| {
            self.ask(&Request::Replay { id, page }, |notice| match notice {
                Notice::Replay { about, text, .. } => Some((about.clone(), text.clone())),
                _ => None,
            })
        };
        let (about, mut whole) = fetch(0)?;
        for page in 1..about.pages {
            whole += &fetch(page)?.1;
        }
        Ok((about, whole))
    }
}
