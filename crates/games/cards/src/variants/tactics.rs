//! Plain card play for a bot, in any game with trumps.

use super::Variant;
use crate::card::Card;
use crate::engine::Match;

/// Tries to have its side take the trick, for as little as that costs.
pub fn take(rules: &dyn Variant, game: &Match, legal: &[Card]) -> Option<Card> {
    let cost = |card: &Card| cost_of(rules, game, *card);
    let cheapest = legal.iter().copied().min_by_key(cost);
    let winning = legal.iter().copied().filter(|&card| game.would_lead_trick(rules, card));
    if legal.len() == 1 || winning.clone().next().is_none() {
        return cheapest;
    }
    let unseen = unseen(rules, game);
    let surely_winning = winning.clone().filter(|&card| is_master(rules, game, card, &unseen)).min_by_key(cost);
    let Some((_, best)) = game.best_of(rules, &game.table) else { return surely_winning.or(cheapest) };
    let is_trumping = Some(rules.suit_of(game, best)) != game.led(rules) || !can_follow(rules, game, legal);
    if is_partners_trick(rules, game) {
        cheapest
    } else if game.is_last_to_play() || is_trumping {
        winning.min_by_key(cost).or(cheapest)
    } else if game.table.len() == 1 {
        // Second hand plays low, and third hand high.
        surely_winning.or(cheapest)
    } else {
        surely_winning.or(winning.max_by_key(cost)).or(cheapest)
    }
}

/// Tries not to take the trick, and to be rid of a card that might take a later one.
pub fn duck(rules: &dyn Variant, game: &Match, legal: &[Card]) -> Option<Card> {
    let cost = |card: &Card| cost_of(rules, game, *card);
    let losing = legal.iter().copied().filter(|&card| !game.would_lead_trick(rules, card));
    losing.max_by_key(cost).or(legal.iter().copied().min_by_key(cost))
}

/// Whether the partner of the seat whose turn it is has the trick, and is likely to keep it.
pub fn is_partners_trick(rules: &dyn Variant, game: &Match) -> bool {
    let teams = rules.teams(game.seats.len());
    game.best_of(rules, &game.table).is_some_and(|(seat, card)| {
        seat % teams == game.turn % teams
            && (game.is_last_to_play() || is_master(rules, game, card, &unseen(rules, game)))
    })
}

/// The cards that the seat whose turn it is neither holds nor has seen in a finished trick.
fn unseen(rules: &dyn Variant, game: &Match) -> Vec<Card> {
    let bit = |card: Card| 1_u64 << (16 * card.suit + card.face);
    let seen = game.played().chain(game.hand().iter().copied()).fold(0, |seen, card| seen | bit(card));
    let mut pack = rules.pack(game);
    pack.retain(|&card| seen & bit(card) == 0);
    pack
}

fn is_master(rules: &dyn Variant, game: &Match, card: Card, unseen: &[Card]) -> bool {
    let (suit, strength) = (rules.suit_of(game, card), rules.strength(game, card));
    !unseen.iter().any(|&other| rules.suit_of(game, other) == suit && rules.strength(game, other) > strength)
}

fn can_follow(rules: &dyn Variant, game: &Match, legal: &[Card]) -> bool {
    legal.iter().any(|&card| Some(rules.suit_of(game, card)) == game.led(rules))
}

pub fn cost_of(rules: &dyn Variant, game: &Match, card: Card) -> (bool, i8) {
    (rules.suit_of(game, card) == rules.trump(game), rules.strength(game, card))
}
