//! How play stands at a table. The referee changes it, and a protocol reads it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::matches::Match;
use super::{Act, GameRules, Options, TableOption};
use crate::{Outcome, Seat, Table};

/// How play stands at a table.
#[derive(Debug)]
pub struct Play<G> {
    pub(super) phase: Phase<G>,
    pub(super) declared: Vec<TableOption>,
    /// Those of the match that is under way, or else of the next.
    pub(super) options: Options,
    pub(super) choosing: Choosing,
    /// The seats that people have, in the order in which they came. The first chooses the options.
    pub(super) people: Vec<usize>,
    /// For take-backs: the step and the state before each seat's last move.
    pub(super) before_last_move: BTreeMap<usize, (u64, G)>,
}

/// How the options have come to be what they are.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Choosing {
    pub launcher_knows_options: bool,
    /// The keys that are no longer left to their defaults.
    settled: BTreeSet<String>,
}

#[derive(Debug)]
pub(super) enum Phase<G> {
    /// No match has begun.
    Gathering,
    UnderWay(Match<G>),
    Over {
        last: Match<G>,
        /// The people who played to its end, and whether each wants another.
        finishers: BTreeMap<String, bool>,
    },
}

impl<G> Default for Play<G> {
    fn default() -> Self {
        Self {
            phase: Phase::Gathering,
            declared: Vec::new(),
            options: Options::default(),
            choosing: Choosing::default(),
            people: Vec::new(),
            before_last_move: BTreeMap::new(),
        }
    }
}

impl<G: GameRules> Play<G> {
    /// The game's state, from the start of the first match on.
    pub fn state(&self) -> Option<&G> {
        self.latest().map(|latest| &latest.state)
    }

    /// Whether a match has begun, and has not ended.
    pub fn is_under_way(&self) -> bool {
        self.current().is_some()
    }

    /// Whether the result of the latest match changes anyone's record or rating.
    pub fn is_rated(&self) -> bool {
        self.latest().is_some_and(|latest| latest.is_rated)
    }

    /// The options of the match that is under way, or else of the next.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Whether the table was launched by a client that knows nothing of the referee's options, as an original one does.
    pub fn has_original_launcher(&self) -> bool {
        !self.choosing.launcher_knows_options
    }

    /// The seats that have yet to move.
    pub fn awaited(&self) -> Vec<usize> {
        self.current().map(Match::awaited).unwrap_or_default()
    }

    /// Whether a move is awaited from the person in a seat, and not from a bot that plays for them.
    pub fn is_asked(&self, seat: usize) -> bool {
        self.is_playing(seat) && self.awaited().contains(&seat)
    }

    /// How long a seat has, if there is a clock.
    pub fn time_left(&self, seat: usize) -> Option<Duration> {
        self.latest()?.clocks.left(seat)
    }

    /// How the last match ended for each seat, until the next begins.
    pub fn outcomes(&self) -> Option<Vec<Outcome>> {
        let Phase::Over { last, .. } = &self.phase else { return None };
        Some(last.results()?.iter().map(|result| result.outcome()).collect())
    }

    /// Whether the person with this name played the last match to its end, and the next has not begun.
    pub fn has_finished(&self, name: &str) -> bool {
        matches!(&self.phase, Phase::Over { finishers, .. } if finishers.contains_key(name))
    }

    /// Whether the person with this name has asked for another match after that.
    pub fn wants_another(&self, name: &str) -> bool {
        matches!(&self.phase, Phase::Over { finishers, .. } if finishers.get(name) == Some(&true))
    }

    pub(super) fn choose(&mut self, chosen: &Options) {
        self.options.extend(chosen);
        self.choosing.settled.extend(chosen.iter().map(|(key, _)| key.to_owned()));
    }

