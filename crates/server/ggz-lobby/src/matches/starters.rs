//! A match that is under way: who started in each seat, and who is still there.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ggz_conf::GameDescription;
use ggz_proto::Seat;
use ggz_records::{CompetitorKind, Name, SavedPlayer};

use super::attendance::Entrant;
use crate::nodes::Outages;
use crate::tables::SeatId;

/// Nobody else is kept waiting for a person who plays alone.
const ALONE_WAITED_FOR: Duration = Duration::from_secs(15 * 60);

/// A seat keeps its starter until the match is over. One that was open as the match began gets its
/// starter when it is first taken.
#[derive(Default)]
pub(crate) struct Match {
    pub(super) starters: BTreeMap<SeatId, Starter>,
}

pub(super) enum Starter {
    /// With its name, which is empty for the game's default bot.
    Bot(String),
    Person(Person),
}

pub(super) struct Person {
    pub entrant: Entrant,
    pub presence: Presence,
    pub has_moved: bool,
    /// How long their absences have lasted, apart from one that goes on.
    time_away: Duration,
    /// Whether their name is anybody's now, so that not even an outage keeps their seat.
    pub cannot_come_back: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Here,
    /// They were cut off, and their seat is held.
    Away {
        since: Instant,
    },
    /// They have just left. A result that the game has already sent still counts for them.
    Leaving,
    Forfeited,
    /// They have gone through no fault of their own, and get no result.
    Excused,
}

impl Person {
    pub fn new(entrant: Entrant, presence: Presence) -> Self {
        Self { entrant, presence, has_moved: false, time_away: Duration::ZERO, cannot_come_back: false }
    }

    pub fn name(&self) -> &str {
        &self.entrant.competitor.name
    }

    pub fn is_away(&self) -> bool {
        matches!(self.presence, Presence::Away { .. })
    }

    pub fn has_gone(&self) -> bool {
        matches!(self.presence, Presence::Forfeited | Presence::Excused)
    }

    pub fn come_back(&mut self, now: Instant, outages: &Outages) {
        if let Presence::Away { since } = self.presence {
            self.time_away += outages.counted_part_of(since..now);
            self.presence = Presence::Here;
        }
    }
}

impl Match {
    /// The match of a table from before a restart, with everyone away. If a seat had nobody to play
    /// it, none had begun.
    pub fn restore(seats: &[Seat], players: &[SavedPlayer], now: Instant) -> Option<Self> {
        let mut starters = BTreeMap::new();
        for (number, seat) in seats.iter().enumerate() {
            let starter = match players.iter().find(|player| player.seat == number) {
                Some(SavedPlayer { competitor, counts, has_forfeited, .. }) => {
                    let presence = match seat {
                        _ if *has_forfeited => Presence::Forfeited,
                        Seat::Reserved(_) => Presence::Away { since: now },
                        _ => Presence::Excused,
                    };
                    Starter::Person(Person::new(Entrant { competitor: competitor.clone(), counts: *counts }, presence))
                }
                None if seat.is_bot() => Starter::Bot(seat.name().to_owned()),
                None => return None,
            };
            starters.insert(SeatId(number), starter);
        }
        Some(Self { starters })
    }

    pub(super) fn people(&self) -> impl Iterator<Item = (SeatId, &Person)> {
        self.starters.iter().filter_map(|(&seat, starter)| match starter {
            Starter::Person(person) => Some((seat, person)),
            Starter::Bot(_) => None,
        })
    }

    pub(super) fn people_mut(&mut self) -> impl Iterator<Item = (SeatId, &mut Person)> {
        self.starters.iter_mut().filter_map(|(&seat, starter)| match starter {
            Starter::Person(person) => Some((seat, person)),
            Starter::Bot(_) => None,
        })
    }

    pub(super) fn person(&self, seat: SeatId) -> Option<&Person> {
        self.people().find(|&(each, _)| each == seat).map(|(_, person)| person)
    }

    pub(super) fn person_mut(&mut self, seat: SeatId) -> Option<&mut Person> {
        self.people_mut().find(|(each, _)| *each == seat).map(|(_, person)| person)
    }

    /// The seat in which the person with this name started.
    pub fn seat_of(&self, name: &str) -> Option<SeatId> {
        self.people().find(|(_, person)| Name::is_same(person.name(), name)).map(|(seat, _)| seat)
    }

    /// Whether this person may take this seat: to come back to it, or as the first to have it.
    pub fn admits(&self, seat: SeatId, name: &str) -> bool {
        match self.seat_of(name) {
            Some(own) => own == seat && self.person(own).is_some_and(Person::is_away),
            None => !self.starters.contains_key(&seat),
        }
    }

    pub fn has_starter(&self, seat: SeatId) -> bool {
        self.starters.contains_key(&seat)
    }

    /// Whether anyone still plays, or may come back to.
    pub fn has_anyone_left(&self) -> bool {
        self.people().any(|(_, person)| !person.has_gone())
    }

    /// Whether this seat's person is away, and somebody has just left.
    pub(super) fn was_overtaken_by_leaver(&self, seat: SeatId) -> bool {
        self.person(seat).is_some_and(Person::is_away)
            && self.people().any(|(_, person)| person.presence == Presence::Leaving)
    }

    pub(super) fn started_with_bot(&self) -> bool {
        self.starters.values().any(|starter| matches!(starter, Starter::Bot(_)))
    }

    pub(super) fn is_played_alone(&self) -> bool {
        self.people().count() == 1
    }

    /// How much longer someone may be away. It is one budget for the whole match.
    pub(super) fn time_left(&self, person: &Person, game: &GameDescription) -> Duration {
        if self.is_played_alone() {
            game.hold_seat.max(ALONE_WAITED_FOR)
        } else {
            game.hold_seat.saturating_sub(person.time_away)
        }
    }

    /// How much longer a seat is held whose time is up, because outages have taken some of that.
    pub(super) fn time_owed(
        &self,
        seat: SeatId,
        game: &GameDescription,
        now: Instant,
        outages: &Outages,
    ) -> Option<Duration> {
        let person = self.person(seat).filter(|person| !person.cannot_come_back)?;
        let Presence::Away { since } = person.presence else { return None };
        let counted = outages.counted_part_of(since..now);
        let owed = self.time_left(person, game).saturating_sub(counted);
        (counted < now - since && !owed.is_zero()).then_some(owed)
    }

    pub(super) fn note_account_deleted(&mut self, name: &Name) {
        for (_, person) in self.people_mut() {
            if person.entrant.competitor.kind == CompetitorKind::Account && Name::new(person.name()) == *name {
                person.entrant.lose_account();
            }
        }
    }
}
