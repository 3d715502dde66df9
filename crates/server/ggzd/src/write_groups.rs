//! Tables' writes, of which all that wait are committed at once.

use std::sync::{Arc, Mutex, PoisonError};

use ggz_lobby::Answer;
use ggz_store::{Safety, Store};

use crate::database::{Database, Health};

type Work = Box<dyn FnOnce(&mut Store) -> ggz_store::Result<Answer> + Send>;

pub struct Write {
    /// Words that follow "cannot" in the log.
    pub purpose: &'static str,
    pub safety: Safety,
    pub work: Work,
    /// It is called after the commit. If anything has failed, it is dropped.
    pub on_commit: Box<dyn FnOnce(Answer) + Send>,
}

/// While one group waits for the disk, the next gathers.
#[derive(Default)]
pub struct WriteGroups(Arc<Mutex<Vec<Write>>>);

impl WriteGroups {
    pub fn add(&self, writer: &Database, write: Write) {
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.push(write);
        if waiting.len() == 1 {
            let waiting = Arc::clone(&self.0);
            writer.run(move |store, health| {
                let group = std::mem::take(&mut *waiting.lock().unwrap_or_else(PoisonError::into_inner));
                commit(group, store, health);
            });
        }
    }
}

fn commit(group: Vec<Write>, store: &mut Store, health: &Health) {
    let Some(&Write { purpose, safety, .. }) = group.iter().max_by_key(|write| write.safety) else { return };
    let written = store.together(safety, |store| {
        let mut written = Vec::new();
        for Write { purpose, work, on_commit, .. } in group {
            written.extend(health.check(purpose, work(store)).map(|answer| (on_commit, answer)));
        }
        written
    });
    for (on_commit, answer) in health.check(purpose, written).unwrap_or_default() {
        on_commit(answer);
    }
}
