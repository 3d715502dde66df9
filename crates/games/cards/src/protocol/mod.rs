//! The messages, which the server and the client share.
//!
//! Seats are rotated: every receiver is their own seat 0, and a spectator sees what table seat 0
//! would. A list with an item for each seat is in that order. Teams are not rotated.

mod forms;

use ggzdmod::Seat;
use ggzdmod::wire::{Field, Message};

use crate::card::{Bid, Card, NO_SUIT};
use crate::engine::Score;
use forms::{HandNumber, NamedSeat, ScoreSheet, SeatBits, Seating, SentPrompt};

/// Above any count of cards, options or seats.
const MOST: usize = 255;

/// The kind of a bid of ours that gives a card away, with its deck added. The bid has its face and its suit.
pub const GIFT: i8 = 100;

/// The bid that puts the last such card back in the hand.
pub const TAKE_BACK_GIFT: Bid = Bid { tricks: -1, suit: NO_SUIT, kind: GIFT - 1 };

/// The mark of our list with the card that lies face up.
pub const TURNED_UP: &str = "Turned Up";

/// What a game is played with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Field)]
#[wire(as = i32)]
pub enum CardSet {
    /// Playing cards.
    #[default]
    French,
    /// Dominoes, whose higher side is their suit and whose lower side is their face.
    Dominoes,
}

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq, Message)]
#[wire(dio)]
#[repr(i8)]
pub enum Request {
    /// The player's language, which has no effect.
    Language(String) = 0,
    /// The player is ready for a game.
    Ready = 1,
    /// Answers [`Notice::ChooseOptions`].
    Options(#[wire(max = MOST)] Vec<i32>) = 2,
    /// Plays a card.
    Play(Card) = 3,
    /// Makes the bid with this index among those offered.
    Bid(i32) = 4,
    /// Asks for everything.
    Sync = 5,
    /// Shows the player's hand to all until the next deal, or hides it again.
    OpenHand(bool) = 6,
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Eq, Message)]
#[wire(dio)]
#[repr(i8)]
pub enum Notice {
    /// Asks whether the receiver is ready for a game.
    AskReady = 0,
    /// The game with this name begins.
    NewGame(String, CardSet) = 1,
    /// These seats won.
    GameOver(#[wire(as = Vec<u8>, max = MOST)] Vec<usize>) = 2,
    /// Who has each seat.
    Players(#[wire(as = Seating)] Vec<Player>) = 3,
    /// Each team's score after the hand with this number.
    #[wire(as = ScoreSheet)]
    Scores(usize, Vec<Score>) = 4,
    /// How many tricks each seat has taken.
    Tricks(#[wire(until_end)] Vec<usize>) = 5,
    /// Asks the host for the options.
    ChooseOptions(#[wire(max = MOST)] Vec<Prompt>) = 6,
    /// The hand with this number is dealt by this seat.
    NewHand(#[wire(as = HandNumber)] usize, #[wire(as = u8)] usize) = 7,
    /// The trump suit.
    Trump(i8) = 8,
    /// A seat's cards.
    Hand(#[wire(as = u8)] usize, #[wire(max = MOST)] Vec<Card>) = 9,
    /// The seats whose bids are awaited, and those whose cards are.
    Status(#[wire(as = SeatBits)] Vec<usize>, #[wire(as = SeatBits)] Vec<usize>) = 10,
    /// Asks for one of these bids, each with its short and long name.
    AskBid(#[wire(max = MOST)] Vec<(Bid, String, String)>) = 11,
    /// A seat's bid.
    Bid(#[wire(as = u8)] usize, Bid) = 12,
    /// Asks for one of these cards from this seat's hand, which in Bridge and Suaro can be another's.
    AskPlay(#[wire(as = u8)] usize, #[wire(max = MOST)] Vec<Card>) = 13,
    /// Says why a card was refused, and asks for another.
    BadPlay(String) = 14,
    /// A seat played a card.
    Play(#[wire(as = u8)] usize, Card) = 15,
    /// This seat takes the trick.
    Trick(#[wire(as = u8)] usize) = 16,
    /// The card that each seat has on the table.
    Table(#[wire(until_end)] Vec<Card>) = 17,
    /// A text, after the mark that says what it is.
    Text(String, String) = 18,
    /// The lines to show by a seat.
    Label(#[wire(as = u8)] usize, String) = 19,
    /// Some cards for each seat, after the mark that says what they are.
    CardList(String, #[wire(until_end)] Vec<Vec<Card>>) = 20,
    /// Bytes that each game lays out in its own way, and that no client needs.
    Specific(#[wire(until_end)] Vec<u8>) = 21,
}

/// Who has a seat. An original server's Suaro also has seats that only hold cards, such as its kitty.
#[derive(Clone, Debug, PartialEq, Eq, Field)]
pub struct Player {
    /// The seat. One that only holds cards reads as a bot's with its name.
    #[wire(as = NamedSeat)]
    pub seat: Seat,
    /// Its number at the table, not rotated, if somebody plays it.
    #[wire(as = i32)]
    pub number: Option<usize>,
    /// Its team, likewise.
    #[wire(as = i32)]
    pub team: Option<usize>,
}

/// An option as a client is asked for it. With a single label it is a switch.
#[derive(Clone, Debug, PartialEq, Eq, Field)]
#[wire(as = SentPrompt)]
pub struct Prompt {
    /// The heading to show it under.
    pub group: String,
    /// The value unless another is chosen.
    pub default: usize,
    /// What each value means.
    pub labels: Vec<String>,
}
