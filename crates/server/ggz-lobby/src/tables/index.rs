//! Finding someone's tables, or an address's, among a hundred thousand.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use ggz_records::TableKey;

pub(super) struct Index<K>(HashMap<K, BTreeSet<TableKey>>);

impl<K> Default for Index<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Eq + Hash> Index<K> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The oldest first.
    pub fn get(&self, key: &K) -> impl Iterator<Item = TableKey> + use<'_, K> {
        self.0.get(key).into_iter().flatten().copied()
    }

    pub fn add(&mut self, key: K, table: TableKey) {
        self.0.entry(key).or_default().insert(table);
    }

    pub fn remove(&mut self, key: K, table: TableKey) {
        if let Entry::Occupied(mut tables) = self.0.entry(key) {
            tables.get_mut().remove(&table);
            if tables.get().is_empty() {
                tables.remove();
            }
        }
    }
}
