//! Spades: two partnerships bid their tricks, and spades are trump.

use std::ops::RangeInclusive;

use super::{Bidding, Variant};
use crate::card::{ACE, Bid, CLUBS, Card, KING, NO_SUIT, QUEEN, SPADES};
use crate::engine::{Match, Score};
use crate::options::{Options, Question};

const TRICKS: i8 = 13;
const NIL: Bid = Bid { tricks: 0, suit: NO_SUIT, kind: 1 };
const LOOK: Bid = Bid { tricks: -1, suit: NO_SUIT, kind: 2 };
const BLIND_NIL: Bid = Bid { tricks: 0, suit: NO_SUIT, kind: 3 };

/// The values of `bid_variant`.
const BID_SPADES_HELD: usize = 1;
const ALL_BID_BLIND: usize = 2;

const QUESTIONS: [Question; 11] = [
    Question::new(
        "nil_tricks_count",
        "Nil",
        2,
        &["A nil's tricks count for the partner", "A nil's tricks are bags and points", "A nil's tricks are only bags"],
    ),
    Question::new("zero_bids", "Bidding", 1, &["A plain 0 may be bid"]),
    Question::new("unmakeable_bids", "Bidding", 0, &["A team may bid over 13"]),
    Question::new(
        "minimum_bid",
        "Bidding",
        0,
        &["No least team bid", "Least team bid 1", "Least team bid 2", "Least team bid 3", "Least team bid 4"],
    ),
    Question::new(
        "bid_variant",
        "Bidding",
        0,
        &["Normal bidding", "Bid the spades held, or nil", "All bid blind nil, for 200"],
    ),
    Question::new("variant301", "Gameover", 0, &["A final score over 301 is negative"]),
    Question::new("low_score_loses", "Gameover", 1, &["-200 ends the game"]),
    Question::new(
        "target_score",
        "Gameover",
        2,
        &["Game to 100", "Game to 250", "Game to 500", "Game to 1000", "No target score"],
    ),
    Question::new(
        "max_hands",
        "Gameover",
        0,
        &["No limit on hands", "One hand", "At most 3 hands", "At most 6 hands", "At most 8 hands", "At most 10 hands"],
    ),
    Question::new("double_nil", "Nil", 0, &["No blind nil", "Blind nil for 100", "Blind nil for 200"]),
    Question::new("nil_value", "Nil", 2, &["No nil", "Nil for 50", "Nil for 100"]),
];

/// The game of Spades.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spades;

