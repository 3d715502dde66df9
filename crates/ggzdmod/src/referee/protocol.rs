//! How the referee and people's clients speak to each other.

use std::fmt;

use serde_json::Value;

use super::{Act, GameRules, Options, Play};
use crate::wire::{DecodeError, Message};
use crate::{Place, Table};

/// Turns people's messages into what they mean, and what happens into messages. It decides nothing.
#[allow(unused_variables)]
pub trait Protocol<G: GameRules> {
    /// What people send.
    type Request: Message;

    /// As [`Game::NAMED_BOTS`](crate::Game::NAMED_BOTS).
    const NAMED_BOTS: &'static [(&'static str, &'static str)] = &[];

    /// Whether a move is taken while another player is away. It suits clients that cannot be asked twice.
    const TAKES_MOVES_WHILE_AWAY: bool = false;

    /// Whether clients show the clocks. If they do not, whoever is short of time is warned in the table's chat.
    const SHOWS_CLOCKS: bool = false;

    /// What a message means, unless this has dealt with it. What a spectator means is passed over.
    fn hear(
        &mut self,
        play: &Play<G>,
        table: &mut Table,
        from: Place,
        request: Self::Request,
    ) -> Option<Intent<G::Move>>;

    /// Tells people what they need to know of an event.
    fn tell(&mut self, play: &Play<G>, table: &mut Table, event: Event<'_, G>);

    /// What becomes of a table whose match is over.
    fn after_match(&self) -> AfterMatch {
        AfterMatch::Rematch
    }

    /// The options with which a match may begin now. A protocol with questions of its own gives none
    /// until they are answered.
    fn options_for_match(&self, play: &Play<G>) -> Option<Options> {
        Some(play.options().clone())
    }

    /// All that this remembers between messages, for the process that wakes an idle table. With none, its
    /// tables never sleep.
    fn keep(&self) -> Option<Value> {
        None
    }

    /// Takes back what [`keep`](Self::keep) gave. No event comes of waking.
    fn resume(&mut self, kept: Value) -> serde_json::Result<()> {
        Ok(())
    }
}

/// What becomes of a table whose match is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AfterMatch {
    /// It ends.
    Close,
    /// It stays, with the last position, until its people go.
    Stay,
    /// It stays, and another match begins once each who played the last has asked for that.
    Rematch,
}

/// What a player means.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Intent<Move> {
    /// To make a move.
    Move(Move),
    /// To resign, or to make or answer an offer.
    Act(Act),
    /// To choose these options.
    Choose(Options),
    /// That the next match may begin, as far as they are concerned.
    Ready,
}

/// What has happened. The [`Play`] is as it is afterwards.
#[non_exhaustive]
pub enum Event<'a, G: GameRules> {
    /// The table has been launched, perhaps with a match from a savegame.
    Opened,
    /// Someone has come, or come back, and knows nothing.
    Arrived(Place),
    /// Someone has taken or left this seat. It follows their arrival.
    SeatChanged(usize),
    /// The next match waits for people, or for their answers.
    Gathering,
    /// A match has begun.
    Began,
    /// A move has been made. Secret ones come one after another, when they are revealed.
    #[non_exhaustive]
    Moved {
        /// Whose it is.
        seat: usize,
        /// What it is.
        action: &'a G::Move,
        /// The state before it.
        before: &'a G,
        /// Whether a bot made it, perhaps for a person who has run out of time.
        by_bot: bool,
    },
    /// Play goes on, after a move or a change of seats. Whoever [is asked](Play::is_asked) should hear of that.
    Awaiting,
    /// The match has ended.
    Ended,
    /// What the player in this seat meant has changed nothing.
    Refused(usize, &'a Refusal),
    /// Someone has sent what is no message.
    Garbled(Place, &'a DecodeError),
    /// Anything may have changed. This comes last of all that one cause brings.
    Changed,
}

/// Why something that a player meant has changed nothing. It shows as a sentence for them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// A seat is empty, or no match is under way.
    NotPlaying,
    /// Their seat is not asked for a move.
    NotYourTurn,
    /// The rules do not list that move.
    NotListed,
    /// Any other reason.
    Because(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotPlaying => "The table is not full.",
            Self::NotYourTurn => "It is not your turn.",
            Self::NotListed => "That is not one of your moves.",
            Self::Because(reason) => reason,
        })
    }
}
