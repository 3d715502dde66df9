//! The offers that wait for an answer.

use std::collections::BTreeSet;

use ggz_proto::lobby::Act;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Offers {
    pub open: Option<Offer>,
    /// The seats that have made an offer since their last move. One each keeps anyone from nagging.
    spent: BTreeSet<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Offer {
    pub act: Act,
    /// The first of them has made it.
    pub agreed: Vec<usize>,
}

impl Offers {
    /// Whether this seat may make or accept such an offer now.
    pub fn allow(&self, act: Act, seat: usize) -> bool {
        match &self.open {
            Some(offer) => offer.act == act && !offer.agreed.contains(&seat),
            None => !self.spent.contains(&seat),
        }
    }

    /// Gives the seat that made the offer, if all of `needed` have now agreed.
    pub fn agree(&mut self, act: Act, seat: usize, needed: &[usize]) -> Option<usize> {
        if self.open.is_none() {
            self.spent.insert(seat);
        }
        self.open.get_or_insert(Offer { act, agreed: Vec::new() }).agreed.push(seat);
        let accepted = self.open.take_if(|offer| needed.iter().all(|seat| offer.agreed.contains(seat)))?;
        accepted.agreed.first().copied()
    }

    /// To play on is to say no. A draw may be offered along with one's own move.
    pub fn note_move(&mut self, seat: usize) {
        self.spent.remove(&seat);
        self.open.take_if(|offer| offer.act != Act::Draw || !offer.agreed.contains(&seat));
    }
}
