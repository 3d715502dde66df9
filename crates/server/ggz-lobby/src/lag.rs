//! Pings, and the lag that others see.

use std::time::Duration;

use ggz_proto::lobby::{Notice, PlayerChange};

use crate::{ConnectionId, Handled, Lobby, Timer};

const FIRST_PING_AFTER: Duration = Duration::from_secs(5);

impl Lobby {
    pub(crate) fn start_pinging(&mut self, connection: ConnectionId) {
        if !self.config.ping_frequency.is_zero() {
            self.timers.set(Timer::Ping(connection), self.now + FIRST_PING_AFTER);
        }
    }

    pub(crate) fn ping_or_raise_lag(&mut self, connection: ConnectionId) {
        let Some(player) = self.players.get_mut(&connection) else { return };
        let (outstanding, lag) = (player.pinged.is_some(), player.lag);
        let sent = *player.pinged.get_or_insert(self.now);
        let wait = self.now - sent;
        if outstanding {
            self.set_lag(connection, self.lag_after(wait).max(lag));
        } else {
            self.send(connection, Notice::Ping);
            self.wait_for(connection, self.config.limits.silence);
        }
        if let Some(next_class) = self.config.lag_classes.into_iter().filter(|&class| class > wait).min() {
            self.timers.set(Timer::Ping(connection), sent + next_class);
        }
    }

    pub(crate) fn pong(&mut self, connection: ConnectionId) -> Handled {
        if let Some(sent) = self.player_mut(connection)?.pinged.take() {
            self.timers.cancel(Timer::Patience(connection));
            self.set_lag(connection, self.lag_after(self.now - sent));
            self.timers.set(Timer::Ping(connection), self.now + self.config.ping_frequency);
        }
        Ok(())
    }

    fn lag_after(&self, wait: Duration) -> u8 {
        1 + self.config.lag_classes.iter().map(|&class| u8::from(wait >= class)).sum::<u8>()
    }

    fn set_lag(&mut self, connection: ConnectionId, lag: u8) {
        let Some(player) = self.players.get_mut(&connection).filter(|player| player.lag != lag) else { return };
        player.lag = lag;
        if let Some(room) = player.room {
            let change = PlayerChange::Lag(player.name.clone(), lag);
            self.tell_room(room, Notice::Player(room, change));
        }
    }
}
