//! What all trick-taking games share: dealing, bidding in turn, following suit, and taking tricks.

use ggzdmod::referee::Context;
use serde::{Deserialize, Serialize};

use crate::card::{ACE, Bid, CLUBS, Card, DIAMONDS, SPADES};
use crate::options::Options;
use crate::variants::Variant;

/// The cards of a trick, each with the seat that played it, in the order of play.
pub type Trick = Vec<(usize, Card)>;

/// A team's running total, followed by any figures that the game keeps beside it.
pub type Score = Vec<i32>;

/// A game in progress. This is what a savegame holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Match {
    /// The table's choices.
    pub options: Options,
    /// Each team's score after each finished hand.
    pub sheet: Vec<Vec<Score>>,
    /// The seat that dealt this hand.
    pub dealer: usize,
    /// The seat that bids or plays next.
    pub turn: usize,
    /// Each seat's part in this hand.
    pub seats: Vec<Hand>,
    /// This hand's finished tricks.
    pub tricks: Vec<Trick>,
    /// The trick that is being played.
    pub table: Trick,
}

/// One seat's part in a hand.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hand {
    /// The cards that it still holds, sorted.
    pub cards: Vec<Card>,
    /// Its bid.
    pub bid: Option<Bid>,
    /// Whether its own player has yet to see the cards.
    pub is_face_down: bool,
}

impl Match {
    /// A game with its first hand dealt.
    pub fn new(rules: &dyn Variant, seats: usize, options: Options, ctx: &mut Context) -> Self {
        let mut game =
            Self { options, dealer: ctx.below(seats), seats: vec![Hand::default(); seats], ..Self::default() };
        game.deal(rules, ctx);
        game
    }

    /// Has the next seat deal a hand. If the cards do not go round, the lowest diamonds and clubs are left
    /// out, which score in no game.
    pub fn deal(&mut self, rules: &dyn Variant, ctx: &mut Context) {
        let faces = |deck| (CLUBS..=SPADES).flat_map(move |suit| (2..=ACE).map(move |face| Card { face, suit, deck }));
        let mut pack: Vec<Card> = (0..rules.decks(&self.options)).flat_map(faces).collect();
        let each = pack.len() / self.seats.len();
        pack.sort_by_key(|card| {
            (card.suit != DIAMONDS && card.suit != CLUBS, card.face, card.deck, card.suit == CLUBS)
        });
        pack.drain(..pack.len() % self.seats.len());
        let mut pack = ctx.shuffled(pack);
        let is_face_down = rules.deals_face_down(&self.options);
        for (hand, cards) in self.seats.iter_mut().zip(pack.chunks_mut(each)) {
            cards.sort_by_key(|card| card.order());
            *hand = Hand { cards: cards.to_vec(), bid: None, is_face_down };
        }
        self.dealer = self.after(self.dealer);
        self.tricks = Vec::new();
        self.table = Vec::new();
        self.turn = rules.first_seat(self);
    }

    /// Deals the cards that a seat cannot see anew, among those who hold them.
    pub fn redeal(&mut self, viewer: usize, ctx: &mut Context) {
        let unseen: Vec<usize> = (0..self.seats.len()).filter(|&seat| !self.shows(Some(viewer), seat)).collect();
        let mut pack = ctx.shuffled(unseen.iter().flat_map(|&seat| self.seats[seat].cards.clone()));
        for seat in unseen {
            let cards = &mut self.seats[seat].cards;
            *cards = pack.split_off(pack.len() - cards.len());
            cards.sort_by_key(|card| card.order());
        }
    }

    /// Whether the result may count: its options say so, and they show nobody a hand that is not theirs.
    pub fn may_be_rated(&self) -> bool {
        self.options.is_on("rated_game") && self.options.is_on("blind_spectators") && !self.options.is_on("open_hands")
    }

    /// Whether the player in a seat, or a spectator, may see a seat's cards.
    pub fn shows(&self, viewer: Option<usize>, seat: usize) -> bool {
        match viewer {
            _ if self.options.is_on("open_hands") => true,
            Some(viewer) => viewer == seat && !self.seats[seat].is_face_down,
            None => !self.options.is_on("blind_spectators"),
        }
    }

