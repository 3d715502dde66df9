//! The messages of a match, from its first deal to its result.

use ggzdmod::referee::{GameRules, Play};
use ggzdmod::{Outcome, Place, Table};

use super::Adapter;
use super::views::Scene;
use crate::card::Card;
use crate::protocol::Notice;
use crate::rules::{CardGame, Kind, Move};

impl Adapter {
    /// As in the original, any index stands for some bid.
    pub(super) fn bid_meant<V: Kind>(&self, play: &Play<CardGame<V>>, seat: usize, index: i32) -> Option<Move> {
        let offers = self.awaiting(play, seat).filter(|state| state.bidding().is_some())?.moves(seat);
        Some(offers[index.rem_euclid(offers.len() as i32) as usize])
    }

    /// The referee would refuse the same cards, but could not say why.
    pub(super) fn card_meant<V: Kind>(
        &self,
        play: &Play<CardGame<V>>,
        table: &mut Table,
        seat: usize,
        card: Card,
    ) -> Option<Move> {
        let game = &self.awaiting(play, seat).filter(|state| state.bidding().is_none())?.game;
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
        table.broadcast(&Notice::NewGame(self.rules.name().into()));
        scene.tell_all(table, |view| view.deal());
    }

    pub(super) fn tell_of_move<V: Kind>(
        &mut self,
        play: &Play<CardGame<V>>,
        table: &mut Table,
        before: &CardGame<V>,
        seat: usize,
        action: Move,
    ) {
        self.has_asked = false;
        let card = match action {
            Move::Card(card) => card,
            Move::Bid(bid) => {
                let scene = self.scene(play);
                scene.tell_all(table, |view| {
                    [Notice::Bid(view.rotate(seat), bid), Notice::Status(None, None), view.label(seat)]
                });
                if before.game.seats[seat].is_face_down {
                    scene.tell(table, Place::Seat(seat), |view| view.hand(seat));
                }
                return;
            }
        };
        // The rules deal as the last card is played, and clients must see that card's trick first.
        let mut played = before.game.clone();
        let taker = played.play(self.rules, card);
        let scene = Scene { game: Some(&played), ..self.scene(play) };
        scene.tell_all(table, |view| [Notice::Status(None, None), Notice::Play(view.rotate(seat), card)]);
        if let Some(taker) = taker {
            scene.tell_all(table, |view| view.trick(taker));
        }
        if played.is_hand_over() && played.winners(self.rules).is_none() {
            self.open_hands.clear();
            self.scene(play).tell_all(table, |view| view.deal());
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
        if self.has_asked && play.is_asked(seat) { play.state() } else { None }
    }
}
