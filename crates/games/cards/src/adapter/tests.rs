use ggzdmod::referee::{Context, Referee};
use ggzdmod::testing::TestTable;
use ggzdmod::{Outcome, Seat};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::card::{Card, DIAMONDS, HEARTS, JACK, QUEEN, SPADES};
use crate::engine::{Hand, Match};
use crate::options::{Options, Question};
use crate::protocol::{GIFT, TURNED_UP};
use crate::variants::{self, Euchre, Hearts, LaPocha, Spades, Sueca, Whist};

type Cards<V> = Referee<CardGame<V>, Adapter>;

/// A table whose options are all fixed, as `chosen` says.
fn fixed<V: Kind>(rules: &'static V, mut chosen: impl FnMut(&Question) -> usize) -> Cards<V> {
    let questions = variants::questions(rules);
    let mut arguments =
        questions.iter().map(|question| format!("--option={}:{}", question.key, chosen(question))).collect();
    Referee::new(Adapter::new(rules, &mut arguments).unwrap())
}

fn under_way<V: Kind>(table: &TestTable<Cards<V>>) -> Option<&Match> {
    let play = table.game().play();
    play.state().filter(|_| play.is_under_way()).map(|state| &state.game)
}

fn with_bots<V: Kind>(game: Cards<V>, seats: usize) -> TestTable<Cards<V>> {
    let mut table =
        TestTable::new(game, (0..seats).map(|seat| if seat == 1 { Seat::Open } else { Seat::Bot(String::new()) }));
    table.sit("ann");
    table.send("ann", &Request::Ready);
    table
}

/// Has ann make the last bid or play the first card on offer, and gives what she had been sent.
fn answer<V: Kind>(table: &mut TestTable<Cards<V>>) -> Vec<Notice> {
    let notices = table.received("ann");
    let request = notices.iter().rev().find_map(|notice| match notice {
        Notice::AskBid(offers) if offers[0].0.kind >= GIFT => Some(Request::Bid(0)),
        Notice::AskBid(offers) => Some(Request::Bid(offers.len() as i32 - 1)),
        Notice::AskPlay(_, cards) => Some(Request::Play(cards[0])),
        _ => None,
    });
    if let Some(request) = &request {
        table.send("ann", request);
    }
    notices
}

/// Whether any notice since the last deal names one of the cards that are `held`.
fn reveal(notices: &[Notice], held: &[Card]) -> bool {
    let names_one = |cards: &[Card]| cards.iter().any(|card| held.contains(card));
    notices.iter().rev().take_while(|notice| !matches!(notice, Notice::NewHand(..))).any(|notice| match notice {
        Notice::Hand(_, cards) | Notice::AskPlay(_, cards) | Notice::Table(cards) => names_one(cards),
        Notice::Play(_, card) => held.contains(card),
        Notice::CardList(_, lists) => names_one(&lists.concat()),
        Notice::Text(mark, _) if mark == "Options" => false,
        Notice::Text(_, text) | Notice::Label(_, text) | Notice::BadPlay(text) => {
            held.iter().any(|card| text.contains(&card.to_string()) || text.contains(&card.in_words()))
        }
        // Listed, so that a new notice has to be considered here.
        Notice::AskReady
        | Notice::NewGame(..)
        | Notice::GameOver(_)
        | Notice::Players(_)
        | Notice::Scores(..)
        | Notice::Tricks(_)
        | Notice::ChooseOptions(_)
        | Notice::NewHand(..)
        | Notice::Trump(_)
        | Notice::Status(..)
        | Notice::AskBid(_)
        | Notice::Bid(..)
        | Notice::Trick(_)
        | Notice::Specific(_) => false,
    })
}

#[test]
fn with_any_options_there_is_always_a_move_and_no_hidden_card_is_sent() {
    try_any_options(&Spades);
    try_any_options(&Hearts);
    try_any_options(&Whist);
    try_any_options(&Euchre);
    try_any_options(&Sueca);
    try_any_options(&LaPocha);
}

