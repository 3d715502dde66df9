//! Chance that can be saved and replayed.

use rand::seq::{IteratorRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha12Rng;

/// A game's source of chance. It comes from the table's seed, which is secret and is saved with the
/// game, so a test can replay a game and a player cannot foresee one.
#[derive(Clone, Debug)]
pub struct Random(ChaCha12Rng);

pub(crate) type Seed = [u8; 32];

impl Random {
    /// The same numbers for the same seed, for tests.
    pub fn seeded(seed: u64) -> Self {
        Self::stream(expand(seed), 0)
    }

    /// A number from 0 up to but not including `limit`.
    ///
    /// # Panics
    ///
    /// If `limit` is 0.
    pub fn below(&mut self, limit: usize) -> usize {
        self.0.random_range(0..limit)
    }

    /// One of `items`, if there is any.
    pub fn choose<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        items.into_iter().choose(&mut self.0)
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    /// Each step of a game has a stream of its own, so only the seed and a count need saving.
    pub(crate) fn stream(seed: Seed, number: u64) -> Self {
        let mut generator = ChaCha12Rng::from_seed(seed);
        generator.set_stream(number);
        Self(generator)
    }
}

pub(crate) fn expand(seed: u64) -> Seed {
    ChaCha12Rng::seed_from_u64(seed).get_seed()
}
