//! The hard bot. It deals the cards that it cannot see in many ways, and tries each of its own in each deal,
//! with everyone playing the hand out as the medium bot would.

use ggzdmod::referee::Context;

use crate::card::Card;
use crate::engine::Match;
use crate::variants::Variant;

/// A count and not a time, so that a seeded game is the same on every machine.
const DEALS: usize = 40;

/// Against one of a variant's margin.
const WORTH_OF_A_POINT: i32 = 20;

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
            let end = played_out(rules, deal.clone(), card);
            *merit += WORTH_OF_A_POINT * lead_of(rules, &end, game.turn) + rules.margin(&end, game.turn);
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
