//! Euchre, as it is played in North America: 24 cards, five tricks, and two jacks as the highest trumps.

use std::ops::RangeInclusive;

use super::{Bidding, Variant, tactics, trumps_in_words};
use crate::card::{ACE, Bid, CLUBS, Card, JACK, KING, NO_SUIT, SPADES, pack_of, suit_name};
use crate::engine::{Match, Score, Stage};
use crate::options::Question;

const SEATS: usize = 4;
const TRICKS: usize = 5;

/// The kinds of bid. All but the first name the trump suit.
const PASS: i8 = 0;
const WITH_PARTNER: i8 = 1;
const ALONE: i8 = 3;

const GROUP: &str = "Euchre Options";
const QUESTIONS: [Question; 2] = [
    Question::new("target", GROUP, 2, &["Game to 5", "Game to 7", "Game to 10"]),
    Question::new("stick_the_dealer", GROUP, 1, &["If all pass twice, the dealer must name a suit"]),
];

/// The game of Euchre.
#[derive(Clone, Copy, Debug, Default)]
pub struct Euchre;

impl Variant for Euchre {
    fn name(&self) -> &'static str {
        "euchre"
    }

    fn title(&self) -> &'static str {
        "Euchre"
    }

    fn article(&self) -> &'static str {
        "Euchre"
    }

    fn seats(&self) -> RangeInclusive<usize> {
        SEATS..=SEATS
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

    fn pack(&self, _game: &Match) -> Vec<Card> {
        pack_of(9..=ACE, 1)
    }

    fn hand_size(&self, _game: &Match) -> Option<usize> {
        Some(TRICKS)
    }

    fn begin_hand(&self, game: &mut Match, _dealers_last: Card) {
        game.turned_up = game.stock.pop();
    }

    fn suit_of(&self, game: &Match, card: Card) -> i8 {
        suit_under(self.trump(game), card)
    }

    fn strength(&self, game: &Match, card: Card) -> i8 {
        strength_under(self.trump(game), card)
    }

    fn score(&self, game: &Match) -> Vec<Score> {
        let (maker, bid) = maker(game).expect("a hand is played only once trumps are made");
        let (team, points) = match game.taken_by_pair(self, maker).count() {
            TRICKS if bid.kind == ALONE => (maker % 2, 4),
            TRICKS => (maker % 2, 2),
            3 | 4 => (maker % 2, 1),
            _ => (1 - maker % 2, 2),
        };
        game.totals_after(self, |each| if each == team { points } else { 0 })
    }

    fn winners(&self, game: &Match) -> Option<Vec<usize>> {
        game.leaders_from(self, game.options.pick("target", &[5, 7, 10])?)
    }

    fn bot_card(&self, game: &Match, legal: &[Card]) -> Option<Card> {
        tactics::take(self, game, legal)
    }

    fn bot_gift(&self, game: &Match, seat: usize) -> Vec<Card> {
        Vec::from_iter(game.seats[seat].cards.iter().copied().min_by_key(|&card| tactics::cost_of(self, game, card)))
    }

    fn progress(&self, game: &Match, seat: usize) -> String {
        let (hand, tricks) = (&game.seats[seat], game.taken_by(self, seat).count());
        match hand.bid.map(|bid| bid.kind) {
            _ if hand.sits_out => "Sits out".into(),
            Some(WITH_PARTNER) => format!("Maker, tricks: {tricks}"),
            Some(ALONE) => format!("Alone, tricks: {tricks}"),
            _ if game.trump.is_some() => format!("Tricks: {tricks}"),
            Some(_) if seat == game.dealer => "Dealer, passes".into(),
            Some(_) => "Passes".into(),
            None if seat == game.dealer => "Dealer".into(),
            None => String::new(),
        }
    }

    fn announcement(&self, game: &Match) -> String {
        match (game.stage(self), game.turned_up) {
            (Stage::Bidding, Some(card)) if game.passes < SEATS => format!("The {} is turned up.", card.in_words()),
            (Stage::Bidding, Some(card)) => format!("Any suit but {} may be named.", suit_name(card.suit)),
            (Stage::Giving, _) => format!("{} The dealer discards.", trumps_in_words(self.trump(game))),
            _ => trumps_in_words(self.trump(game)),
        }
    }

    fn card_on_show(&self, game: &Match) -> Option<Card> {
        game.turned_up.filter(|_| game.passes < SEATS)
    }
}

