//! Dropping the news that has cancelled out.

use std::collections::HashMap;
use std::sync::Arc;

use ggz_proto::lobby::{Notice, PlayerChange, TableChange};

use super::Bulletin;

/// The same in order, without the tables and people that both come and go in it, and with only its last census.
pub fn without_cancelled(bulletins: &[Arc<Bulletin>]) -> Vec<Arc<Bulletin>> {
    let mut kept: Vec<Option<&Arc<Bulletin>>> = bulletins.iter().map(Some).collect();
    if bulletins.len() > 1 {
        drop_passing_tables(&mut kept);
        drop_passing_people(&mut kept);
        drop_old_censuses(&mut kept);
    }
    kept.into_iter().flatten().cloned().collect()
}

fn drop_passing_tables(kept: &mut [Option<&Arc<Bulletin>>]) {
    // The positions of all that has been said of each table that is new.
    let mut new_tables = HashMap::<usize, Vec<usize>>::new();
    for at in 0..kept.len() {
        let Some(Notice::Table { table, change, .. }) = kept[at].map(|bulletin| &bulletin.notice) else { continue };
        if matches!(change, TableChange::Add(_)) {
            new_tables.insert(*table, Vec::new());
        }
        let Some(story) = new_tables.get_mut(table) else { continue };
        story.push(at);
        if *change == TableChange::Delete {
            for told_at in new_tables.remove(table).unwrap_or_default() {
                kept[told_at] = None;
            }
        }
    }
}

fn drop_passing_people(kept: &mut [Option<&Arc<Bulletin>>]) {
    let mut newcomers = HashMap::<&str, Vec<usize>>::new();
    for at in 0..kept.len() {
        let Some(bulletin) = kept[at] else { continue };
        match &bulletin.notice {
            Notice::Player(_, PlayerChange::Add(player, _)) => {
                newcomers.insert(&player.name, vec![at]);
            }
            Notice::Player(_, PlayerChange::Delete(name, _)) => {
                if let Some(story) = newcomers.remove(name.as_str()) {
                    for told_at in story.into_iter().chain([at]) {
                        kept[told_at] = None;
                    }
                }
            }
            Notice::Player(
                _,
                PlayerChange::Lag(name, _) | PlayerChange::Stats(name, _) | PlayerChange::Permissions(name, ..),
            ) => {
                if let Some(story) = newcomers.get_mut(name.as_str()) {
                    story.push(at);
                }
            }
            // An original client expects to know whoever a table's news names.
            Notice::Table { change: TableChange::Join(_, name) | TableChange::Leave(_, name), .. } => {
                newcomers.remove(name.as_str());
            }
            _ => {}
        }
    }
}

fn drop_old_censuses(kept: &mut [Option<&Arc<Bulletin>>]) {
    let is_census = |entry: &&mut Option<&Arc<Bulletin>>| {
        entry.is_some_and(|bulletin| matches!(bulletin.notice, Notice::Census { .. }))
    };
    for old in kept.iter_mut().rev().filter(is_census).skip(1) {
        *old = None;
    }
}
