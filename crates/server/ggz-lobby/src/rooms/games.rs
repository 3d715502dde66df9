//! The games that the server offers, as their `.dsc` files describe them.

use std::ops::Index;
use std::sync::Arc;

use ggz_conf::GameDescription;
use ggz_records::Name;

/// Names a game. Only [`Games`] makes one, and no game is ever removed, so it is always good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GameId(usize);

impl GameId {
    /// What clients call the game.
    pub fn number(self) -> usize {
        self.0
    }
}

/// Every game that there has been since the server started.
#[derive(Default)]
pub(crate) struct Games(Vec<Game>);

struct Game {
    /// Shared with its tables, which keep the description that they started with.
    description: Arc<GameDescription>,
    /// Whether a reload has removed it.
    is_retired: bool,
}

impl Games {
    /// The game that a client means by this number.
    pub fn find(&self, number: usize) -> Option<GameId> {
        (number < self.0.len()).then_some(GameId(number))
    }

    pub fn is_retired(&self, id: GameId) -> bool {
        self.0[id.0].is_retired
    }

    /// Named bots count as registered, so that nobody poses as one.
    pub fn has_bot_named(&self, name: &str) -> bool {
        let mut bots = self.0.iter().flat_map(|game| game.description.named_bots.keys());
        bots.any(|bot| Name::is_same(bot, name))
    }

    /// How many there have been, the retired ones too.
    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn offered(&self) -> impl Iterator<Item = GameId> {
        (0..self.0.len()).map(GameId).filter(|&id| !self.is_retired(id))
    }

    /// Offers these games and no others, and gives their ids. A game that was here before keeps its id.
    pub(super) fn reload(&mut self, descriptions: Vec<GameDescription>) -> Vec<GameId> {
        for game in &mut self.0 {
            game.is_retired = true;
        }
        descriptions.into_iter().map(|description| self.offer(description)).collect()
    }

    fn offer(&mut self, new: GameDescription) -> GameId {
        let is_same = |game: &Game| game.description.id == new.id && game.description.name.plain() == new.name.plain();
        let Some(number) = self.0.iter().position(is_same) else {
            self.0.push(Game { description: Arc::new(new), is_retired: false });
            return GameId(self.0.len() - 1);
        };
        let game = &mut self.0[number];
        game.is_retired = false;
        if *game.description != new {
            game.description = Arc::new(new);
        }
        GameId(number)
    }
}

impl Index<GameId> for Games {
    type Output = Arc<GameDescription>;

    fn index(&self, id: GameId) -> &Self::Output {
        &self.0[id.0].description
    }
}