fn try_any_options<V: Kind>(rules: &'static V) {
    for seed in 0..12 {
        let mut random = StdRng::seed_from_u64(seed);
        let game = fixed(rules, |question| match question.key {
            "open_hands" | "blind_spectators" => question.default,
            _ => random.random_range(0..question.labels.len().max(2)),
        });
        let mut table = with_bots(game.with_seed(seed), random.random_range(rules.seats()));
        table.watch("fan");
        // What was turned up, and what ann has held and passed, are no secrets. Two decks have each name twice.
        let (mut shown, mut once_anns) = (Vec::new(), Vec::new());
        for _ in 0..40 {
            table.send("ann", &Request::Sync);
            table.send("fan", &Request::Sync);
            let hands = under_way(&table).map(|game| game.seats.clone()).unwrap_or_default();
            let fans = table.received::<Notice>("fan");
            let anns = answer(&mut table);
            for notice in &anns {
                match notice {
                    Notice::CardList(mark, lists) if mark == TURNED_UP => shown.extend(lists.concat()),
                    Notice::Hand(0, cards) if rules.name() == "hearts" => once_anns.extend(cards.clone()),
                    _ => {}
                }
            }
            for (seat, hand) in hands.iter().enumerate() {
                let without = |known: &[Card]| -> Vec<Card> {
                    hand.cards
                        .iter()
                        .copied()
                        .filter(|card| !known.iter().any(|it| it.is(card.face, card.suit)))
                        .collect()
                };
                let is_hidden_from_ann = seat != 1 || hand.is_face_down;
                let hidden_from_ann = without(&[&shown[..], &once_anns].concat());
                assert!(!reveal(&fans, &without(&shown)), "seed {seed} shows seat {seat} to a spectator");
                assert!(
                    !(is_hidden_from_ann && reveal(&anns, &hidden_from_ann)),
                    "seed {seed} shows seat {seat} to ann"
                );
            }
            if anns.contains(&Notice::AskReady) && anns.iter().any(|notice| matches!(notice, Notice::GameOver(_))) {
                break;
            }
            assert!(
                anns.iter().any(|notice| matches!(notice, Notice::AskBid(_) | Notice::AskPlay(..))),
                "seed {seed} has stalled"
            );
        }
    }
}

#[test]
fn an_unrated_game_is_reported_too_and_whoever_comes_back_is_shown_its_end() {
    let one_hand = |question: &Question| match question.key {
        "max_hands" => 1,
        "rated_game" => 0,
        _ => question.default,
    };
    let mut table = with_bots(fixed(&Spades, one_hand), 4);
    for _ in 0..14 {
        answer(&mut table);
    }
    assert!(table.received::<Notice>("ann").ends_with(&[Notice::AskReady]));
    assert_eq!(table.reports().len(), 1);
    assert!(under_way(&table.restart(fixed(&Spades, one_hand))).is_none());

    table.leave("ann");
    table.sit("ann");
    let is_about_the_end = |notice: &Notice| matches!(notice, Notice::GameOver(_) | Notice::AskReady);
    let notices: Vec<Notice> = table.received("ann").into_iter().filter(is_about_the_end).collect();
    assert!(matches!(notices[..], [Notice::GameOver(_), Notice::AskReady]));
}

fn four_people<V: Kind>(game: Cards<V>) -> TestTable<Cards<V>> {
    let mut table = TestTable::new(game, vec![Seat::Open; 4]);
    for name in ["ann", "bob", "cy", "dee"] {
        table.sit(name);
        table.send(name, &Request::Ready);
    }
    table
}

