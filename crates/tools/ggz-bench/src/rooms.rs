//! Finds the rooms that a run can use.

use anyhow::{Context, Result, ensure};
use ggz_proto::lobby::{GameInfo, ListKind, Notice, Request};

use crate::duel::ENGINE;
use crate::run::Run;
use crate::swarm::Swarm;

#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub id: usize,
    pub game: Option<usize>,
}

/// What a server offers.
pub struct Rooms {
    /// Never empty, and the entry room is first.
    pub all: Vec<Room>,
    pub extensions: Vec<String>,
    games: Vec<GameInfo>,
}

impl Rooms {
    /// Asks as a guest, who then logs out so as not to count against the server's limits.
    pub fn list(run: &Run) -> Result<Self> {
        let mut swarm = Swarm::new(run)?;
        let (scout, greeting) = swarm.guest()?;
        let list = |kind| Request::List { kind, full: false };
        let (games, _) = swarm.ask(scout, &list(ListKind::Game), |notice| match notice {
            Notice::Games(games) => Some(games),
            _ => None,
        })?;
        let (rooms, _) = swarm.ask(scout, &list(ListKind::Room), |notice| match notice {
            Notice::Rooms(rooms) => Some(rooms),
            _ => None,
        })?;
        swarm.log_out(scout)?;
        ensure!(!rooms.is_empty(), "the server has no room");
        let all = rooms.iter().map(|room| Room { id: room.id, game: room.game }).collect();
        Ok(Self { all, extensions: greeting.extensions, games })
    }

    /// The game with this name, or else with this engine.
    pub fn game(&self, name: &str) -> Result<&GameInfo> {
        let by_name = self.games.iter().find(|game| game.name.eq_ignore_ascii_case(name));
        by_name.or_else(|| self.games.iter().find(|game| game.engine.eq_ignore_ascii_case(name))).with_context(|| {
            let names: Vec<_> = self.games.iter().map(|game| game.name.as_str()).collect();
            format!("the server has no game {name}; choose with --game from: {}", names.join(", "))
        })
    }

    /// As [`of_game`](Self::of_game), for a row that makes moves.
    pub fn of_tictactoe(&self, name: &str) -> Result<Vec<Room>> {
        ensure!(self.game(name)?.engine == ENGINE, "moves can only play a game whose engine is {ENGINE}");
        self.of_game(name)
    }

    /// The rooms of that game, of which there is at least one.
    pub fn of_game(&self, name: &str) -> Result<Vec<Room>> {
        let game = self.game(name)?;
        let rooms: Vec<_> = self.all.iter().copied().filter(|room| room.game == Some(game.id)).collect();
        ensure!(!rooms.is_empty(), "the server has no room for {}", game.name);
        Ok(rooms)
    }
}