impl Variant for Spades {
    fn name(&self) -> &'static str {
        "spades"
    }

    fn title(&self) -> &'static str {
        "Spades"
    }

    fn article(&self) -> &'static str {
        "Spades_(card_game)"
    }

    fn seats(&self) -> RangeInclusive<usize> {
        4..=4
    }

    fn own_questions(&self) -> &'static [Question] {
        &QUESTIONS
    }

    fn bidding(&self) -> Option<&dyn Bidding> {
        Some(self)
    }

    fn teams(&self, _seats: usize) -> usize {
        2
    }

    fn trump(&self, _game: &Match) -> i8 {
        SPADES
    }

    fn deals_face_down(&self, options: &Options) -> bool {
        options.is_on("double_nil") || options.get("bid_variant") == ALL_BID_BLIND
    }

    fn extra_scores(&self) -> usize {
        1
    }

    fn objection(&self, game: &Match, card: Card) -> Option<&'static str> {
        let may_lead_spades =
            game.played().any(|played| played.suit == SPADES) || game.hand().iter().all(|held| held.suit == SPADES);
        (game.table.is_empty() && card.suit == SPADES && !may_lead_spades).then_some("Spades have not been broken yet.")
    }

    fn score(&self, game: &Match) -> Vec<Score> {
        let score_team = |(team, before): (usize, &Score)| {
            let mut score = before[0];
            let mut bags = before[1];
            let mut contract = 0;
            let mut made = 0;
            for seat in [team, team + 2] {
                let bid = game.seats[seat].bid.unwrap_or_default();
                let tricks = self.tricks_of(game, seat);
                contract += i32::from(bid.tricks);
                let stake = stake(&game.options, bid);
                score += stake.map_or(0, |stake| if tricks == 0 { stake } else { -stake });
                match (stake, game.options.get("nil_tricks_count")) {
                    (None, _) | (_, 0) => made += tricks,
                    (_, 1) => (score, bags) = (score + tricks, bags + tricks),
                    _ => bags += tricks,
                }
            }
            let over = made - contract;
            (score, bags) =
                if over < 0 { (score - 10 * contract, bags) } else { (score + 10 * contract + over, bags + over) };
            vec![score - 100 * (bags / 10), bags % 10]
        };
        game.totals(self).iter().enumerate().map(score_team).collect()
    }

    fn winners(&self, game: &Match) -> Option<Vec<usize>> {
        let (options, totals) = (&game.options, game.totals(self));
        let scores = [totals[0][0], totals[1][0]];
        let target = options.pick("target_score", &[100, 250, 500, 1000]).unwrap_or(i32::MAX);
        let is_decided =
            scores.iter().any(|&score| score >= target || options.is_on("low_score_loses") && score <= -200);
        let is_last_hand =
            options.pick("max_hands", &[usize::MAX, 1, 3, 6, 8, 10]).is_some_and(|most| game.sheet.len() >= most);
        let finals = scores.map(|score| if options.is_on("variant301") && score > 301 { -score } else { score });
        (is_decided && scores[0] != scores[1] || is_last_hand)
            .then(|| (0..4).filter(|seat| finals[seat % 2] >= finals[1 - seat % 2]).collect())
    }

    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card> {
        let (me, partner) = (game.turn, (game.turn + 2) % 4);
        let is_nil = |seat: usize| game.seats[seat].bid.is_some_and(|bid| stake(&game.options, bid).is_some());
        let takes = |card: &Card| game.would_lead_trick(self, *card);
        let strength = |card: &Card| (card.suit == SPADES, card.face);
        let winning = legal.iter().copied().filter(takes);
        let losing = legal.iter().copied().filter(|card| !takes(card));
        let lowest = legal.iter().copied().min_by_key(strength);
        let needed: i32 = [me, partner]
            .map(|seat| i32::from(game.seats[seat].bid.unwrap_or_default().tricks) - self.tricks_of(game, seat))
            .iter()
            .sum();

        if is_nil(me) || needed <= 0 && !is_nil(partner) {
            return losing.max_by_key(strength).or(lowest);
        }
        let is_master = |card: &Card| {
            (card.face + 1..=ACE)
                .all(|face| game.played().chain(game.hand().iter().copied()).any(|seen| seen.is(face, card.suit)))
        };
        match game.best_of(self, &game.table) {
            Some((seat, card))
                if seat == partner && !is_nil(partner) && (game.table.len() == 3 || is_master(&card)) =>
            {
                lowest
            }
            Some(_) if game.table.len() == 3 || legal.iter().all(|card| Some(card.suit) != game.led(self)) => {
                winning.min_by_key(strength).or(lowest)
            }
            Some(_) => winning
                .clone()
                .find(is_master)
                .or(if game.table.len() == 2 { winning.max_by_key(strength) } else { None })
                .or(lowest),
            None => winning.filter(is_master).min_by_key(strength).or(lowest),
        }
    }

    fn progress(&self, game: &Match, seat: usize) -> String {
        game.seats[seat]
            .bid
            .map(|bid| format!("Tricks: {} of {}", self.tricks_of(game, seat), self.names(bid).0))
            .unwrap_or_default()
    }

    fn specific(&self, game: &Match, awaited: Option<usize>) -> Option<Vec<i32>> {
        let turn = game.turn as i32;
        let tricks = (0..4).map(|seat| self.tricks_of(game, seat));
        Some(
            game.totals(self)
                .concat()
                .into_iter()
                .chain(tricks)
                .chain([turn, turn, awaited.map_or(-1, |seat| seat as i32)])
                .collect(),
        )
    }
}

