//! Cards and bids, which are their numbers on the wire.

use std::fmt;

use ggzdmod::wire::Field;
use serde::{Deserialize, Serialize};

/// ♣
pub const CLUBS: i8 = 0;
/// ♦
pub const DIAMONDS: i8 = 1;
/// ♥
pub const HEARTS: i8 = 2;
/// ♠
pub const SPADES: i8 = 3;
/// No suit, as a trump or in a bid.
pub const NO_SUIT: i8 = -2;

/// The face above 10.
pub const JACK: i8 = 11;
/// The face above the jack.
pub const QUEEN: i8 = 12;
/// The face above the queen.
pub const KING: i8 = 13;
/// The highest face.
pub const ACE: i8 = 14;

/// The pack of Spain and Portugal, in French suits.
pub const FORTY_FACES: [i8; 10] = [2, 3, 4, 5, 6, 7, JACK, QUEEN, KING, ACE];

/// These faces in each suit of so many decks.
pub fn pack_of(faces: impl IntoIterator<Item = i8> + Clone, decks: i8) -> Vec<Card> {
    let mut pack = Vec::new();
    for deck in 0..decks {
        for suit in CLUBS..=SPADES {
            pack.extend(faces.clone().into_iter().map(|face| Card { face, suit, deck }));
        }
    }
    pack
}

/// Such as `clubs`.
pub fn suit_name(suit: i8) -> &'static str {
    ["clubs", "diamonds", "hearts", "spades"].get(suit as usize).unwrap_or(&"no suit")
}

/// A playing card.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Field)]
#[serde(from = "[i8; 3]", into = "[i8; 3]")]
pub struct Card {
    /// From 2 to [`ACE`].
    pub face: i8,
    /// From [`CLUBS`] to [`SPADES`].
    pub suit: i8,
    /// Which deck it is from.
    pub deck: i8,
}

impl Card {
    /// The absence of a card.
    pub const NONE: Self = Self { face: -1, suit: -1, deck: -1 };

    /// A card whose face is not shown. It does not tell its deck either, which would say something of it.
    pub const HIDDEN: Self = Self { deck: 0, ..Self::NONE };

    /// Whether it has this face and suit.
    pub fn is(self, face: i8, suit: i8) -> bool {
        (self.face, self.suit) == (face, suit)
    }

    /// Its place in a sorted hand, in which the colours alternate.
    pub fn order(self) -> impl Ord {
        ([DIAMONDS, CLUBS, HEARTS, SPADES].iter().position(|&suit| suit == self.suit), self.face, self.deck)
    }

    /// What a player types for it, such as `10h` or `qs`.
    pub fn label(self) -> String {
        format!("{}{}", self.face_name().to_lowercase(), ["c", "d", "h", "s"].get(self.suit as usize).unwrap_or(&"?"))
    }

    /// Such as `queen of spades`.
    pub fn in_words(self) -> String {
        let court = ["jack", "queen", "king", "ace"].get(self.face.wrapping_sub(JACK) as usize);
        format!("{} of {}", court.map_or_else(|| self.face.to_string(), |&name| name.into()), suit_name(self.suit))
    }

    /// Its face as it is printed on it.
    pub fn face_name(self) -> String {
        ["J", "Q", "K", "A"]
            .get(self.face.wrapping_sub(JACK) as usize)
            .map_or_else(|| self.face.to_string(), |&letter| letter.into())
    }

    /// Its suit's symbol.
    pub fn symbol(self) -> &'static str {
        ["♣", "♦", "♥", "♠"].get(self.suit as usize).unwrap_or(&"?")
    }
}

impl fmt::Display for Card {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&(self.face_name() + self.symbol()))
    }
}

impl From<[i8; 3]> for Card {
    fn from([face, suit, deck]: [i8; 3]) -> Self {
        Self { face, suit, deck }
    }
}

impl From<Card> for [i8; 3] {
    fn from(card: Card) -> Self {
        [card.face, card.suit, card.deck]
    }
}

/// A bid. One that has not been made is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Field)]
#[wire(as = [i8; 4])]
pub struct Bid {
    /// How many tricks it promises.
    pub tricks: i8,
    /// The suit that it names.
    pub suit: i8,
    /// What else the game means by it.
    pub kind: i8,
}

impl Bid {
    /// A bid for so many tricks.
    pub fn number(tricks: i8) -> Self {
        Self { tricks, suit: NO_SUIT, kind: 0 }
    }
}
