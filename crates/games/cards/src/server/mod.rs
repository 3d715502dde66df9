//! The game server: who is at the table, and getting a game started.

mod play;
mod views;

#[cfg(test)]
mod tests;

use ggzdmod::{Game, Place, Seat, Table, TableState};

use crate::engine::Match;
use crate::options::{Options, Question};
use crate::protocol::{Notice, Prompt, Request};
use crate::variants::{self, Variant};

/// One table of a card game.
pub struct Cards {
    rules: &'static dyn Variant,
    options: Options,
    /// The options that the host has yet to choose.
    open_questions: Vec<Question>,
    /// The people in the seats, the one who has sat longest first. That one is the host.
    people: Vec<Person>,
    game: Option<Match>,
    /// Whether the seat whose turn it is has been asked. Its answer is taken even if someone leaves.
    has_asked: bool,
    /// How the last game ended, until the next begins.
    last_result: Option<LastResult>,
}

struct LastResult {
    winners: Vec<usize>,
    /// The names of the people who played to the end.
    finishers: Vec<String>,
}

struct Person {
    seat: usize,
    stage: Stage,
}

/// How far a person is on the way to the next game.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Arrived,
    AskedIfReady,
    Ready,
    AskedForOptions,
}

impl Cards {
    /// A table as `--game=NAME` and any `--option=key:value` describe it. Such an option is not the host's to choose.
    pub fn from_arguments(arguments: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, String> {
        let arguments: Vec<String> = arguments.into_iter().map(|word| word.as_ref().to_owned()).collect();
        let with_prefix = |prefix| arguments.iter().filter_map(move |word: &String| word.strip_prefix(prefix));
        let name = with_prefix("--game=").next_back().unwrap_or(variants::ALL[0].name());
        let rules = variants::ALL.into_iter().find(|rules| rules.name().eq_ignore_ascii_case(name));
        let rules = rules.ok_or_else(|| {
            format!("there is no card game called {name}, only {}", variants::ALL.map(Variant::name).join(" and "))
        })?;
        let mut open_questions = variants::questions(rules);
        let mut options = Options::defaults(&open_questions);
        for fixed in with_prefix("--option=") {
            let answer = fixed.split_once(':').and_then(|(key, value)| Some((key, value.parse().ok()?)));
            let is_answer = |&(key, value): &(&str, usize)| {
                variants::questions(rules).iter().any(|question| question.key == key && question.allows(value))
            };
            let (key, value) =
                answer.filter(is_answer).ok_or_else(|| format!("--option={fixed} is no option and value of {name}"))?;
            options.0.insert(key.to_owned(), value);
            open_questions.retain(|question| question.key != key);
        }
        Ok(Self { rules, options, open_questions, people: Vec::new(), game: None, has_asked: false, last_result: None })
    }

    fn seats_changed(&mut self, table: &mut Table) {
        self.tell_all(table, |view| view.players());
        self.go_on(table);
    }

    /// Does whatever comes next, unless a seat is empty. Bots do not play on among themselves.
    fn go_on(&mut self, table: &mut Table) {
        if !table.is_full() || self.people.is_empty() {
            return;
        }
        if self.game.is_none() && self.gather(table) {
            self.start(table);
        }
        self.play_on(table);
    }

    /// Asks for what a new game still needs, and says whether it has all.
    fn gather(&mut self, table: &mut Table) -> bool {
        for person in self.people.iter_mut().filter(|person| person.stage == Stage::Arrived) {
            person.stage = Stage::AskedIfReady;
            table.send(Place::Seat(person.seat), &Notice::AskReady);
        }
        if !self.open_questions.is_empty() && self.people[0].stage == Stage::Ready {
            self.people[0].stage = Stage::AskedForOptions;
            table.send(Place::Seat(self.people[0].seat), &self.ask_options());
        }
        self.open_questions.is_empty() && self.people.iter().all(|person| person.stage >= Stage::Ready)
    }

    fn ask_options(&self) -> Notice {
        let prompt = |question: &Question| {
            let labels = question.labels.iter().map(|&label| label.to_owned()).collect();
            Prompt { group: question.group.to_owned(), default: question.default, labels }
        };
        Notice::ChooseOptions(self.open_questions.iter().map(prompt).collect())
    }

    fn owes_options(&self, seat: usize) -> bool {
        !self.open_questions.is_empty()
            && self.people.first().is_some_and(|host| host.seat == seat && host.stage == Stage::AskedForOptions)
    }

    /// A value that is out of range is asked for again.
    fn take_options(&mut self, table: &mut Table, seat: usize, values: &[i32]) {
        let answer = |(question, &value): (&Question, &i32)| {
            Some((question.key.to_owned(), usize::try_from(value).ok().filter(|&value| question.allows(value))?))
        };
        match self.open_questions.iter().zip(values).map(answer).collect::<Option<Vec<_>>>() {
            Some(answers) => {
                self.options.0.extend(answers);
                self.open_questions.clear();
                self.go_on(table);
            }
            None => table.send(Place::Seat(seat), &self.ask_options()),
        }
    }

    fn welcome(&mut self, table: &mut Table, place: Place) {
        self.tell(table, place, |view| view.players());
        if self.game.is_some() {
            table.send(place, &Notice::NewGame(self.rules.name().into()));
        }
        self.sync(table, place);
    }
}

impl Game for Cards {
    type Request = Request;

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if old != TableState::Created {
            return;
        }
        if !self.rules.seats().contains(&table.seats().len()) {
            eprintln!("{} cannot be played on {} seats", self.rules.title(), table.seats().len());
            table.set_state(TableState::Done);
        }
        self.game = table.restore::<Match>().filter(|game| game.seats.len() == table.seats().len());
        if let Some(game) = &self.game {
            self.options = game.options.clone();
            self.open_questions.clear();
            table.begin_match(self.terms(game));
        }
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        self.people.push(Person { seat, stage: Stage::Arrived });
        self.welcome(table, Place::Seat(seat));
        // A client that has seen no result says by itself that it is ready. This makes it ask its player.
        if let Some(LastResult { winners, finishers }) = &self.last_result
            && finishers.iter().any(|name| name == table.seats()[seat].name())
        {
            self.tell(table, Place::Seat(seat), |view| [view.game_over(winners)]);
        }
        self.seats_changed(table);
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.people.retain(|person| person.seat != seat);
        self.on_seat(table, seat, old);
    }

    fn on_seat(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        self.has_asked &= self.game.as_ref().is_some_and(|game| game.turn != seat);
        self.seats_changed(table);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        self.welcome(table, Place::Spectator(number));
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: Request) {
        match request {
            Request::Ready if self.game.is_none() => {
                if let Some(person) = self.people.iter_mut().find(|person| person.seat == seat)
                    && person.stage < Stage::Ready
                {
                    person.stage = Stage::Ready;
                }
                self.go_on(table);
            }
            Request::Options(values) if self.owes_options(seat) && values.len() >= self.open_questions.len() => {
                self.take_options(table, seat, &values)
            }
            Request::Play(card) => self.take_card(table, seat, card),
            Request::Bid(index) => self.take_bid(table, seat, index),
            Request::Sync => self.sync(table, Place::Seat(seat)),
            Request::OpenHand(is_open) => self.open_hand(table, seat, is_open),
            Request::Language(_) | Request::Ready | Request::Options(_) => {}
        }
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, request: Request) {
        if request == Request::Sync {
            self.sync(table, Place::Spectator(number));
        }
    }
}
