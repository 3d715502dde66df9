//! A game from its first deal to its result.

use ggzdmod::{MatchTerms, Outcome, Place, Seat, SeatResult, Table, TableState};

use super::{Cards, LastResult, Stage};
use crate::card::{Bid, Card};
use crate::engine::Match;
use crate::protocol::Notice;

impl Cards {
    /// `rand::rng` is seeded from the system's randomness, and cannot be foreseen from its output.
    pub(super) fn start(&mut self, table: &mut Table) {
        let mut game = Match::new(self.rules, table.seats().len(), self.options.clone(), &mut rand::rng());
        game.started_with_bot = table.seats().iter().any(Seat::is_bot);
        table.begin_match(self.terms(&game));
        self.last_result = None;
        self.tell_all(table, |view| [view.options_text()]);
        table.broadcast(&Notice::Scores(0, game.totals(self.rules)));
        table.broadcast(&Notice::NewGame(self.rules.name().into()));
        self.game = Some(game);
        self.tell_all(table, |view| view.deal());
    }

    pub(super) fn terms(&self, game: &Match) -> MatchTerms {
        let teams = self.rules.teams(game.seats.len());
        MatchTerms::default().rated(game.may_be_rated()).teams((0..game.seats.len()).map(|seat| seat % teams))
    }

    /// Deals, and has the bots bid and play, until a person is needed or the game is over.
    pub(super) fn play_on(&mut self, table: &mut Table) {
        while table.is_full()
            && !self.has_asked
            && let Some(game) = &mut self.game
        {
            table.set_state(TableState::Playing);
            if let Some(winners) = game.winners(self.rules) {
                return self.finish(table, &winners);
            }
            if game.is_hand_over() {
                game.deal(self.rules, &mut rand::rng());
                self.tell_all(table, |view| view.deal());
            }
            self.has_asked = true;
            self.tell_all(table, |view| view.turn());
            self.move_if_bot(table);
        }
        self.save(table);
    }

    pub(super) fn take_bid(&mut self, table: &mut Table, seat: usize, index: i32) {
        let (Some(game), Some(bidding)) = (self.game_that_awaits(seat), self.rules.bidding()) else { return };
        if game.is_bidding(self.rules) {
            let offers = bidding.offers(game);
            self.bid(table, offers[index.rem_euclid(offers.len() as i32) as usize]);
            self.play_on(table);
        }
    }

    pub(super) fn take_card(&mut self, table: &mut Table, seat: usize, card: Card) {
        let Some(game) = self.game_that_awaits(seat).filter(|game| !game.is_bidding(self.rules)) else { return };
        if !game.hand().contains(&card) {
            self.sync(table, Place::Seat(seat));
        } else if let Some(reason) = game.objection(self.rules, card) {
            table.send(Place::Seat(seat), &Notice::BadPlay(reason.into()));
        } else {
            self.play(table, card);
            self.play_on(table);
        }
    }

    pub(super) fn open_hand(&mut self, table: &mut Table, seat: usize, is_open: bool) {
        let Some(game) = &mut self.game else { return };
        if table.has_fair_play() && game.may_be_rated() && !game.started_with_bot {
            return table.send(
                Place::Seat(seat),
                &Notice::Text("Open hands".into(), "A rated match has no open hands.".into()),
            );
        }
        // A hand that its own player has not seen must not reach them by way of the others.
        if let Some(hand) = game.seats.get_mut(seat)
            && !hand.is_face_down
            && hand.is_open != is_open
        {
            hand.is_open = is_open;
            self.tell_all(table, |view| view.hand(seat));
            self.save(table);
        }
    }

    fn save(&self, table: &mut Table) {
        if let Some(game) = &self.game {
            table.save(game);
        }
    }

    fn game_that_awaits(&self, seat: usize) -> Option<&Match> {
        self.game.as_ref().filter(|game| self.has_asked && game.turn == seat)
    }

    /// These bots take microseconds, so they need no thread.
    fn move_if_bot(&mut self, table: &mut Table) {
        let Some(game) = self.game.as_ref().filter(|game| table.seats()[game.turn].is_bot()) else { return };
        match self.rules.bidding().filter(|_| game.is_bidding(self.rules)) {
            Some(bidding) => self.bid(table, bidding.bot_bid(game, &bidding.offers(game)).expect("a bid is on offer")),
            None => {
                self.play(table, self.rules.bot_card(game, &game.legal_cards(self.rules)).expect("a card is legal"))
            }
        }
    }

    fn bid(&mut self, table: &mut Table, bid: Bid) {
        let (Some(game), Some(bidding)) = (&mut self.game, self.rules.bidding()) else { return };
        let (seat, was_face_down) = (game.turn, game.seats[game.turn].is_face_down);
        game.bid(bid, bidding.is_final(bid));
        self.has_asked = false;
        self.tell_all(table, |view| {
            [Notice::Bid(view.rotate(seat), bid), Notice::Status(None, None), view.label(seat)]
        });
        if was_face_down {
            self.tell(table, Place::Seat(seat), |view| view.hand(seat));
        }
    }

    fn play(&mut self, table: &mut Table, card: Card) {
        let Some(game) = &mut self.game else { return };
        let (seat, taker) = (game.turn, game.play(self.rules, card));
        self.has_asked = false;
        self.tell_all(table, |view| [Notice::Status(None, None), Notice::Play(view.rotate(seat), card)]);
        if let Some(taker) = taker {
            self.tell_all(table, |view| view.trick(taker));
        }
    }

    fn finish(&mut self, table: &mut Table, winners: &[usize]) {
        self.tell_all(table, |view| [view.game_over(winners)]);
        self.save(table);
        self.game = None;

        let seats = table.seats().len();
        let outcome = |seat| match winners.contains(&seat) {
            true if winners.len() == seats => Outcome::Tie,
            true => Outcome::Win,
            false => Outcome::Loss,
        };
        // Any other server would count the result of an unrated game.
        if table.has_fair_play() || self.options.is_on("rated_game") {
            let teams = self.rules.teams(seats);
            table.report((0..seats).map(|seat| SeatResult::new(outcome(seat)).team(seat % teams)));
        } else {
            table.discard_save();
        }
        table.set_state(TableState::Waiting);

        let finishers = table.seats().iter().filter(|seat| seat.is_player()).map(|seat| seat.name().to_owned());
        self.last_result = Some(LastResult { winners: winners.to_vec(), finishers: finishers.collect() });
        for person in &mut self.people {
            person.stage = Stage::Arrived;
        }
        self.go_on(table);
    }
}
