//! The hard bot. It deals the cards that it cannot see in many ways, and tries each of its own in each deal,
//! with everyone playing the hand out as the medium bot would.

use ggzdmod::referee::Context;

use crate::card::Card;
use crate::engine::Match;
use crate::variants::Variant;

/// A count and not a time, so that a seeded game is the same on every machine.
const DEALS: usize = 40;

pub fn best_card(rules: &dyn Variant, game: &Match, legal: &[Card], ctx: &mut Context) -> Option<Card> {
    let usual = rules.bot_card(game, legal)?;
    if legal.len() == 1 {
        return Some(usual);
    }
    let mut merits = vec![0; legal.len()];
    for _ in 0..DEALS {
        let mut deal = game.clone();
        deal.redeal(game.turn, ctx);
        for (merit, &card) in merits.iter_mut().zip(legal) {
            *merit += lead_of(rules, &played_out(rules, deal.clone(), card), game.turn);
        }
    }
    legal.iter().zip(merits).max_by_key(|&(&card, merit)| (merit, card == usual)).map(|(&card, _)| card)
}

fn played_out(rules: &dyn Variant, mut game: Match, first: Card) -> Match {
    game.play(rules, first);
    while !game.is_hand_over()
        && let Some(card) = rules.bot_card(&game, &game.legal_cards(rules))
    {
        game.play(rules, card);
    }
    game
}

/// How far a seat's team is ahead of each other team, in sum.
fn lead_of(rules: &dyn Variant, game: &Match, seat: usize) -> i32 {
    let totals = game.totals(rules);
    let own = totals[seat % totals.len()][0];
    let lead: i32 = totals.iter().map(|other| own - other[0]).sum();
    if rules.lowest_wins() { -lead } else { lead }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;
    use crate::variants::{ALL, questions};

    /// Seat 0's lead after one hand, in which all others play at the medium level.
    fn lead_in_hand(rules: &dyn Variant, seed: usize, is_hard: bool) -> i32 {
        let mut ctx = Context::new(seed);
        let options = Options(questions(rules).iter().map(|each| (each.key.to_owned(), each.default)).collect());
        let mut game = Match::new(rules, 4, options, &mut ctx);
        while let Some(bidding) = rules.bidding().filter(|_| game.is_bidding(rules)) {
            let bid = bidding.bot_bid(&game, &bidding.offers(&game)).unwrap();
            game.bid(bid, bidding.is_final(bid));
        }
        while !game.is_hand_over() {
            let legal = game.legal_cards(rules);
            let card = if is_hard && game.turn == 0 {
                best_card(rules, &game, &legal, &mut ctx)
            } else {
                rules.bot_card(&game, &legal)
            };
            game.play(rules, card.unwrap());
        }
        lead_of(rules, &game, 0)
    }

    #[test]
    fn the_hard_bot_makes_more_of_the_same_hands_than_the_medium_one() {
        for rules in ALL {
            let [medium, hard] =
                [false, true].map(|is_hard| (0..30).map(|seed| lead_in_hand(rules, seed, is_hard)).sum::<i32>());
            assert!(hard > medium, "{}: {hard} against {medium}", rules.name());
        }
    }
}
