//! What every rule needs: the settings, the time, and the queue of effects.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use ggz_conf::ServerConfig;
use ggz_proto::control::ToGame;
use ggz_proto::lobby::{Action, Code, Notice};
use ggz_records::ResultKey;
use ggz_records::TableKey;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::news::Journals;
use crate::nodes::Outages;
use crate::refusal::Refusal;
use crate::{ConnectionId, Effect, Timer, Timers};

pub(crate) struct Context {
    pub config: ServerConfig,
    /// The time of the event that is being handled.
    pub now: Instant,
    pub timers: Timers<Timer>,
    pub random: StdRng,
    pub journals: Journals,
    pub outages: Outages,
    effects: VecDeque<Effect>,
    last_number: u64,
    last_result_key: u64,
}

impl Context {
    pub fn new(config: ServerConfig, now: Instant, seed: [u8; 32], last_number: u64) -> Self {
        let mut random = StdRng::from_seed(seed);
        Self {
            last_result_key: random.random(),
            config,
            now,
            timers: Timers::default(),
            random,
            journals: Journals::default(),
            outages: Outages::default(),
            effects: VecDeque::new(),
            last_number,
        }
    }

    /// A number that is higher than all before it. It names a table, a job or a change of population.
    pub fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }

    /// Each run of the server counts on from a random number. Keys in order are the cheapest to index.
    pub fn next_result_key(&mut self) -> ResultKey {
        self.last_result_key = self.last_result_key.wrapping_add(1);
        ResultKey(self.last_result_key)
    }

    pub fn last_number(&self) -> u64 {
        self.last_number
    }

    /// Has `timer` fire after this long, in place of any time that it had.
    pub fn set_timer(&mut self, timer: Timer, after: Duration) {
        self.timers.set(timer, self.now + after);
    }

    /// Has `timer` fire after this long, unless it is running already.
    pub fn ensure_timer(&mut self, timer: Timer, after: Duration) {
        self.timers.set_if_unset(timer, self.now + after);
    }

    pub fn emit(&mut self, effect: Effect) {
        self.effects.push_back(effect);
    }

    pub fn next_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front()
    }

    pub fn send(&mut self, to: ConnectionId, notice: Notice) {
        self.catch_up(&[to]);
        self.emit(Effect::Send(to, notice));
    }

    pub fn broadcast(&mut self, to: Vec<ConnectionId>, notice: Notice) {
        if !to.is_empty() {
            self.catch_up(&to);
            self.emit(Effect::Broadcast(to, notice));
        }
    }

    pub fn tell_game(&mut self, table: TableKey, message: ToGame) {
        self.emit(Effect::ToGame(table, message, None));
    }

    pub fn confirm(&mut self, to: ConnectionId, action: Action) {
        self.send(to, Notice::result(action, Code::Ok));
    }

    pub fn refuse(&mut self, to: ConnectionId, action: Action, refusal: Refusal) {
        let Refusal { code, detail, offence } = refusal;
        if let Some(offence) = offence {
            self.emit(Effect::Refused(to, offence, detail.clone().unwrap_or_else(|| code.to_string())));
        }
        self.send(to, Notice::Result { action, code, detail });
    }
}

/// Whether `count` leaves no room under a limit, which is none if it is zero.
pub(crate) fn is_reached(most: usize, count: usize) -> bool {
    most != 0 && count >= most
}
