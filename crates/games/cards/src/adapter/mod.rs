//! Says what the referee decides in the original protocol.

mod gathering;
mod gifts;
mod play;
mod views;

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use ggzdmod::referee::{self, Event, Intent, Play, Protocol};
use ggzdmod::{Place, Table, TableState};
use serde_json::{Value, json};

use crate::protocol::{CardSet, Notice, Request};
use crate::rules::{CardGame, Kind, Move};
use crate::variants::Variant;
use gathering::Gathering;
use gifts::Gifts;
use views::Scene;

/// The server's side of the protocol.
pub struct Adapter {
    rules: &'static dyn Variant,
    gathering: Gathering,
    /// The awaited seats that have been asked. Their answers are taken even if someone leaves.
    asked: BTreeSet<usize>,
    gifts: Gifts,
    /// The seats whose players show their cards to all, until the next deal.
    open_hands: BTreeSet<usize>,
}

impl Adapter {
    /// Takes each `--option=key:value` out of `arguments` that is one of the game's questions. Such an
    /// option is not the host's to choose.
    pub fn new(rules: &'static dyn Variant, arguments: &mut Vec<String>) -> Result<Self, String> {
        let (asked, gifts, open_hands) = Default::default();
        Ok(Self { rules, gathering: Gathering::new(rules, arguments)?, asked, gifts, open_hands })
    }

    /// The table as it is now. A match that is over has been cleared away.
    fn scene<'a, V: Kind>(&'a self, play: &'a Play<CardGame<V>>) -> Scene<'a> {
        let game = play.state().filter(|_| play.is_under_way()).map(|state| &state.game);
        Scene {
            adapter: self,
            game,
            people_asked: self.asked.iter().copied().filter(|&seat| play.is_asked(seat)).collect(),
        }
    }

    /// Says who is awaited, and asks those who have not been asked yet.
    fn ask<V: Kind>(&mut self, play: &Play<CardGame<V>>, table: &mut Table) {
        let before = std::mem::replace(&mut self.asked, play.awaited().into_iter().collect());
        if before != self.asked {
            let mut scene = self.scene(play);
            scene.people_asked.retain(|seat| !before.contains(seat));
            scene.tell_all(table, |view| view.turn());
        }
    }

    fn welcome<V: Kind>(&mut self, play: &Play<CardGame<V>>, table: &mut Table, place: Place) {
        if let Some(seat) = place.seat() {
            self.gathering.note_arrival(seat);
        }
        let scene = self.scene(play);
        scene.tell(table, place, |view| view.players());
        if play.is_under_way() {
            table.send(place, &Notice::NewGame(self.rules.name().into(), CardSet::French));
        }
        scene.sync(table, place);
        // A client that has seen no result says by itself that it is ready. This makes it ask its player.
        if place.seat().is_some_and(|seat| play.has_finished(table.seats()[seat].name())) {
            scene.tell(table, place, |view| [view.game_over(&self.winners(play))]);
        }
    }
}

impl<V: Kind> Protocol<CardGame<V>> for Adapter {
    type Request = Request;

    const TAKES_MOVES_WHILE_AWAY: bool = true;

    fn hear(
        &mut self,
        play: &Play<CardGame<V>>,
        table: &mut Table,
        from: Place,
        request: Request,
    ) -> Option<Intent<Move>> {
        match (request, from.seat()) {
            (Request::Sync, _) => self.scene(play).sync(table, from),
            (Request::Ready, Some(seat)) if !play.is_under_way() => {
                self.gathering.note_ready(seat);
                return Some(Intent::Ready);
            }
            (Request::Options(values), Some(seat)) => {
                return self.gathering.take_options(table, seat, &values).then_some(Intent::Ready);
            }
            (Request::Bid(index), Some(seat)) => return self.bid_meant(play, table, seat, index).map(Intent::Move),
            (Request::Play(card), Some(seat)) => return self.card_meant(play, table, seat, card).map(Intent::Move),
            (Request::OpenHand(is_open), Some(seat)) => self.open_hand(play, table, seat, is_open),
            _ => {}
        }
        None
    }

    fn tell(&mut self, play: &Play<CardGame<V>>, table: &mut Table, event: Event<'_, CardGame<V>>) {
        match event {
            Event::Opened if !self.rules.seats().contains(&table.seats().len()) => {
                eprintln!("{} cannot be played on {} seats", self.rules.title(), table.seats().len());
                table.set_state(TableState::Done);
            }
            Event::Opened => {
                if let Some(restored) = play.state() {
                    self.gathering.keep_to(restored.game.options.clone());
                }
            }
            Event::Arrived(place) => self.welcome(play, table, place),
            Event::SeatChanged(seat) => {
                if !table.seats()[seat].is_player() {
                    self.gathering.note_departure(seat);
                }
                self.asked.remove(&seat);
                self.scene(play).tell_all(table, |view| view.players());
            }
            Event::Gathering if table.is_full() => {
                self.gathering.follow_launcher(play);
                self.gathering.ask(table);
            }
            Event::Began => self.tell_of_start(play, table),
            Event::Moved { seat, action, before, .. } => self.tell_of_move(play, table, before, seat, action),
            Event::Awaiting => self.ask(play, table),
            Event::Ended => {
                self.asked.clear();
                self.gifts.clear();
                self.gathering.begin_again();
                self.scene(play).tell_all(table, |view| [view.game_over(&self.winners(play))]);
            }
            _ => {}
        }
    }

    fn options_for_match(&self, play: &Play<CardGame<V>>) -> Option<referee::Options> {
        let answers = self.gathering.options_if_all_are_ready()?.0.iter();
        Some(answers.fold(play.options().clone(), |options, (key, &value)| options.with(key, value)))
    }

    fn keep(&self) -> Option<Value> {
        Some(json!((self.gathering.progress(), &self.asked, &self.gifts, &self.open_hands)))
    }

    fn resume(&mut self, kept: Value) -> serde_json::Result<()> {
        let progress;
        (progress, self.asked, self.gifts, self.open_hands) = serde_json::from_value(kept)?;
        self.gathering.go_on_from(progress);
        Ok(())
    }
}
