//! Learning that `ggzd` has stored a savegame's name or a result.
//!
//! The protocol has no message for that. But `ggzd` acknowledges each STATE, in order, and only when
//! all before it is stored. So a STATE is sent after what matters, and the acknowledgements are counted.

use std::time::{Duration, Instant};

use ggz_proto::control::FromGame;

use crate::TableState;

/// A game whose savegame cannot be stored is better played on than stopped.
const STORED_WITHIN: Duration = Duration::from_secs(3);

#[derive(Debug, Default)]
pub(super) struct Confirmations {
    /// The state that `ggzd` was last told, which can be repeated to no effect.
    pub last_state: TableState,
    unacknowledged_states: usize,
    awaited: Option<Awaited>,
    patience: Patience,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Patience {
    #[default]
    Limited,
    Endless,
}

#[derive(Debug)]
struct Awaited {
    /// How many more acknowledgements it takes.
    acknowledgements: usize,
    given_up_at: Instant,
    /// Whether a savegame's name is among what must be stored.
    has_name: bool,
}

impl Confirmations {
    pub fn new(patience: Patience) -> Self {
        Self { patience, ..Self::default() }
    }

    /// Sees that a STATE follows any new savegame's name in `to_server`, and the result if it
    /// `ends_savegame`.
    pub fn ask(&mut self, to_server: &mut Vec<FromGame>, ends_savegame: bool) {
        let must_be_stored = |message: &FromGame| match message {
            FromGame::Savegame(name) => !name.is_empty(),
            FromGame::Report(_) => ends_savegame,
            _ => false,
        };
        let last_to_store = to_server.iter().rposition(must_be_stored);
        let mut last_state_at = None;
        for (at, message) in to_server.iter().enumerate() {
            if let FromGame::State(state) = message {
                self.last_state = *state;
                self.unacknowledged_states += 1;
                last_state_at = Some(at);
            }
        }

        let Some(last_to_store) = last_to_store else { return };
        let is_followed_by_state = last_state_at.is_some_and(|at| at > last_to_store);
        // To say CREATED would end the table.
        if !is_followed_by_state && self.last_state != TableState::Created {
            to_server.push(FromGame::State(self.last_state));
            self.unacknowledged_states += 1;
        }
        if self.unacknowledged_states > 0 {
            let given_up_at = Instant::now() + STORED_WITHIN;
            let has_name = self.awaited.as_ref().is_some_and(|earlier| earlier.has_name)
                || to_server.iter().any(|message| matches!(message, FromGame::Savegame(_)));
            self.awaited = Some(Awaited { acknowledgements: self.unacknowledged_states, given_up_at, has_name });
        }
    }

    pub fn note_acknowledgement(&mut self) {
        self.unacknowledged_states = self.unacknowledged_states.saturating_sub(1);
        if let Some(awaited) = &mut self.awaited {
            awaited.acknowledgements -= 1;
            if awaited.acknowledgements == 0 {
                self.awaited = None;
            }
        }
    }

    pub fn are_all_in(&self) -> bool {
        self.unacknowledged_states == 0
    }

    pub fn awaits_only_result(&self) -> bool {
        self.awaited.as_ref().is_some_and(|awaited| !awaited.has_name)
    }

    /// How much longer a confirmation is waited for, if one is.
    pub fn time_left(&self) -> Option<Duration> {
        let awaited = self.awaited.as_ref()?;
        match self.patience {
            Patience::Limited => awaited.given_up_at.checked_duration_since(Instant::now()),
            Patience::Endless => Some(STORED_WITHIN),
        }
    }
}