    /// Some options have another default at a table with a bot.
    pub(super) fn fit_defaults_to(&mut self, table: &Table) {
        let has_bot = table.seats().iter().any(Seat::is_bot);
        for option in self.declared.iter().filter(|option| !self.choosing.settled.contains(&option.key)) {
            if let Some(for_bots) = option.against_bots.as_ref().filter(|choice| option.choices.contains(choice)) {
                let choice = if has_bot { for_bots } else { &option.choices[0] };
                self.options.extend(&Options::default().with(&option.key, choice.clone()));
            }
        }
    }

    pub(super) fn current(&self) -> Option<&Match<G>> {
        if let Phase::UnderWay(current) = &self.phase { Some(current) } else { None }
    }

    pub(super) fn current_mut(&mut self) -> Option<&mut Match<G>> {
        if let Phase::UnderWay(current) = &mut self.phase { Some(current) } else { None }
    }

    pub(super) fn latest(&self) -> Option<&Match<G>> {
        match &self.phase {
            Phase::Gathering => None,
            Phase::UnderWay(latest) | Phase::Over { last: latest, .. } => Some(latest),
        }
    }

    /// Whether bots move and clocks run.
    pub(super) fn is_running(&self, table: &Table) -> bool {
        self.current().is_some_and(|current| table.is_full() || current.clocks.control.is_slow())
    }

    /// Whether a bot makes this seat's moves.
    pub(super) fn is_bots(&self, table: &Table, seat: usize) -> bool {
        table.seats().get(seat).is_some_and(Seat::is_bot)
            || self.current().is_some_and(|current| current.forfeited.contains(&seat))
    }

    /// The seats of the people who are still in the match, whether or not they are here.
    pub(super) fn contenders(&self, table: &Table) -> Vec<usize> {
        (0..table.seats().len()).filter(|&seat| !self.is_bots(table, seat)).collect()
    }

    /// Once others have sat down to a match, it is not one player's to change, or to deal again.
    pub(super) fn may_choose(&self, table: &Table, seat: usize) -> bool {
        let is_untouched = |current: &Match<G>| {
            self.contenders(table) == [seat] && !current.is_rated && !current.movers.contains(&seat)
        };
        self.people.first() == Some(&seat) && self.current().is_none_or(is_untouched)
    }

    /// What is on offer, and the seats that have agreed to it.
    pub(super) fn offer(&self, table: &Table) -> Option<(Act, Vec<usize>)> {
        match &self.phase {
            Phase::Gathering => None,
            Phase::UnderWay(current) => current.offers.open.as_ref().map(|offer| (offer.act, offer.agreed.clone())),
            Phase::Over { finishers, .. } => {
                let has_asked = |&seat: &usize| finishers.get(table.seats()[seat].name()) == Some(&true);
                let agreed: Vec<usize> = self.people.iter().copied().filter(has_asked).collect();
                (!agreed.is_empty()).then_some((Act::Rematch, agreed))
            }
        }
    }

    /// What the person in a seat can do now, besides moving.
    pub(super) fn acts(&self, table: &Table, seat: usize) -> Vec<Act> {
        let mut acts = Vec::new();
        let offer = self.offer(table);
        let has_agreed = offer.as_ref().is_some_and(|(_, agreed)| agreed.contains(&seat));
        match &self.phase {
            Phase::UnderWay(current) if self.is_playing(seat) => {
                acts.push(Act::Resign);
                // A bot has no opinion of a position, so it never agrees to a draw.
                let contenders = self.contenders(table).len();
                if contenders == current.seats && contenders > 1 && current.offers.allow(Act::Draw, seat) {
                    acts.push(Act::Draw);
                }
                let has_cause = offer.is_some() || self.before_last_move.contains_key(&seat);
                if has_cause && current.offers.allow(Act::TakeBack, seat) {
                    acts.push(Act::TakeBack);
                }
            }
            Phase::Over { .. } if !has_agreed => acts.push(Act::Rematch),
            _ => return acts,
        }
        if offer.is_some() && !has_agreed {
            acts.push(Act::Decline);
        }
        acts
    }

    fn is_playing(&self, seat: usize) -> bool {
        self.people.contains(&seat) && self.current().is_some_and(|current| !current.forfeited.contains(&seat))
    }
}
