//! What the referee leaves for the process that wakes its table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::clock::Running;
use super::matches::Match;
use super::play::{Choosing, Phase};
use super::{GameRules, Options, Protocol, Referee};
use crate::Table;

#[derive(Serialize, Deserialize)]
struct Note<G> {
    phase: NotedPhase<G>,
    options: Options,
    choosing: Choosing,
    people: Vec<usize>,
    before_last_move: BTreeMap<usize, (u64, G)>,
    protocol: Value,
}

#[derive(Serialize, Deserialize)]
enum NotedPhase<G> {
    Gathering,
    /// The match is in the savegame.
    UnderWay(Running),
    Over {
        last: Box<Match<G>>,
        finishers: BTreeMap<String, bool>,
    },
}

impl<G: GameRules, P: Protocol<G>> Referee<G, P> {
    pub(super) fn leave_note(&mut self, table: &mut Table) -> Option<String> {
        let protocol = self.protocol.keep()?;
        let phase = match &self.play.phase {
            Phase::Gathering => NotedPhase::Gathering,
            Phase::UnderWay(current) if current.is_over() => return None,
            Phase::UnderWay(current) => NotedPhase::UnderWay(current.clocks.running()),
            Phase::Over { last, finishers } => {
                NotedPhase::Over { last: last.clone().into(), finishers: finishers.clone() }
            }
        };
        // The clocks have been charged since the last move was saved.
        self.save(table);
        let note = Note {
            phase,
            options: self.play.options.clone(),
            choosing: self.play.choosing.clone(),
            people: self.play.people.clone(),
            before_last_move: self.play.before_last_move.clone(),
            protocol,
        };
        serde_json::to_string(&note).ok()
    }

    pub(super) fn follow_note(&mut self, table: &mut Table, note: &str) -> Result<(), String> {
        let note: Note<G> = serde_json::from_str(note).map_err(|error| error.to_string())?;
        self.read_settings();
        self.play.phase = match note.phase {
            NotedPhase::Gathering => Phase::Gathering,
            NotedPhase::UnderWay(running) => {
                let mut current: Match<G> = table.restore().ok_or("its savegame cannot be read")?;
                current.look();
                current.frames = self.settings.keeps_replays.then(Vec::new);
                current.clocks.resume(running);
                Phase::UnderWay(current)
            }
            NotedPhase::Over { mut last, finishers } => {
                last.look();
                Phase::Over { last: *last, finishers }
            }
        };
        self.play.options = note.options;
        self.play.choosing = note.choosing;
        self.play.people = note.people;
        self.play.before_last_move = note.before_last_move;
        self.protocol.resume(note.protocol).map_err(|error| error.to_string())
    }
}