#[test]
fn an_option_that_shows_hands_makes_a_match_unrated_and_a_rated_one_shows_none() {
    for changed in ["", "rated_game", "blind_spectators", "open_hands"] {
        let chosen = |question: &Question| question.default ^ usize::from(question.key == changed);
        let mut table = four_people(fixed(&Spades, chosen));
        let terms = ggzdmod::MatchTerms::default().rated(changed.is_empty()).teams([0, 1, 0, 1]);
        assert_eq!(table.restart(fixed(&Spades, chosen)).matches_begun(), std::slice::from_ref(&terms));
        assert_eq!(table.matches_begun(), [terms]);

        table.send("ann", &Request::OpenHand(true));
        let anns = under_way(&table).unwrap().seats[0].cards.clone();
        assert_eq!(reveal(&table.received("cy"), &anns), !changed.is_empty(), "with {changed} changed");
    }
}

#[test]
fn spades_that_ends_level_is_a_tie() {
    let one_hand = |question: &Question| if question.key == "max_hands" { 1 } else { question.default };
    let cards = fixed(&Spades, one_hand);
    let level = Match {
        options: Options(
            variants::questions(&Spades).iter().map(|question| (question.key.into(), one_hand(question))).collect(),
        ),
        seats: vec![Hand::default(); 4],
        sheet: vec![vec![vec![60, 0]; 2]],
        ..Match::default()
    };
    let mut table = TestTable::restored(cards, vec![Seat::Open; 4], &level);
    for name in ["ann", "bob", "cy", "dee"] {
        table.sit(name);
    }
    assert_eq!(table.reports(), [[Outcome::Tie; 4]]);
}

#[test]
fn every_card_that_scores_in_hearts_is_dealt_at_any_table() {
    let hearts = variants::ALL[1];
    for (seats, decks) in hearts.seats().flat_map(|seats| [(seats, 1), (seats, 2)]) {
        let options = Options([("num_decks".to_owned(), decks - 1)].into());
        let game = Match::new(hearts, seats, options, &mut Context::new(1));
        let scores = |card: &&Card| card.suit == HEARTS || card.is(QUEEN, SPADES) || card.is(JACK, DIAMONDS);
        assert_eq!(game.seats.iter().flat_map(|hand| &hand.cards).filter(scores).count(), 15 * decks);
        assert!(game.seats.iter().all(|hand| hand.cards.len() == 52 * decks / seats));
    }
}

#[test]
fn the_moon_is_all_the_points_of_all_the_decks() {
    let score = |decks: usize, queens: i8| {
        let queen = |deck| vec![(0, Card { face: QUEEN, suit: SPADES, deck })];
        variants::ALL[1].score(&Match {
            options: Options([("num_decks".to_owned(), decks - 1)].into()),
            seats: vec![Hand::default(); 4],
            // Only the points matter here, so there can be any number of queens.
            tricks: (0..queens).map(queen).collect(),
            ..Match::default()
        })[0][0]
    };
    assert_eq!([score(1, 2), score(2, 2), score(2, 4)], [-26, 26, -52]);
}

#[test]
fn a_game_goes_on_after_a_return_and_after_a_restart() {
    let hearts = || Cards::<Hearts>::new(Adapter::new(&Hearts, &mut Vec::new()).unwrap());
    let mut left = with_bots(hearts(), 4);
    left.send("ann", &Request::Options(vec![1, 1, 0, 9, 0, 1, 0]));
    assert_eq!(
        left.received::<Notice>("ann").iter().filter(|notice| matches!(notice, Notice::ChooseOptions(_))).count(),
        2
    );
    left.send("ann", &Request::Options(vec![1, 1, 0, 0, 0, 1, 0]));
    for _ in 0..3 {
        answer(&mut left);
    }
    let asked =
        left.received::<Notice>("ann").into_iter().find(|notice| matches!(notice, Notice::AskPlay(..))).unwrap();

    let restored = left.restart(hearts());
    left.leave("ann");
    for mut table in [left, restored] {
        table.sit("ann");
        assert_eq!(table.received::<Notice>("ann").iter().filter(|notice| **notice == asked).count(), 1);
    }
}

