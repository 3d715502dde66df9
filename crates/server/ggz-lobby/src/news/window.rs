//! Which of a room's tables, or of its people, a feed tells of.

use std::collections::BTreeSet;

/// How much something deserves a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Wanted,
    /// It is shown while there is room, and gives way to what is wanted.
    Filler,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move<K> {
    Show(K),
    Hide(K),
}

pub struct Window<K> {
    /// How many are shown before fillers are not.
    size: usize,
    /// How many are shown at most, however many are wanted.
    most: usize,
    shown: BTreeSet<(Rank, K)>,
    hidden: BTreeSet<(Rank, K)>,
}

impl<K: Copy + Ord> Window<K> {
    pub fn new(size: usize, most: usize) -> Self {
        Self { size, most, shown: BTreeSet::new(), hidden: BTreeSet::new() }
    }

    pub fn shows(&self, key: K) -> bool {
        self.shown.contains(&(Rank::Wanted, key)) || self.shown.contains(&(Rank::Filler, key))
    }

    pub fn shown(&self) -> impl Iterator<Item = K> {
        self.shown.iter().map(|&(_, key)| key)
    }

    /// How many there are, shown or not.
    pub fn len(&self) -> usize {
        self.shown.len() + self.hidden.len()
    }

    pub fn hides_any(&self) -> bool {
        !self.hidden.is_empty()
    }

    /// Adds something, hidden, or changes its rank. The [moves](Self::next_move) should follow.
    pub fn rank(&mut self, key: K, rank: Rank) {
        let was_shown = self.shows(key);
        self.remove(key);
        if was_shown { &mut self.shown } else { &mut self.hidden }.insert((rank, key));
    }

    pub fn remove(&mut self, key: K) {
        for rank in [Rank::Wanted, Rank::Filler] {
            self.shown.remove(&(rank, key));
            self.hidden.remove(&(rank, key));
        }
    }

    /// Makes the next change that the window needs, if it needs any.
    pub fn next_move(&mut self) -> Option<Move<K>> {
        let is_one_wanted = matches!(self.hidden.first(), Some((Rank::Wanted, _)));
        let is_too_full = self.shown.len() + usize::from(is_one_wanted) > self.size;
        if is_too_full && let Some(&filler @ (Rank::Filler, key)) = self.shown.last() {
            self.shown.remove(&filler);
            self.hidden.insert(filler);
            return Some(Move::Hide(key));
        }
        if self.shown.len() >= if is_one_wanted { self.most } else { self.size } {
            return None;
        }
        let next @ (_, key) = self.hidden.pop_first()?;
        self.shown.insert(next);
        Some(Move::Show(key))
    }
}
