//! Which node runs each table.
//!
//! A new table goes to its launcher's node, and a restored one to the node that it was on. If that has gone, it waits
//! a moment to follow its first player. Failing those, it goes to the node with the fewest tables.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ggz_lobby::Timers;
use ggz_proto::control::MANAGED_SAVEGAME_SUFFIX;
use ggz_records::{Epoch, SavedTable, TableKey};
use rustc_hash::FxHashMap;

use super::Start;
use super::hub::{Member, Standing};

/// Well within the time that the lobby gives a game to get ready.
const WAITS_FOR: Duration = Duration::from_secs(3);

pub type Members = BTreeMap<Epoch, Member>;

pub struct Placements {
    placed: FxHashMap<TableKey, Placement>,
    waiting: FxHashMap<TableKey, Start>,
    deadlines: Timers<TableKey>,
    /// The names of the nodes that restored tables were on, until their games have been heard from. One whose game
    /// does not commit fails elsewhere, and must still be stored with the node that has its savegame.
    homes: FxHashMap<TableKey, String>,
    /// The nodes that had a lease as the lobby started, and have not said hello yet.
    expected: Vec<String>,
}

struct Placement {
    node: Epoch,
    /// It is forgotten when both have happened, which can be in either order.
    is_stopped: bool,
    game_has_ended: bool,
}

/// What has become of a table that is to start.
pub enum Placed {
    At(Epoch, Start),
    Later,
    Nowhere,
}

impl Placements {
    /// A table from a single server has its savegame in a folder, most likely this node's.
    pub fn new(restored: &[SavedTable], own_name: &str, expected: Vec<String>) -> Self {
        let home = |table: &SavedTable| (table.key, table.node.clone().unwrap_or_else(|| own_name.to_owned()));
        let (placed, waiting, deadlines) = Default::default();
        Self { placed, waiting, deadlines, homes: restored.iter().map(home).collect(), expected }
    }

    pub fn node_of(&self, key: TableKey) -> Option<Epoch> {
        Some(self.placed.get(&key)?.node)
    }

    pub fn home_of(&self, key: TableKey) -> Option<&str> {
        self.homes.get(&key).map(String::as_str)
    }

    /// `follows_players` says that people can sit down before its game runs.
    pub fn place(
        &mut self,
        key: TableKey,
        start: Start,
        launcher: Option<Epoch>,
        follows_players: bool,
        members: &mut Members,
    ) -> Placed {
        let home = self.homes.get(&key);
        let is_home_here = home.is_some_and(|home| find_by_name(members, home).is_some());
        if start.savegame.is_some() && !is_home_here {
            // A game's own files are at its home alone. If that does not come, the table stays stored for the next lobby.
            let has_own_files = has_own_files(&start);
            if has_own_files || follows_players || home.is_some_and(|home| self.expected.contains(home)) {
                if !has_own_files {
                    self.deadlines.set(key, Instant::now() + WAITS_FOR);
                }
                self.waiting.insert(key, start);
                return Placed::Later;
            }
        }
        self.place_now(key, start, launcher, members)
    }

    /// Ends a table's wait, if it is waiting.
    pub fn hurry(&mut self, key: TableKey, player: Option<Epoch>, members: &mut Members) -> Placed {
        self.deadlines.cancel(key);
        match self.waiting.remove(&key) {
            Some(start) => self.place_now(key, start, player, members),
            None => Placed::Later,
        }
    }

    pub fn next_overdue(&mut self, now: Instant) -> Option<TableKey> {
        self.deadlines.pop_due(now)
    }

    /// Gives the tables that have waited for this node.
    pub fn note_arrival(&mut self, name: &str) -> Vec<TableKey> {
        self.expected.retain(|expected| expected != name);
        self.waiting.keys().copied().filter(|&key| self.home_of(key) == Some(name)).collect()
    }

