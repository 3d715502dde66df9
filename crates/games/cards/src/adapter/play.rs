//! The messages of a match, from its first deal to its result.

use ggzdmod::referee::{GameRules, Play};
use ggzdmod::{Outcome, Place, Table};

use super::Adapter;
use super::views::{Scene, View};
use crate::card::{Bid, Card};
use crate::engine::{Match, Stage};
use crate::protocol::{CardSet, Notice};
use crate::rules::{CardGame, Kind, Move};

const NOBODY_AWAITED: Notice = Notice::Status(Vec::new(), Vec::new());

impl Adapter {
    /// As in the original, any index stands for some bid.
    pub(super) fn bid_meant<V: Kind>(
        &mut self,
        play: &Play<CardGame<V>>,
        table: &mut Table,
        seat: usize,
        index: i32,
    ) -> Option<Move> {
        let state = self.awaiting(play, seat)?;
        match state.game.stage(self.rules) {
            Stage::Bidding => {
                let mut offers = state.moves(seat);
                Some(offers.swap_remove(index.rem_euclid(offers.len() as i32) as usize))
            }
            Stage::Giving => {
                let gift = self.gifts.pick(&state.game, seat, index);
                let next_request = |view: &View<'_>| if gift.is_none() { view.request() } else { None };
                self.scene(play)
                    .tell(table, Place::Seat(seat), |view| view.hand(seat).into_iter().chain(next_request(view)));
                gift.map(Move::Give)
            }
            Stage::Playing => None,
        }
    }

    /// The referee would refuse the same cards, but could not say why.
    pub(super) fn card_meant<V: Kind>(
        &self,
        play: &Play<CardGame<V>>,
        table: &mut Table,
        seat: usize,
        card: Card,
    ) -> Option<Move> {
        let game = &self.awaiting(play, seat).filter(|state| state.game.stage(self.rules) == Stage::Playing)?.game;
        if !game.hand().contains(&card) {
            self.scene(play).sync(table, Place::Seat(seat));
            return None;
        }
        if let Some(reason) = game.objection(self.rules, card) {
            table.send(Place::Seat(seat), &Notice::BadPlay(reason.into()));
            return None;
        }
        Some(Move::Card(card))
    }

    pub(super) fn open_hand<V: Kind>(
        &mut self,
        play: &Play<CardGame<V>>,
        table: &mut Table,
        seat: usize,
        is_open: bool,
    ) {
        let Some(game) = self.scene(play).game else { return };
        if table.has_fair_play() && play.is_rated() {
            return table.send(
                Place::Seat(seat),
                &Notice::Text("Open hands".into(), "A rated match has no open hands.".into()),
            );
        }
        // A hand that its own player has not seen must not reach them by way of the others.
        if game.seats[seat].is_face_down {
            return;
        }
        let has_changed = if is_open { self.open_hands.insert(seat) } else { self.open_hands.remove(&seat) };
        if has_changed {
            self.scene(play).tell_all(table, |view| view.hand(seat));
        }
    }

    pub(super) fn tell_of_start<V: Kind>(&mut self, play: &Play<CardGame<V>>, table: &mut Table) {
        self.open_hands.clear();
        let scene = self.scene(play);
        scene.tell_all(table, |view| view.options_text());
        scene.tell_all(table, |_| scene.game.map(|game| Notice::Scores(0, game.totals(self.rules))));
        table.broadcast(&Notice::NewGame(self.rules.name().into(), CardSet::French));
        scene.tell_all(table, |view| view.deal());
    }

    pub(super) fn tell_of_move<V: Kind>(
        &mut self,
        play: &Play<CardGame<V>>,
        table: &mut Table,
        before: &CardGame<V>,
        seat: usize,
        action: &Move,
    ) {
        self.asked.clear();
        self.gifts.clear();
        let Some(now) = play.state() else { return };
        // The rules deal as a hand ends, and clients must see its end first.
        let mut ended = before.game.clone();
        match action {
            Move::Bid(bid) => self.tell_of_bid(play, table, &mut ended, *bid),
            Move::Card(card) => self.tell_of_card(play, table, &mut ended, *card),
            Move::Give(_) => return self.tell_of_gift(play, table, &before.game, seat),
        }
        if ended.is_hand_over() && !now.game.is_hand_over() {
            self.open_hands.clear();
            self.scene(play).tell_all(table, |view| view.deal());
        }
    }

    fn tell_of_bid<V: Kind>(&self, play: &Play<CardGame<V>>, table: &mut Table, game: &mut Match, bid: Bid) {
        let (before, bidder) = (game.clone(), game.turn);
        self.rules.bidding().expect("a bid has been made").make(game, bid);
        let scene = Scene { game: Some(game), ..self.scene(play) };
        scene.tell_all(table, |view| [Notice::Bid(view.rotate(bidder), bid), NOBODY_AWAITED, view.label(bidder)]);
        if before.seats[bidder].is_face_down {
            scene.tell(table, Place::Seat(bidder), |view| view.hand(bidder));
        }
        for seat in 0..game.seats.len() {
            if before.seats[seat].cards != game.seats[seat].cards {
                scene.tell_all(table, |view| view.hand(seat));
            }
            if seat != bidder && self.rules.progress(&before, seat) != self.rules.progress(game, seat) {
                scene.tell_all(table, |view| [view.label(seat)]);
            }
        }
        scene.tell_all(table, |view| view.news_since(&before));
    }

    fn tell_of_card<V: Kind>(&self, play: &Play<CardGame<V>>, table: &mut Table, game: &mut Match, card: Card) {
        let (before, player) = (game.clone(), game.turn);
        let taker = game.play(self.rules, card);
        let scene = Scene { game: Some(game), ..self.scene(play) };
        scene.tell_all(table, |view| [NOBODY_AWAITED, Notice::Play(view.rotate(player), card)]);
        if let Some(taker) = taker {
            scene.tell_all(table, |view| view.trick(taker));
            scene.tell_all(table, |view| view.news_since(&before));
        }
    }

    /// This comes once for each seat that has given, and all of them have by then.
    fn tell_of_gift<V: Kind>(&self, play: &Play<CardGame<V>>, table: &mut Table, before: &Match, seat: usize) {
        let scene = self.scene(play);
        let Some(game) = scene.game else { return };
        if before.seats.iter().position(|hand| hand.owes > 0) == Some(seat) {
            scene.tell_all(table, |view| [NOBODY_AWAITED].into_iter().chain(view.news_since(before)));
        }
        scene.tell_all(table, |view| view.hand(seat));
        let new_cards = game.seats[seat].cards.iter().filter(|card| !before.seats[seat].cards.contains(card));
        let names: Vec<String> = new_cards.map(|card| card.in_words()).collect();
        if !names.is_empty() {
            table.send(Place::Seat(seat), &Notice::Text(String::new(), format!("You got: {}.", names.join(", "))));
        }
    }

    /// Those of the last match: by the cards if it was played out, and otherwise those who have not forfeited it.
    pub(super) fn winners<V: Kind>(&self, play: &Play<CardGame<V>>) -> Vec<usize> {
        play.state().and_then(|state| state.game.winners(self.rules)).unwrap_or_else(|| {
            let outcomes = play.outcomes().unwrap_or_default();
            (0..outcomes.len()).filter(|&seat| outcomes[seat] == Outcome::Win).collect()
        })
    }

    fn awaiting<'a, V: Kind>(&self, play: &'a Play<CardGame<V>>, seat: usize) -> Option<&'a CardGame<V>> {
        if self.asked.contains(&seat) && play.is_asked(seat) { play.state() } else { None }
    }
}
