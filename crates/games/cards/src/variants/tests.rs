use ggzdmod::referee::Context;

use super::*;
use crate::card::{CLUBS, DIAMONDS, HEARTS, JACK, SPADES};
use crate::engine::Hand;

fn card(label: &str) -> Card {
    pack_of(2..=ACE, 1).into_iter().find(|card| card.label() == label).unwrap()
}

fn cards(labels: &str) -> Vec<Card> {
    labels.split_whitespace().map(card).collect()
}

/// With hearts as trumps, and the next seat to play from `hand`.
fn facing(table: &str, hand: &str) -> Match {
    let table: Vec<_> = cards(table).into_iter().enumerate().collect();
    let mut game = Match { seats: vec![Hand::default(); 4], turn: table.len() % 4, table, ..Match::default() };
    (game.seats[game.turn].cards, game.trump) = (cards(hand), Some(HEARTS));
    game
}

fn taker(rules: &dyn Variant, trick: &str) -> usize {
    let game = facing(trick, "");
    game.best_of(rules, &game.table).unwrap().0
}

/// A finished hand in which each trick is one card that a seat has led.
fn with_tricks(taken: &[(usize, &str)]) -> Match {
    let tricks = taken.iter().flat_map(|&(seat, labels)| cards(labels).into_iter().map(move |card| vec![(seat, card)]));
    Match { tricks: tricks.collect(), ..facing("", "") }
}

#[test]
fn each_game_ranks_its_cards_in_its_own_way() {
    assert_eq!([taker(&Whist, "ks as 3s 7s"), taker(&Whist, "as 2h ad ks")], [1, 1]);
    assert_eq!([taker(&Sueca, "ks 7s js qs"), taker(&Sueca, "qs js 6s 2s"), taker(&Sueca, "7s as ad ac")], [1, 1, 1]);
    assert_eq!(
        [taker(&LaPocha, "ks 3s 7s qs"), taker(&LaPocha, "3s as 2s 4s"), taker(&LaPocha, "2s 4s ad 3d")],
        [1, 1, 1]
    );
    assert_eq!(
        [taker(&Euchre, "ah jd kh ad"), taker(&Euchre, "jd jh ah js"), taker(&Euchre, "js qs jc 9s")],
        [1, 1, 1]
    );
}

#[test]
fn the_left_bower_follows_trumps_and_not_its_own_suit() {
    assert_eq!(facing("9h", "jd as").legal_cards(&Euchre), cards("jd"));
    assert_eq!(facing("9d", "jd as").legal_cards(&Euchre), cards("jd as"));
}

#[test]
fn in_la_pocha_a_trick_must_be_beaten_if_it_can_be() {
    for (table, hand, legal) in [
        ("ks", "2s 3s ah", "3s"),
        ("as", "2s 3s ah", "2s 3s"),
        ("ks 2h", "2s as ah", "2s as"),
        ("ks", "2h ad", "2h"),
        ("ks qh", "2h kh ad", "kh"),
        ("ks qh", "2h ad", "2h ad"),
    ] {
        assert_eq!(facing(table, hand).legal_cards(&LaPocha), cards(legal), "{hand} on {table}");
    }
}

#[test]
fn la_pocha_has_its_28_hands_and_a_dealer_who_cannot_make_the_bids_fit() {
    let mut ctx = Context::new(0);
    let mut game = Match::new(&LaPocha, 4, Options::default(), &mut ctx);
    for _ in 0..3 {
        LaPocha.make(&mut game, Bid::number(0));
    }
    assert_eq!(LaPocha.offers(&game), [Bid::number(0)]);
    let mut sizes = Vec::new();
    while LaPocha.winners(&game).is_none() {
        game.deal(&LaPocha, &mut ctx);
        sizes.push(game.hand().len());
        game.sheet.push(game.totals(&LaPocha));
    }
    assert_eq!(sizes, [1, 1, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 10, 10, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 1, 1, 1]);
}

#[test]
fn hands_are_scored_as_published() {
    let whist = with_tricks(&[(0, "2s 3s 4s 5s 6s"), (2, "7s 8s 9s"), (1, "2d 3d 4d 5d 6d")]);
    assert_eq!(Whist.score(&whist), [[2], [0]]);

    let sueca = |ours: &str, theirs: &str| Sueca.score(&with_tricks(&[(0, ours), (3, theirs)]));
    assert_eq!(sueca("as ad ac ah 7s ks qs", "2s"), [[0], [0]]);
    assert_eq!(sueca("as ad ac ah 7s ks js", "2s"), [[1], [0]]);
    assert_eq!(sueca("as ad ac ah 7s 7d 7c 7h ks js", "2s"), [[2], [0]]);
    assert_eq!(sueca("", "2s 3s"), [[0], [4]]);

    let mut pocha = with_tricks(&[(0, "2s 3s"), (1, "4s")]);
    for (hand, tricks) in pocha.seats.iter_mut().zip([2, 3, 0, 1]) {
        hand.bid = Some(Bid::number(tricks));
    }
    assert_eq!(LaPocha.score(&pocha), [[20], [-10], [10], [-5]]);
}

#[test]
fn a_hand_of_euchre_that_all_pass_twice_is_thrown_in() {
    let mut game = Match::new(&Euchre, 4, Options::default(), &mut Context::new(0));
    for _ in 0..8 {
        assert!(!game.is_hand_over());
        let pass = Euchre.offers(&game)[0];
        Euchre.make(&mut game, pass);
    }
    assert!(game.is_hand_over() && game.sheet.is_empty() && game.winners(&Euchre).is_none());
}

#[test]
fn the_jacks_of_one_colour_belong_together() {
    for (trump, other) in [(CLUBS, SPADES), (SPADES, CLUBS), (DIAMONDS, HEARTS), (HEARTS, DIAMONDS)] {
        let game = Match { trump: Some(trump), ..Match::default() };
        let trumps = pack_of([JACK], 1).into_iter().filter(|&jack| Euchre.suit_of(&game, jack) == trump);
        assert_eq!(trumps.map(|jack| jack.suit).collect::<Vec<_>>(), [trump.min(other), trump.max(other)]);
    }
}