    pub fn note_heard_from(&mut self, key: TableKey) {
        self.homes.remove(&key);
    }

    /// Says whether the table had been waiting, and so has no node to tell of its game's end.
    pub fn note_stopped(&mut self, key: TableKey, members: &mut Members) -> bool {
        self.update(key, members, |placement| placement.is_stopped = true);
        self.deadlines.cancel(key);
        self.waiting.remove(&key).is_some()
    }

    pub fn note_game_has_ended(&mut self, key: TableKey, has_ended: bool, members: &mut Members) {
        self.update(key, members, |placement| placement.game_has_ended = has_ended);
    }

    /// Forgets the tables of a node that has gone, and gives them.
    pub fn take_all_of(&mut self, epoch: Epoch, name: &str) -> Vec<TableKey> {
        let mut keys: Vec<_> =
            self.placed.extract_if(|_, placement| placement.node == epoch).map(|(key, _)| key).collect();
        keys.sort_unstable();
        // It may be back at once, as after a restart or a gap.
        for &key in &keys {
            self.homes.entry(key).or_insert_with(|| name.to_owned());
        }
        keys
    }

    /// For the tables of a node that has gone which have not been restored.
    pub fn forget_unused_homes(&mut self) {
        self.homes.retain(|key, _| self.waiting.contains_key(key) || self.placed.contains_key(key));
    }

    fn place_now(&mut self, key: TableKey, start: Start, near: Option<Epoch>, members: &mut Members) -> Placed {
        let home = self.homes.get(&key).and_then(|home| find_by_name(members, home));
        let chosen = if has_own_files(&start) {
            home.filter(|home| members.get(home).is_some_and(|member| member.differences.allow(&start.game)))
        } else {
            choose(members, &start, [home, near])
        };
        let Some(node) = chosen else { return Placed::Nowhere };
        members.entry(node).and_modify(|member| member.tables += 1);
        self.placed.insert(key, Placement { node, is_stopped: false, game_has_ended: false });
        Placed::At(node, start)
    }

    fn update(&mut self, key: TableKey, members: &mut Members, change: impl FnOnce(&mut Placement)) {
        let Some(placement) = self.placed.get_mut(&key) else { return };
        change(placement);
        if placement.is_stopped && placement.game_has_ended {
            members.entry(placement.node).and_modify(|member| member.tables -= 1);
            self.placed.remove(&key);
            self.homes.remove(&key);
        }
    }
}

fn has_own_files(start: &Start) -> bool {
    start.savegame.as_ref().is_some_and(|savegame| !savegame.ends_with(MANAGED_SAVEGAME_SUFFIX))
}

fn find_by_name(members: &Members, name: &str) -> Option<Epoch> {
    let is_it = |member: &&Member| member.id.name == name && member.standing != Standing::BeingEvicted;
    Some(members.values().find(is_it)?.id.epoch)
}

fn choose(members: &Members, start: &Start, preferred: [Option<Epoch>; 2]) -> Option<Epoch> {
    let is_fit = |member: &&Member| member.standing != Standing::BeingEvicted && member.differences.allow(&start.game);
    let has_room =
        |member: &&Member| member.introduction.max_tables == 0 || member.tables < member.introduction.max_tables;
    let is_serving = |member: &&Member| member.standing == Standing::Serving;
    let fit = || members.values().filter(is_fit);
    let by_load = |member: &&Member| member.tables;

    let mut wanted = preferred.into_iter().flatten().filter_map(|epoch| members.get(&epoch));
    let chosen = wanted
        .find(|member| is_fit(member) && is_serving(member) && has_room(member))
        .or_else(|| fit().filter(is_serving).filter(has_room).min_by_key(by_load))
        // A match that is under way is worth more than a limit.
        .or_else(|| {
            fit().filter(|_| start.savegame.is_some()).min_by_key(|member| (!is_serving(member), member.tables))
        });
    Some(chosen?.id.epoch)
}
