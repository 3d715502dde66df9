//! Giving cards away, for which the protocol has no messages. Each card is asked for as a bid, which any client can make.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::card::{Bid, Card};
use crate::engine::Match;
use crate::protocol::{GIFT, TAKE_BACK_GIFT};
use crate::variants::Variant;

/// The cards that each seat has picked so far. The referee gets them as one move, when there are enough.
#[derive(Default, Serialize, Deserialize)]
pub struct Gifts(BTreeMap<usize, Vec<Card>>);

impl Gifts {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// A seat's cards without those that it has picked.
    pub fn kept_by(&self, game: &Match, seat: usize) -> Vec<Card> {
        game.seats[seat].cards.iter().copied().filter(|card| !self.picked_by(seat).contains(card)).collect()
    }

    pub fn offers(&self, rules: &dyn Variant, game: &Match, seat: usize) -> Vec<(Bid, String, String)> {
        let verb = if rules.receiver(game, seat).is_some() { "Pass" } else { "Discard" };
        let offer = |card: Card| {
            let bid = Bid { tricks: card.face, suit: card.suit, kind: GIFT + card.deck };
            (bid, card.label().to_uppercase(), format!("{verb} the {}", card.in_words()))
        };
        let undo = |card: &Card| (TAKE_BACK_GIFT, "undo".to_owned(), format!("Keep the {}", card.in_words()));
        self.kept_by(game, seat).into_iter().map(offer).chain(self.picked_by(seat).last().map(undo)).collect()
    }

    /// Takes the offer with this index, and gives the whole gift if that completes it.
    pub fn pick(&mut self, game: &Match, seat: usize, index: i32) -> Option<Vec<Card>> {
        let kept = self.kept_by(game, seat);
        let picked = self.0.entry(seat).or_default();
        let offers = kept.len() + usize::from(!picked.is_empty());
        match kept.get(index.rem_euclid(offers as i32) as usize) {
            Some(&card) => picked.push(card),
            None => picked.truncate(picked.len() - 1),
        }
        let hand = &game.seats[seat];
        (picked.len() == hand.owes).then(|| hand.cards.iter().copied().filter(|card| picked.contains(card)).collect())
    }

    fn picked_by(&self, seat: usize) -> &[Card] {
        self.0.get(&seat).map_or(&[], Vec::as_slice)
    }
}
