//! What all trick-taking games share: dealing, bidding, giving cards away, following suit, and taking tricks.

use ggzdmod::referee::Context;
use serde::{Deserialize, Serialize};

use crate::card::{Bid, Card};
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
    /// This hand's trump suit, in a game in which that changes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trump: Option<i8>,
    /// The card that everyone has been shown for it, which may be in a hand.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub turned_up: Option<Card>,
    /// The cards that lie face down, and are not played in this hand.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stock: Vec<Card>,
    /// How many have passed, in a game whose bidding can go round twice.
    #[serde(default)]
    pub passes: usize,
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
    /// How many cards it must give away before play goes on.
    #[serde(default)]
    pub owes: usize,
    /// Whether it takes no part in the tricks.
    #[serde(default)]
    pub sits_out: bool,
}

/// What a hand waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// A bid, from the seat whose turn it is.
    Bidding,
    /// Cards, from all the seats that owe some.
    Giving,
    /// A card, from the seat whose turn it is.
    Playing,
}

impl Hand {
    /// Takes these cards in.
    pub fn add(&mut self, cards: impl IntoIterator<Item = Card>) {
        self.cards.extend(cards);
        self.cards.sort_by_key(|card| card.order());
    }
}

impl Match {
    /// A game with its first hand dealt.
    pub fn new(rules: &dyn Variant, seats: usize, options: Options, ctx: &mut Context) -> Self {
        let mut game =
            Self { options, dealer: ctx.below(seats), seats: vec![Hand::default(); seats], ..Self::default() };
        game.deal(rules, ctx);
        game
    }

    /// Has the next seat deal a hand.
    pub fn deal(&mut self, rules: &dyn Variant, ctx: &mut Context) {
        let mut pack = ctx.shuffled(rules.pack(self));
        let each = rules.hand_size(self).unwrap_or(pack.len() / self.seats.len());
        self.stock = pack.split_off(each * self.seats.len());
        let is_face_down = rules.deals_face_down(&self.options);
        for (hand, cards) in self.seats.iter_mut().zip(pack.chunks(each)) {
            *hand = Hand { is_face_down, ..Hand::default() };
            hand.add(cards.iter().copied());
        }
        self.dealer = self.after(self.dealer);
        (self.tricks, self.table, self.trump, self.turned_up, self.passes) = Default::default();
        rules.begin_hand(self, pack[each * (self.dealer + 1) - 1]);
        self.turn = rules.first_seat(self);
    }

    /// Deals the cards that a seat cannot see anew, among those who hold them and the stock.
    pub fn redeal(&mut self, viewer: usize, ctx: &mut Context) {
        let unseen: Vec<usize> = (0..self.seats.len()).filter(|&seat| !self.shows(Some(viewer), seat)).collect();
        let turned_up = self.turned_up;
        let is_unknown = |card: &Card| Some(*card) != turned_up;
        let held = unseen.iter().flat_map(|&seat| &self.seats[seat].cards).copied().filter(is_unknown);
        self.stock = ctx.shuffled(held.chain(self.stock.iter().copied()));
        for seat in unseen {
            let hand = &mut self.seats[seat];
            let count = hand.cards.extract_if(.., |card| is_unknown(card)).count();
            hand.add(self.stock.drain(self.stock.len() - count..));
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
        let next = (seat + 1) % self.seats.len();
        if self.seats[next].sits_out { self.after(next) } else { next }
    }

    /// What the hand waits for.
    pub fn stage(&self, rules: &dyn Variant) -> Stage {
        if rules.bidding().is_some_and(|bidding| bidding.is_open(self)) {
            Stage::Bidding
        } else if self.seats.iter().any(|hand| hand.owes > 0) {
            Stage::Giving
        } else {
            Stage::Playing
        }
    }

    /// Whether no cards are left: all have been played, or the hand has been thrown in.
    pub fn is_hand_over(&self) -> bool {
        self.seats.iter().all(|hand| hand.cards.is_empty())
    }

    /// Whether the next card completes the trick.
    pub fn is_last_to_play(&self) -> bool {
        self.table.first().is_some_and(|&(leader, _)| self.after(self.turn) == leader)
    }

    /// The cards of the seat whose turn it is.
    pub fn hand(&self) -> &[Card] {
        &self.seats[self.turn].cards
    }

    /// The suit that was led to this trick.
    pub fn led(&self, rules: &dyn Variant) -> Option<i8> {
        self.table.first().map(|&(_, card)| rules.suit_of(self, card))
    }

    /// Why the seat whose turn it is may not play this card of theirs.
    pub fn objection(&self, rules: &dyn Variant, card: Card) -> Option<&'static str> {
        let led = self.led(rules);
        let follows = |card: &Card| Some(rules.suit_of(self, *card)) == led;
        if !follows(&card) && self.hand().iter().any(follows) {
            return Some("You must follow suit.");
        }
        rules.objection(self, card)
    }

