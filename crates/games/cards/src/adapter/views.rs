//! What each person is told. Cards in a hand are sent from [`View::hand`] and nowhere else.

use ggzdmod::{Place, Seat, Table};

use super::Adapter;
use crate::card::Card;
use crate::engine::{Match, Stage, Trick};
use crate::protocol::{Notice, Player, TURNED_UP};
use crate::variants::{self, Variant};

/// What there is to tell of.
pub struct Scene<'a> {
    pub adapter: &'a Adapter,
    pub game: Option<&'a Match>,
    /// The seats that are to be asked for their moves. A bot that plays for a person is not.
    pub people_asked: Vec<usize>,
}

/// The table as it looks from one place.
pub struct View<'a> {
    scene: &'a Scene<'a>,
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
        let notices = notices(&View { scene: self, rules: self.adapter.rules, seats: table.seats(), place });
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
            number: Some(number),
            team: Some(number % teams),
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
        let cards = match may_see {
            true if self.place == Place::Seat(seat) => self.scene.adapter.gifts.kept_by(game, seat),
            true => hand.cards.clone(),
            false => vec![Card::HIDDEN; hand.cards.len()],
        };
        Some(Notice::Hand(self.rotate(seat), cards))
    }

    pub fn deal(&self) -> Vec<Notice> {
        let Some(game) = self.game() else { return Vec::new() };
        let new_hand = Notice::NewHand(game.sheet.len(), self.rotate(game.dealer));
        [new_hand].into_iter().chain(self.hands()).chain(self.labels()).chain(self.all_news(game)).collect()
    }

    /// What has changed of the trumps, the card on show and the announcement.
    pub fn news_since(&self, before: &Match) -> Vec<Notice> {
        let Some(game) = self.game() else { return Vec::new() };
        let pairs = self.news(game).into_iter().zip(self.news(before));
        pairs.filter(|(now, then)| now != then).map(|(now, _)| now).collect()
    }

    /// Spades, and Hearts without passing, are told exactly as the original tells them.
    fn all_news(&self, game: &Match) -> Vec<Notice> {
        let has_any = game.turned_up.is_some() || game.trump.is_some() || game.options.is_on("passing");
        if has_any { self.news(game).into() } else { Vec::new() }
    }

    fn news(&self, game: &Match) -> [Notice; 3] {
        let on_show = |seat| Vec::from_iter(self.rules.card_on_show(game).filter(|_| seat == game.dealer));
        [
            Notice::Trump(self.rules.trump(game)),
            Notice::CardList(TURNED_UP.into(), self.for_each_seat(on_show)),
            Notice::Text(String::new(), self.rules.announcement(game)),
        ]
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
        if self.rules.shows_pairs_progress() {
            notices.push(self.label((taker + 2) % 4));
        }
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
        let link = format!("The rules of {} are at https://en.wikipedia.org/wiki/{}.", rules.title(), rules.article());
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
                Notice::Trump(rules.trump(game)),
            ]);
            notices.extend(self.all_news(game));
        }
        notices.extend(self.place.seat().and_then(|seat| self.scene.adapter.gathering.request_to(seat)));
        notices.extend(self.request().into_iter().chain(self.specific()));
        notices
    }

    fn game(&self) -> Option<&Match> {
        self.scene.game
    }

    fn status(&self) -> Notice {
        let awaited = self.scene.adapter.asked.iter().map(|&seat| self.rotate(seat)).collect();
        if self.game().is_some_and(|game| game.stage(self.rules) != Stage::Playing) {
            Notice::Status(awaited, Vec::new())
        } else {
            Notice::Status(Vec::new(), awaited)
        }
    }

    pub fn request(&self) -> Option<Notice> {
        let seat = self.place.seat().filter(|seat| self.scene.people_asked.contains(seat))?;
        let (game, rules) = (self.game()?, self.rules);
        Some(match game.stage(rules) {
            Stage::Bidding => {
                let bidding = rules.bidding()?;
                let named = bidding.offers(game).into_iter().map(|bid| (bid, bidding.names(bid)));
                Notice::AskBid(named.map(|(bid, (short, long))| (bid, short, long)).collect())
            }
            Stage::Giving => Notice::AskBid(self.scene.adapter.gifts.offers(rules, game, seat)),
            Stage::Playing => Notice::AskPlay(0, game.legal_cards(rules)),
        })
    }

    fn specific(&self) -> Option<Notice> {
        let figures = self.rules.specific(self.game()?, self.scene.adapter.asked.first().copied())?;
        Some(Notice::Specific(figures.into_iter().flat_map(i32::to_be_bytes).collect()))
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
