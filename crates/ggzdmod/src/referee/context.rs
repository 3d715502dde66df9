//! Chance, and the log.

use std::fmt::Display;

use ggz_proto::text::truncated;
use sha2::{Digest, Sha256};

const MAX_LINE_BYTES: usize = 300;

/// All of a game's chance, and its way to speak to everyone.
#[derive(Clone, Debug)]
pub struct Context {
    chance: Chance,
    said: Vec<String>,
    pub(crate) bot_class: Option<String>,
    has_no_redeal: bool,
}

#[derive(Clone, Debug)]
enum Chance {
    /// A number is the start of the SHA-256 of `KEY:COUNT`, which every language has and no player can foresee.
    Secret { key: String, count: u64 },
    /// For a bot's imagined games, of which nobody sees anything.
    Quick(fastrand::Rng),
}

impl Context {
    /// The same key gives the same numbers, in every language.
    pub fn new(key: impl Display) -> Self {
        Self::with(Chance::Secret { key: key.to_string(), count: 0 })
    }

    fn with(chance: Chance) -> Self {
        Self { chance, said: Vec::new(), bot_class: None, has_no_redeal: false }
    }

    /// A number from 0 up to but not including `limit`.
    ///
    /// # Panics
    ///
    /// If `limit` is 0.
    #[track_caller]
    #[inline]
    pub fn below(&mut self, limit: usize) -> usize {
        assert!(limit > 0, "there is no number below 0");
        match &mut self.chance {
            Chance::Secret { key, count } => (draw(key, count) % limit as u64) as usize,
            Chance::Quick(random) => random.usize(..limit),
        }
    }

    /// The same items in a random order.
    pub fn shuffled<T>(&mut self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        for last in (1..items.len()).rev() {
            let other = self.below(last + 1);
            items.swap(last, other);
        }
        items
    }

    /// Puts a line in everyone's log. `@0` becomes the name of the player in seat 0.
    pub fn say(&mut self, line: impl Display) {
        if !self.is_imagined() {
            self.said.push(truncated(&line.to_string(), MAX_LINE_BYTES).to_owned());
        }
    }

    /// What has been said.
    pub fn log(&self) -> &[String] {
        &self.said
    }

    /// Whether this is a game that a bot only imagines, of which nobody sees anything.
    pub fn is_imagined(&self) -> bool {
        matches!(self.chance, Chance::Quick(_))
    }

    /// In [`bot`](super::GameRules::bot), that bot's class under `[NamedBots]`.
    pub fn bot_class(&self) -> Option<&str> {
        self.bot_class.as_deref()
    }

    /// The key with which rules in another process make this call's context.
    pub fn key(&mut self) -> String {
        match &mut self.chance {
            Chance::Secret { key, .. } => key.clone(),
            Chance::Quick(random) => random.u64(..).to_string(),
        }
    }

    /// Says that the rules have no [`redeal`](super::GameRules::redeal), as that method's default does.
    pub fn note_no_redeal(&mut self) {
        self.has_no_redeal = true;
    }

    pub(super) fn has_no_redeal(&self) -> bool {
        self.has_no_redeal
    }

    /// Chance for imagined games, which says nothing of the real one's.
    pub(super) fn imagined(&mut self) -> Self {
        let seed = match &mut self.chance {
            Chance::Secret { key, count } => draw(key, count),
            Chance::Quick(random) => random.u64(..),
        };
        Self::with(Chance::Quick(fastrand::Rng::with_seed(seed)))
    }
}

fn draw(key: &str, count: &mut u64) -> u64 {
    let digest = Sha256::digest(format!("{key}:{count}"));
    *count += 1;
    digest[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