    /// The cards that the seat whose turn it is may play.
    pub fn legal_cards(&self, rules: &dyn Variant) -> Vec<Card> {
        self.hand().iter().copied().filter(|&card| self.objection(rules, card).is_none()).collect()
    }

    /// Moves the cards that each seat owed to where they go.
    pub fn give(&mut self, rules: &dyn Variant, gifts: &[(usize, &[Card])]) {
        for &(seat, cards) in gifts {
            self.seats[seat].cards.retain(|held| !cards.contains(held));
            self.seats[seat].owes = 0;
            match rules.receiver(self, seat) {
                Some(receiver) => self.seats[receiver].add(cards.iter().copied()),
                None => self.stock.extend(cards),
            }
        }
        self.turn = rules.first_seat(self);
    }

    /// Plays a legal card, and gives the seat that takes the trick if that completes it. The last
    /// trick also puts the hand's scores on the sheet.
    pub fn play(&mut self, rules: &dyn Variant, card: Card) -> Option<usize> {
        let is_last = self.is_last_to_play();
        self.seats[self.turn].cards.retain(|held| *held != card);
        self.table.push((self.turn, card));
        if !is_last {
            self.turn = self.after(self.turn);
            return None;
        }
        self.turn = self.best_of(rules, &self.table)?.0;
        self.tricks.push(std::mem::take(&mut self.table));
        if self.is_hand_over() {
            self.sheet.push(rules.score(self));
        }
        Some(self.turn)
    }

    /// The highest trump, or else the highest card of the suit led. Of two equal cards it is the earlier.
    pub fn best_of(&self, rules: &dyn Variant, trick: &[(usize, Card)]) -> Option<(usize, Card)> {
        let led = rules.suit_of(self, trick.first()?.1);
        trick.iter().copied().rev().max_by_key(|&(_, card)| self.power(rules, card, led))
    }

    /// Whether this card would be the best on the table, were it played now.
    pub fn would_lead_trick(&self, rules: &dyn Variant, card: Card) -> bool {
        let Some(led) = self.led(rules) else { return true };
        self.table.iter().all(|&(_, other)| self.power(rules, card, led) > self.power(rules, other, led))
    }

    /// The tricks that a seat has taken in this hand.
    pub fn taken_by<'a>(&'a self, rules: &'a dyn Variant, seat: usize) -> impl Iterator<Item = &'a Trick> {
        self.tricks.iter().filter(move |trick| self.best_of(rules, trick).is_some_and(|(taker, _)| taker == seat))
    }

    /// Those that a seat and its partner, who sits opposite, have taken.
    pub fn taken_by_pair<'a>(&'a self, rules: &'a dyn Variant, seat: usize) -> impl Iterator<Item = &'a Trick> {
        self.taken_by(rules, seat).chain(self.taken_by(rules, (seat + 2) % 4))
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

    /// Those totals, with what each team gains added.
    pub fn totals_after(&self, rules: &dyn Variant, gain: impl Fn(usize) -> i32) -> Vec<Score> {
        self.totals(rules).iter().enumerate().map(|(team, before)| vec![before[0] + gain(team)]).collect()
    }

    /// The seats of the teams with the highest total, if that has reached `target`.
    pub fn leaders_from(&self, rules: &dyn Variant, target: i32) -> Option<Vec<usize>> {
        let totals = self.totals(rules);
        let best = totals.iter().map(|score| score[0]).max().filter(|&best| best >= target)?;
        Some((0..self.seats.len()).filter(|seat| totals[seat % totals.len()][0] == best).collect())
    }

    /// The winning seats, if the game is over.
    pub fn winners(&self, rules: &dyn Variant) -> Option<Vec<usize>> {
        self.is_hand_over().then(|| rules.winners(self)).flatten()
    }

    fn power(&self, rules: &dyn Variant, card: Card, led: i8) -> (bool, bool, i8) {
        let suit = rules.suit_of(self, card);
        (suit == rules.trump(self), suit == led, rules.strength(self, card))
    }
}
