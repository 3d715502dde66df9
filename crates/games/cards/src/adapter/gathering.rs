//! The questions before a match: whether each player is ready, and which options the host chooses.

use ggzdmod::referee::{GameRules, Play};
use ggzdmod::{Place, Table};
use serde::{Deserialize, Serialize};

use crate::options::{Options, Question};
use crate::protocol::{Notice, Prompt};
use crate::variants::{self, Variant};

pub struct Gathering {
    options: Options,
    /// The options that the host has yet to choose.
    open_questions: Vec<Question>,
    /// The people in the seats, the one who has sat longest first. That one is the host.
    people: Vec<Person>,
}

/// What has happened to a [`Gathering`] since it was made.
#[derive(Serialize, Deserialize)]
pub struct Progress {
    options: Options,
    /// The default of each question that is still open.
    open: Options,
    people: Vec<Person>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Person {
    seat: usize,
    stage: Stage,
}

/// How far a person is on the way to the next match.
#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
enum Stage {
    Arrived,
    AskedIfReady,
    Ready,
    AskedForOptions,
}

impl Gathering {
    pub fn new(rules: &dyn Variant, arguments: &mut Vec<String>) -> Result<Self, String> {
        let questions = variants::questions(rules);
        let mut gathering =
            Self { options: Options::defaults(&questions), open_questions: questions.clone(), people: Vec::new() };
        for argument in std::mem::take(arguments) {
            let (key, value) =
                argument.strip_prefix("--option=").and_then(|fixed| fixed.split_once(':')).unwrap_or_default();
            let Some(question) = questions.iter().find(|question| question.key == key) else {
                arguments.push(argument);
                continue;
            };
            let value = value.parse().ok().filter(|&value| question.allows(value));
            let value = value.ok_or_else(|| format!("{argument} is no option and value of {}", rules.name()))?;
            gathering.options.0.insert(key.to_owned(), value);
            gathering.open_questions.retain(|question| question.key != key);
        }
        Ok(gathering)
    }

    pub fn progress(&self) -> Progress {
        Progress {
            options: self.options.clone(),
            open: Options::defaults(&self.open_questions),
            people: self.people.clone(),
        }
    }

    pub fn go_on_from(&mut self, Progress { options, open, people }: Progress) {
        (self.options, self.people) = (options, people);
        self.open_questions.retain(|question| open.0.contains_key(question.key));
        for question in &mut self.open_questions {
            question.default = open.get(question.key);
        }
    }

    /// The options, once they are chosen.
    pub fn options(&self) -> Option<&Options> {
        self.open_questions.is_empty().then_some(&self.options)
    }

    /// Bots do not begin a match among themselves.
    pub fn options_if_all_are_ready(&self) -> Option<&Options> {
        let all_are_ready = !self.people.is_empty() && self.people.iter().all(|person| person.stage >= Stage::Ready);
        if all_are_ready { self.options() } else { None }
    }

    /// For a restored match. An option that its savegame does not have was off.
    pub fn keep_to(&mut self, options: Options) {
        for value in self.options.0.values_mut() {
            *value = 0;
        }
        self.settle(options);
    }

    fn settle(&mut self, options: Options) {
        self.options.0.extend(options.0);
        self.open_questions.clear();
    }

    pub fn note_arrival(&mut self, seat: usize) {
        self.people.push(Person { seat, stage: Stage::Arrived });
    }

    pub fn note_departure(&mut self, seat: usize) {
        self.people.retain(|person| person.seat != seat);
    }

    pub fn note_ready(&mut self, seat: usize) {
        if let Some(person) = self.people.iter_mut().find(|person| person.seat == seat && person.stage < Stage::Ready) {
            person.stage = Stage::Ready;
        }
    }

    pub fn begin_again(&mut self) {
        for person in &mut self.people {
            person.stage = Stage::Arrived;
        }
    }

    /// Makes the launcher's choices the defaults, and leaves out what an original launcher would not expect.
    pub fn follow_launcher(&mut self, play: &Play<impl GameRules>) {
        self.open_questions.retain_mut(|question| {
            if !question.is_known_to_originals && play.has_original_launcher() {
                self.options.0.insert(question.key.to_owned(), 0);
                return false;
            }
            question.default = play.options().get(question.key);
            true
        });
    }

    /// Asks for whatever has not been asked for yet.
    pub fn ask(&mut self, table: &mut Table) {
        for person in self.people.iter_mut().filter(|person| person.stage == Stage::Arrived) {
            person.stage = Stage::AskedIfReady;
            table.send(Place::Seat(person.seat), &Notice::AskReady);
        }
        if let Some(host) = self.people.first_mut()
            && host.stage == Stage::Ready
            && !self.open_questions.is_empty()
        {
            host.stage = Stage::AskedForOptions;
            table.send(Place::Seat(host.seat), &request_for(&self.open_questions));
        }
    }

    /// The request for options that this seat has yet to answer.
    pub fn request_to(&self, seat: usize) -> Option<Notice> {
        let host = self.people.first()?;
        let owes_them = host.seat == seat && host.stage == Stage::AskedForOptions && !self.open_questions.is_empty();
        owes_them.then(|| request_for(&self.open_questions))
    }

    /// Says whether that has settled them. A value that is out of range is asked for again.
    pub fn take_options(&mut self, table: &mut Table, seat: usize, values: &[i32]) -> bool {
        let Some(request) = self.request_to(seat) else { return false };
        if values.len() < self.open_questions.len() {
            return false;
        }
        let mut answers = Options::default();
        for (question, &value) in self.open_questions.iter().zip(values) {
            let Some(value) = usize::try_from(value).ok().filter(|&value| question.allows(value)) else {
                table.send(Place::Seat(seat), &request);
                return false;
            };
            answers.0.insert(question.key.to_owned(), value);
        }
        self.settle(answers);
        true
    }
}

fn request_for(questions: &[Question]) -> Notice {
    let prompt = |question: &Question| {
        let labels = question.labels.iter().map(|&label| label.to_owned()).collect();
        Prompt { group: question.group.to_owned(), default: question.default, labels }
    };
    Notice::ChooseOptions(questions.iter().map(prompt).collect())
}
