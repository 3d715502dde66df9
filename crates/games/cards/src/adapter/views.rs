//! What each person is told. Cards in a hand are sent from [`View::hand`] and nowhere else.

use ggzdmod::{Place, Seat, Table};

use super::Adapter;
use crate::card::Card;
use crate::engine::{Match, Trick};
use crate::protocol::{Notice, Player};
use crate::variants::{self, Variant};

/// What there is to tell of.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub adapter: &'a Adapter,
    pub game: Option<&'a Match>,
    /// Whether the next move is awaited from a person, and not from a bot that plays for them.
    pub is_person_asked: bool,
}

/// The table as it looks from one place.
pub struct View<'a> {
    scene: Scene<'a>,
    rules: &'a dyn Variant,
    seats: &'a [Seat],
    place: Place,
}

impl Scene<'_> {
    pub fn tell<Notices: IntoIterator<Item = Notice>>(
        &self,
        table: &mut Table,
        place: Place,
        notices: impl Fn(&View<'_>) -> Notices,
    ) {
        let notices = notices(&View { scene: *self, rules: self.adapter.rules, seats: table.seats(), place });
        for notice in notices {
            table.send(place, &notice);
        }
    }

    pub fn tell_all<Notices: IntoIterator<Item = Notice>>(
        &self,
        table: &mut Table,
        notices: impl Fn(&View<'_>) -> Notices,
    ) {
        for place in table.places() {
            self.tell(table, place, &notices);
        }
    }

    pub fn sync(&self, table: &mut Table, place: Place) {
        self.tell(table, place, |view| view.everything());
    }
}

impl View<'_> {
    /// The number by which this person knows a table seat.
    pub fn rotate(&self, seat: usize) -> usize {
        (seat + self.seats.len() - self.place.seat().unwrap_or(0)) % self.seats.len()
    }

    pub fn players(&self) -> Vec<Notice> {
        let teams = self.rules.teams(self.seats.len());
        vec![Notice::Players(self.for_each_seat(|number| Player {
            seat: self.seats[number].clone(),
            number,
            team: number % teams,
        }))]
    }

    pub fn options_text(&self) -> Option<Notice> {
        let options = self.scene.adapter.gathering.options()?;
        let questions = variants::questions(self.rules).into_iter();
        let answers: Vec<_> = questions.filter_map(|question| question.describe(options.get(question.key))).collect();
        Some(Notice::Text("Options".into(), answers.join("\n")))
    }

    pub fn label(&self, seat: usize) -> Notice {
        let rules = self.rules;
        let text = self.game().map(|game| {
            let totals = game.totals(rules);
            format!("Score: {}\n{}", totals[seat % totals.len()][0], rules.progress(game, seat))
        });
        Notice::Label(self.rotate(seat), text.unwrap_or_default())
    }

    pub fn hand(&self, seat: usize) -> Option<Notice> {
        let game = self.game()?;
        let hand = &game.seats[seat];
        let may_see = game.shows(self.place.seat(), seat) || self.scene.adapter.open_hands.contains(&seat);
        Some(Notice::Hand(
            self.rotate(seat),
            if may_see { hand.cards.clone() } else { vec![Card::HIDDEN; hand.cards.len()] },
        ))
    }

    pub fn deal(&self) -> Vec<Notice> {
        let new_hand = self.game().map(|game| Notice::NewHand(game.sheet.len(), self.rotate(game.dealer)));
        new_hand.into_iter().chain(self.hands()).chain(self.labels()).collect()
    }

    /// Says whose turn it is, and asks this person if it is theirs.
    pub fn turn(&self) -> Vec<Notice> {
        [self.specific(), self.request(), Some(self.status())].into_iter().flatten().collect()
    }

    pub fn trick(&self, taker: usize) -> Vec<Notice> {
        let Some(game) = self.game() else { return Vec::new() };
        let last = &game.tricks[game.tricks.len().saturating_sub(1)..];
        let mut notices =
            vec![self.card_list("Last Trick", last), Notice::Trick(self.rotate(taker)), self.label(taker)];
        if game.is_hand_over() {
            notices.push(self.card_list("Previous Hand", &game.tricks));
            notices.push(Notice::Scores(game.sheet.len() - 1, game.totals(self.rules)));
            notices.extend(self.scores_text().into_iter().chain(self.labels()));
        }
        notices
    }

    pub fn game_over(&self, winners: &[usize]) -> Notice {
        Notice::GameOver(winners.iter().map(|&seat| self.rotate(seat)).collect())
    }

    fn everything(&self) -> Vec<Notice> {
        let rules = self.rules;
        // The Java client takes the link up to the last full stop.
        let link = format!("The rules of {0} are at https://en.wikipedia.org/wiki/{0}_(card_game).", rules.title());
        let mut notices = self.players();
        notices.extend([Notice::Text("game".into(), rules.title().into()), Notice::Text("Rules".into(), link)]);
        notices.extend(self.options_text());
        notices.extend(self.scores_text().into_iter().chain(self.labels()));
        if let Some(game) = self.game() {
            let on_table =
                |seat| game.table.iter().find(|(player, _)| *player == seat).map_or(Card::NONE, |&(_, card)| card);
            notices.extend(self.hands());
            notices.push(Notice::Table(self.for_each_seat(on_table)));
            notices.extend(
                self.for_each_seat(|seat| Notice::Bid(self.rotate(seat), game.seats[seat].bid.unwrap_or_default())),
            );
            notices.push(self.status());
            notices.extend(game.sheet.iter().cloned().enumerate().map(|(hand, scores)| Notice::Scores(hand, scores)));
            notices.extend([
                Notice::Tricks(self.for_each_seat(|seat| game.taken_by(rules, seat).count())),
                Notice::Trump(rules.trump()),
            ]);
        }
        notices.extend(self.place.seat().and_then(|seat| self.scene.adapter.gathering.request_to(seat)));
        notices.extend(self.request().into_iter().chain(self.specific()));
        notices
    }

    fn game(&self) -> Option<&Match> {
        self.scene.game
    }

    fn awaited(&self) -> Option<usize> {
        self.game().filter(|_| self.scene.adapter.has_asked).map(|game| game.turn)
    }

    fn status(&self) -> Notice {
        let awaited = self.awaited().map(|seat| self.rotate(seat));
        if self.game().is_some_and(|game| game.is_bidding(self.rules)) {
            Notice::Status(awaited, None)
        } else {
            Notice::Status(None, awaited)
        }
    }

    fn request(&self) -> Option<Notice> {
        if !self.scene.is_person_asked || self.awaited().map(Place::Seat) != Some(self.place) {
            return None;
        }
        let (game, rules) = (self.game()?, self.rules);
        let Some(bidding) = rules.bidding().filter(|_| game.is_bidding(rules)) else {
            return Some(Notice::AskPlay(game.legal_cards(rules)));
        };
        let named = bidding.offers(game).into_iter().map(|bid| (bid, bidding.names(bid)));
        Some(Notice::AskBid(named.map(|(bid, (short, long))| (bid, short, long)).collect()))
    }

    fn specific(&self) -> Option<Notice> {
        self.rules.specific(self.game()?, self.awaited()).map(Notice::Specific)
    }

    fn hands(&self) -> impl Iterator<Item = Notice> {
        self.for_each_seat(|seat| self.hand(seat)).into_iter().flatten()
    }

    fn labels(&self) -> Vec<Notice> {
        self.for_each_seat(|seat| self.label(seat))
    }

    fn scores_text(&self) -> Option<Notice> {
        let totals = self.game()?.sheet.last()?;
        let line = |(team, score): (usize, &Vec<i32>)| {
            let names: Vec<_> = self.seats.iter().skip(team).step_by(totals.len()).map(Seat::name).collect();
            format!("{}: {}", names.join(" and "), score[0])
        };
        Some(Notice::Text("Scores".into(), totals.iter().enumerate().map(line).collect::<Vec<_>>().join("\n")))
    }

    fn card_list(&self, mark: &str, tricks: &[Trick]) -> Notice {
        let played_by = |seat| {
            let mut cards: Vec<Card> =
                tricks.iter().flatten().filter(|(player, _)| *player == seat).map(|&(_, card)| card).collect();
            cards.sort_by_key(|card| card.order());
            cards
        };
        Notice::CardList(mark.into(), self.for_each_seat(played_by))
    }

    /// An item for each table seat, in this person's order.
    fn for_each_seat<T>(&self, item: impl Fn(usize) -> T) -> Vec<T> {
        let (first, count) = (self.place.seat().unwrap_or(0), self.seats.len());
        (0..count).map(|offset| item((first + offset) % count)).collect()
    }
}