impl Bidding for Euchre {
    fn is_open(&self, game: &Match) -> bool {
        game.trump.is_none()
    }

    fn offers(&self, game: &Match) -> Vec<Bid> {
        let turned = game.turned_up.map(|card| card.suit);
        let suits = (CLUBS..=SPADES).filter(|&suit| (Some(suit) == turned) == (game.passes < SEATS));
        let is_stuck = game.passes == 2 * SEATS - 1 && game.options.is_on("stick_the_dealer");
        let calls = [WITH_PARTNER, ALONE].into_iter().flat_map(|kind| suits.clone().map(move |suit| (kind, suit)));
        let pass = (!is_stuck).then_some((PASS, NO_SUIT));
        pass.into_iter().chain(calls).map(|(kind, suit)| Bid { tricks: -1, suit, kind }).collect()
    }

    fn names(&self, bid: Bid) -> (String, String) {
        let suit = suit_name(bid.suit);
        match bid.kind {
            PASS => ("pass".into(), "Pass".into()),
            ALONE => (format!("{suit} alone"), format!("Make {suit} trump, and play alone")),
            _ => (suit.into(), format!("Make {suit} trump")),
        }
    }

    fn make(&self, game: &mut Match, bid: Bid) {
        let bidder = game.turn;
        game.seats[bidder].bid = Some(bid);
        if bid.kind == PASS {
            game.passes += 1;
            game.turn = game.after(bidder);
            for hand in &mut game.seats {
                if game.passes == SEATS {
                    hand.bid = None;
                } else if game.passes == 2 * SEATS {
                    hand.cards.clear();
                }
            }
            return;
        }
        game.trump = Some(bid.suit);
        // In the second round the card has been turned down, and is out of play.
        if let Some(card) = game.turned_up.take().filter(|_| game.passes < SEATS) {
            game.seats[game.dealer].add([card]);
            game.seats[game.dealer].owes = 1;
        }
        if bid.kind == ALONE {
            let partner = &mut game.seats[(bidder + 2) % SEATS];
            game.stock.append(&mut partner.cards);
            (partner.sits_out, partner.owes) = (true, 0);
        }
        game.turn = self.first_seat(game);
    }

    /// Counts in tenths of a trick, and trusts its partner for most of one.
    fn bot_bid(&self, game: &Match, offers: &[Bid]) -> Option<Bid> {
        let tenths = |trump: i8| {
            let worth = |card: Card| match (suit_under(trump, card) == trump, strength_under(trump, card)) {
                (true, 16) => 10,
                (true, 15) => 8,
                (true, ACE) => 7,
                (true, KING) => 6,
                (true, _) => 5,
                (false, ACE) => 5,
                (false, _) => 0,
            };
            let turned = game.turned_up.filter(|card| card.suit == trump).map_or(0, worth);
            let for_turned = match (game.dealer + SEATS - game.turn) % SEATS {
                0 => turned,
                2 => turned / 2,
                _ => -turned / 2,
            };
            game.hand().iter().copied().map(worth).sum::<i32>() + for_turned
        };
        let merit = |bid: &Bid| match bid.kind {
            PASS => 20,
            ALONE => 2 * tenths(bid.suit) - 34,
            _ => tenths(bid.suit),
        };
        offers.iter().copied().max_by_key(merit)
    }
}

fn maker(game: &Match) -> Option<(usize, Bid)> {
    game.seats.iter().enumerate().find_map(|(seat, hand)| Some((seat, hand.bid.filter(|bid| bid.kind != PASS)?)))
}

/// The other jack of the trumps' colour is a trump. Two suits of one colour have numbers that add up to 3.
fn suit_under(trump: i8, card: Card) -> i8 {
    if card.face == JACK && card.suit + trump == SPADES { trump } else { card.suit }
}

fn strength_under(trump: i8, card: Card) -> i8 {
    match card.face {
        JACK if card.suit == trump => ACE + 2,
        JACK if suit_under(trump, card) == trump => ACE + 1,
        face => face,
    }
}