#[test]
fn the_lowest_score_wins_hearts_even_if_it_is_negative() {
    let rules = variants::ALL[1];
    let options = Options::defaults(&variants::questions(rules));
    let winners = |scores: [i32; 3]| {
        rules.winners(&Match {
            options: options.clone(),
            sheet: vec![scores.map(|score| vec![score]).to_vec()],
            ..Match::default()
        })
    };
    assert_eq!([winners([5, -26, 100]), winners([5, 5, 100]), winners([5, -26, 99])], [Some(vec![1]), None, None]);
}

#[test]
fn a_savegame_from_between_two_hands_goes_on_with_the_next() {
    let between = Match {
        options: Options::defaults(&variants::questions(&Spades)),
        seats: vec![Hand::default(); 4],
        sheet: vec![vec![vec![60, 0], vec![50, 1]]],
        ..Match::default()
    };
    let table = TestTable::restored(fixed(&Spades, |question| question.default), vec![Seat::Open; 4], &between);
    let game = under_way(&table).unwrap();
    assert_eq!((&game.sheet, game.seats[0].cards.len()), (&between.sheet, 13));
}

#[test]
fn a_bot_plays_for_whoever_runs_out_of_time_and_they_are_asked_no_more() {
    let minute = std::time::Duration::from_secs(60);
    let mut table = four_people(fixed(&Spades, |question| question.default).with_move_time(minute).with_stand_ins());
    let names = ["ann", "bob", "cy", "dee"];
    let staller = under_way(&table).unwrap().turn;
    table.received::<Notice>(names[staller]);
    table.advance(minute);
    for _ in 0..3 {
        table.send(names[under_way(&table).unwrap().turn], &Request::Bid(3));
    }
    assert_eq!(under_way(&table).unwrap().table.len(), 1);
    let notices = table.received::<Notice>(names[staller]);
    assert!(!notices.iter().any(|notice| matches!(notice, Notice::AskBid(_) | Notice::AskPlay(..))));
}

#[test]
fn all_pass_at_once_can_change_their_minds_and_see_nothing_until_the_last_has() {
    let mut table = four_people(fixed(&Hearts, |question| question.default));
    let dealt = under_way(&table).unwrap().seats.clone();
    // The second answer is the offer after the 12 cards that are left.
    for index in [5, 12, 0, 0, 0] {
        table.send("ann", &Request::Bid(index));
    }
    for name in ["bob", "cy", "dee"] {
        assert!(!reveal(&table.received("bob"), &dealt[0].cards));
        for _ in 0..3 {
            table.send(name, &Request::Bid(0));
        }
    }
    let game = under_way(&table).unwrap().clone();
    for seat in 0..4 {
        let mut expected = Hand { cards: dealt[seat].cards[3..].to_vec(), ..Hand::default() };
        expected.add(dealt[(seat + 3) % 4].cards[..3].to_vec());
        assert_eq!(game.seats[seat], expected);
    }
    assert!(table.received("bob").contains(&Notice::Hand(0, game.seats[1].cards.clone())));
    assert!(game.hand().iter().any(|card| card.is(2, crate::card::CLUBS)));
}

#[test]
fn a_savegame_from_before_passing_has_none_in_later_hands_or_matches() {
    let mut old = Match::new(&Hearts, 4, Options::defaults(&variants::questions(&Hearts)[..7]), &mut Context::new(0));
    old.options.0.insert("target_score".into(), 0);
    let hearts = Cards::<Hearts>::new(Adapter::new(&Hearts, &mut Vec::new()).unwrap());
    let bot = || Seat::Bot(String::new());
    let mut table = TestTable::restored(hearts, [Seat::Open, bot(), bot(), bot()], &old);
    table.sit("ann");
    while table.reports().len() < 2 {
        table.send("ann", &Request::Ready);
        assert!(!answer(&mut table).iter().any(|notice| matches!(notice, Notice::AskBid(_))));
    }
}
