//! Pings, and the lag that others see.

use std::time::{Duration, Instant};

use ggz_conf::ServerConfig;
use ggz_proto::lobby::{Notice, PlayerChange};

use super::sessions::be_patient;
use crate::context::Context;
use crate::refusal::Handled;
use crate::{ConnectionId, Lobby, Timer};

const FIRST_PING_AFTER: Duration = Duration::from_secs(5);
const BEST_CLASS: u8 = 1;
const WORST_CLASS: u8 = 5;

/// How slowly a player's client answers.
pub(crate) struct Lag {
    class: u8,
    /// When the ping that it has not answered was sent.
    unanswered_since: Option<Instant>,
}

impl Default for Lag {
    fn default() -> Self {
        Self { class: BEST_CLASS, unanswered_since: None }
    }
}

impl Lag {
    pub fn class(&self) -> u8 {
        self.class
    }

    /// Whether the player lags so much that they have most likely gone.
    pub fn is_worst(&self) -> bool {
        self.class >= WORST_CLASS
    }
}

pub(super) fn start_pinging(cx: &mut Context, connection: ConnectionId) {
    if !cx.config.ping_frequency.is_zero() {
        cx.set_timer(Timer::Ping(connection), FIRST_PING_AFTER);
    }
}

/// The class of a client that takes this long to answer.
fn class_after(config: &ServerConfig, wait: Duration) -> u8 {
    let passed: u8 = config.lag_classes.iter().map(|&threshold| u8::from(wait >= threshold)).sum();
    BEST_CLASS + passed
}

impl Lobby {
    /// While a ping is unanswered no other is sent, and the lag rises as the wait passes each threshold.
    pub(crate) fn ping_or_raise_lag(&mut self, connection: ConnectionId) {
        let now = self.cx.now;
        let Ok(player) = self.people.player_mut(connection) else { return };
        let sent = match player.lag.unanswered_since {
            Some(sent) => {
                let class = class_after(&self.cx.config, now - sent).max(player.lag.class);
                self.set_lag(connection, class);
                sent
            }
            None => {
                player.lag.unanswered_since = Some(now);
                self.cx.send(connection, Notice::Ping);
                let silence = self.silence_allowed(connection);
                be_patient(&mut self.cx, connection, silence);
                now
            }
        };
        let thresholds_ahead = self.cx.config.lag_classes.into_iter().filter(|&threshold| threshold > now - sent);
        if let Some(next) = thresholds_ahead.min() {
            self.cx.timers.set(Timer::Ping(connection), sent + next);
        }
    }

    pub(crate) fn pong(&mut self, connection: ConnectionId) -> Handled {
        if let Some(sent) = self.people.player_mut(connection)?.lag.unanswered_since.take() {
            self.cx.timers.cancel(Timer::Patience(connection));
            self.set_lag(connection, class_after(&self.cx.config, self.cx.now - sent));
            self.cx.set_timer(Timer::Ping(connection), self.cx.config.ping_frequency);
        }
        Ok(())
    }

    fn set_lag(&mut self, connection: ConnectionId, class: u8) {
        let Ok(player) = self.people.player_mut(connection) else { return };
        if player.lag.class == class {
            return;
        }
        player.lag.class = class;
        let change = PlayerChange::Lag(player.name.clone(), class);
        self.tell_of_player(connection, change);
    }
}
