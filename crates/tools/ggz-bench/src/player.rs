//! What one player does, a step at a time, while the rest of the swarm idles.

use std::process;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::Result;
use ggz_proto::Seat;
use ggz_proto::lobby::{ChatKind, Greeting, LoginKind, Notice, Request, Secret};

use crate::rooms::Room;
use crate::swarm::{News, Swarm};

/// A name of at most 16 bytes that no other run on this machine is using.
pub fn guest_name() -> String {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("b{:x}-{}", process::id(), NEXT.fetch_add(1, Ordering::Relaxed))
}

pub fn login_request(kind: LoginKind, name: &str, password: Option<&str>) -> Request {
    Request::Login { kind, name: name.to_owned(), password: password.map(Secret::new), email: None }
}

/// A table for the launcher and a bot, which is the game's default one if `bot` is empty.
pub fn launch_request(room: Room, bot: &str) -> Request {
    let seats = vec![Some(Seat::Open), Some(Seat::Bot(bot.to_owned()))];
    Request::Launch { game: room.game, description: "ggz-bench".into(), seats }
}

pub fn open_table_request(room: Room) -> Request {
    Request::Launch { game: room.game, description: "ggz-bench".into(), seats: vec![Some(Seat::Open); 2] }
}

pub fn join_request(table: usize, spectator: bool) -> Request {
    Request::Join { table: Some(table), seat: None, spectator }
}

pub fn chat_request(text: String) -> Request {
    Request::Chat { kind: ChatKind::Normal, to: None, text }
}

impl Swarm<'_> {
    /// Connects a new player, and waits for the greeting.
    pub fn greeted(&mut self, name: String) -> Result<(usize, Greeting)> {
        self.run.knock(|| {
            let player = self.connect(name)?;
            let (greeting, _) = self.wait_for(player, "greeting", |news| match news {
                News::Notice(Notice::Greeting(greeting)) => Some(greeting),
                _ => None,
            })?;
            Ok((player, greeting))
        })
    }

    /// Logs in a new guest, who is then in no room.
    pub fn guest(&mut self) -> Result<(usize, Greeting)> {
        let (player, greeting) = self.greeted(guest_name())?;
        self.carry_out(player, &login_request(LoginKind::Guest, self.name(player), None))?;
        Ok((player, greeting))
    }

    /// Logs in a new guest, and has them enter `room`.
    pub fn guest_in(&mut self, room: Room) -> Result<usize> {
        let (player, _) = self.guest()?;
        self.carry_out(player, &Request::Enter(Some(room.id)))?;
        Ok(player)
    }

    /// Sends a request, and gives the answer that `pick` takes with the time until then.
    pub fn ask<T>(
        &mut self,
        player: usize,
        request: &Request,
        mut pick: impl FnMut(Notice) -> Option<T>,
    ) -> Result<(T, Duration)> {
        let what = format!("answer to the {} request", request.action().map_or("last", |action| action.keyword()));
        let start = self.send(player, request)?;
        let (answer, at) =
            self.wait_for(player, &what, |news| if let News::Notice(notice) = news { pick(notice) } else { None })?;
        Ok((answer, at.saturating_duration_since(start)))
    }

    /// Sends a request, and gives the time until its result.
    pub fn carry_out(&mut self, player: usize, request: &Request) -> Result<Duration> {
        let is_result = |notice| matches!(notice, Notice::Result { action, .. } if Some(action) == request.action());
        Ok(self.ask(player, request, |notice| is_result(notice).then_some(()))?.1)
    }

    /// Launches a table and sits down. The time is from LAUNCH to the game's first byte.
    pub fn launch(&mut self, player: usize, room: Room, bot: &str) -> Result<Duration> {
        self.time_to_game(player, &launch_request(room, bot))
    }

    /// Goes to a table. The time is from the request to the game's first byte.
    pub fn time_to_game(&mut self, player: usize, request: &Request) -> Result<Duration> {
        self.prepare_channel(player)?;
        let start = self.send(player, request)?;
        let ((), at) =
            self.wait_for(player, "byte from the game", |news| matches!(news, News::GameSpoke).then_some(()))?;
        // The game's socket can overtake the lobby's.
        if !self.is_seated(player) {
            self.wait_for(player, "seat", |news| matches!(news, News::Notice(Notice::Joined { .. })).then_some(()))?;
        }
        Ok(at - start)
    }

    /// Sits down by a launch or a join, and gives the table's number.
    pub fn take_seat(&mut self, player: usize, request: &Request) -> Result<usize> {
        self.prepare_channel(player)?;
        let joined = |notice| if let Notice::Joined { table, .. } = notice { Some(table) } else { None };
        Ok(self.ask(player, request, joined)?.0)
    }

    fn prepare_channel(&mut self, player: usize) -> Result<()> {
        self.run.knock(|| {
            self.open_channel(player)?;
            self.wait_for(player, "greeting", |news| matches!(news, News::ChannelAccepted).then_some(()))
        })?;
        self.wait_for(player, "channel", |news| matches!(news, News::ChannelOpen).then_some(())).map(drop)
    }

    /// Leaves the table, even in the middle of a game.
    pub fn leave(&mut self, player: usize) -> Result<()> {
        let request = Request::Leave { force: true, spectator: false };
        self.ask(player, &request, |notice| matches!(notice, Notice::Left(_)).then_some(())).map(drop)
    }

    /// Logs out, after which the player's name is free.
    pub fn log_out(&mut self, player: usize) -> Result<()> {
        self.ask(player, &Request::Logout, |notice| (notice == Notice::End).then_some(()))?;
        self.hang_up(player);
        Ok(())
    }
}