    /// The seat whose turn follows that of `seat`.
    pub fn after(&self, seat: usize) -> usize {
        (seat + 1) % self.seats.len()
    }

    /// Whether bids are still being made.
    pub fn is_bidding(&self, rules: &dyn Variant) -> bool {
        rules.bidding().is_some() && self.seats.iter().any(|hand| hand.bid.is_none())
    }

    /// Whether all cards of the hand have been played.
    pub fn is_hand_over(&self) -> bool {
        self.seats.iter().all(|hand| hand.cards.is_empty())
    }

    /// The cards of the seat whose turn it is.
    pub fn hand(&self) -> &[Card] {
        &self.seats[self.turn].cards
    }

    /// The suit that was led to this trick.
    pub fn led(&self) -> Option<i8> {
        self.table.first().map(|(_, card)| card.suit)
    }

    /// Why the seat whose turn it is may not play this card of theirs.
    pub fn objection(&self, rules: &dyn Variant, card: Card) -> Option<&'static str> {
        let can_follow = self.hand().iter().any(|held| Some(held.suit) == self.led());
        if can_follow {
            (Some(card.suit) != self.led()).then_some("You must follow suit.")
        } else {
            rules.objection(self, card)
        }
    }

    /// The cards that the seat whose turn it is may play.
    pub fn legal_cards(&self, rules: &dyn Variant) -> Vec<Card> {
        self.hand().iter().copied().filter(|&card| self.objection(rules, card).is_none()).collect()
    }

    /// Makes a bid that was on offer. Any bid turns the bidder's cards up, and a final one passes the turn.
    pub fn bid(&mut self, bid: Bid, is_final: bool) {
        self.seats[self.turn].is_face_down = false;
        if is_final {
            self.seats[self.turn].bid = Some(bid);
            self.turn = self.after(self.turn);
        }
    }

    /// Plays a legal card, and gives the seat that takes the trick if that completes it. The last
    /// trick also puts the hand's scores on the sheet.
    pub fn play(&mut self, rules: &dyn Variant, card: Card) -> Option<usize> {
        self.seats[self.turn].cards.retain(|held| *held != card);
        self.table.push((self.turn, card));
        if self.table.len() < self.seats.len() {
            self.turn = self.after(self.turn);
            return None;
        }
        self.turn = best_of(&self.table, rules.trump())?.0;
        self.tricks.push(std::mem::take(&mut self.table));
        if self.is_hand_over() {
            self.sheet.push(rules.score(self));
        }
        Some(self.turn)
    }

    /// The tricks that a seat has taken in this hand.
    pub fn taken_by(&self, rules: &dyn Variant, seat: usize) -> impl Iterator<Item = &Trick> {
        let trump = rules.trump();
        self.tricks.iter().filter(move |trick| best_of(trick, trump).is_some_and(|(taker, _)| taker == seat))
    }

    /// The cards of this hand's finished tricks.
    pub fn played(&self) -> impl Iterator<Item = Card> {
        self.tricks.iter().flatten().map(|&(_, card)| card)
    }

    /// Each team's score after the last finished hand.
    pub fn totals(&self, rules: &dyn Variant) -> Vec<Score> {
        self.sheet
            .last()
            .cloned()
            .unwrap_or_else(|| vec![vec![0; 1 + rules.extra_scores()]; rules.teams(self.seats.len())])
    }

    /// The winning seats, if the game is over.
    pub fn winners(&self, rules: &dyn Variant) -> Option<Vec<usize>> {
        self.is_hand_over().then(|| rules.winners(self)).flatten()
    }
}

/// The highest trump, or else the highest card of the suit led. Of two equal cards it is the earlier.
pub fn best_of(trick: &[(usize, Card)], trump: i8) -> Option<(usize, Card)> {
    let led = trick.first()?.1.suit;
    trick.iter().copied().rev().max_by_key(|(_, card)| (card.suit == trump, card.suit == led, card.face))
}