impl Bidding for Spades {
    fn offers(&self, game: &Match) -> Vec<Bid> {
        let options = &game.options;
        let partners = game.seats[(game.turn + 2) % 4].bid.map(|bid| bid.tricks);
        // Only a team's second bidder has to bring it up to the least bid.
        let owed = partners.map_or(0, |tricks| options.get("minimum_bid") as i8 - tricks);
        let most = if options.is_on("unmakeable_bids") { TRICKS } else { TRICKS - partners.unwrap_or(0) };
        let numbers = match options.get("bid_variant") {
            ALL_BID_BLIND => return vec![BLIND_NIL],
            _ if game.seats[game.turn].is_face_down => {
                return [LOOK].into_iter().chain((owed <= 0).then_some(BLIND_NIL)).collect();
            }
            BID_SPADES_HELD => count(game.hand(), SPADES)..=count(game.hand(), SPADES),
            _ => owed.max(i8::from(!options.is_on("zero_bids")))..=most,
        };
        let offers: Vec<Bid> =
            numbers.map(Bid::number).chain((options.is_on("nil_value") && owed <= 0).then_some(NIL)).collect();
        if offers.is_empty() { vec![Bid::number(most)] } else { offers }
    }

    fn names(&self, bid: Bid) -> (String, String) {
        let (short, long) = match bid {
            NIL => ("nil", "Nil: take no trick"),
            LOOK => ("look", "Look at my cards"),
            BLIND_NIL => ("blind", "Blind nil: take no trick, unseen"),
            _ => return (bid.tricks.to_string(), format!("Take {} of the tricks", bid.tricks)),
        };
        (short.into(), long.into())
    }

    /// Any bid turns the bidder's cards up, and one who has only looked bids again.
    fn make(&self, game: &mut Match, bid: Bid) {
        game.seats[game.turn].is_face_down = false;
        if bid != LOOK {
            game.seats[game.turn].bid = Some(bid);
            game.turn = game.after(game.turn);
        }
    }

    /// Counts high cards that are guarded, long spades, and chances to trump, in half tricks.
    fn bot_bid(&self, game: &Match, offers: &[Bid]) -> Option<Bid> {
        if game.seats[game.turn].is_face_down {
            return offers.first().copied();
        }
        let hand = game.hand();
        let honour = |card: &Card| match (card.face, count(hand, card.suit)) {
            (ACE, _) => 2,
            (KING, 2..) | (QUEEN, 3..) if card.suit == SPADES => 2,
            (KING, 2..=4) => 2,
            (QUEEN, 3..=4) => 1,
            _ => 0,
        };
        let ruffs: i8 = (CLUBS..SPADES).map(|suit| (2 - count(hand, suit)).max(0)).sum();
        let halves =
            hand.iter().map(honour).sum::<i8>() + 2 * (count(hand, SPADES) - 3).max(0) + ruffs.min(count(hand, SPADES));
        offers.iter().copied().min_by_key(|bid| (bid.kind, bid.tricks.abs_diff((halves / 2).max(1))))
    }
}

impl Spades {
    fn tricks_of(&self, game: &Match, seat: usize) -> i32 {
        game.taken_by(self, seat).count() as i32
    }
}

/// What a nil wins or loses.
fn stake(options: &Options, bid: Bid) -> Option<i32> {
    match bid {
        NIL => Some(50 * options.get("nil_value") as i32),
        BLIND_NIL if options.get("bid_variant") == ALL_BID_BLIND => Some(200),
        BLIND_NIL => Some(100 * options.get("double_nil") as i32),
        _ => None,
    }
}

fn count(cards: &[Card], suit: i8) -> i8 {
    cards.iter().filter(|card| card.suit == suit).count() as i8
}
