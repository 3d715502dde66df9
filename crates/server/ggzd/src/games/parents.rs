//! The processes from which tables are forked, one for each game and room's arguments.
//!
//! A game's first table is started as any program is, and says that the program can fork. Each parent then
//! has a thread that waits for its answers, so one that hangs holds up only its own game. Whatever goes wrong
//! with it, the order is filled by starting the program, and that table's offer brings the next parent.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use ggz_sys::server::{Parent, is_shortage};
use log::{info, warn};

use super::Launcher;
use super::footing::Footing;
use super::starter::{Process, ProcessSpec};

/// Within this, and then a start as usual, a launch is still in time.
const ANSWERS_WITHIN: Duration = Duration::from_secs(4);

/// Takes a process to whoever has asked for it.
pub type Delivery = Box<dyn FnOnce(io::Result<Process>) + Send>;

/// The way to a parent, which lives for as long as anyone has one of these.
#[derive(Clone)]
pub struct ParentHandle(Arc<Sender<Order>>);

struct Order {
    /// It is passed on to the process, so that its table can wake in the program that it began in.
    parent: ParentHandle,
    purpose: Purpose,
    deliver: Delivery,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It needs the program as it is installed now.
    Launch,
    Wake,
}

/// The parents that new tables come from.
#[derive(Clone, Default)]
pub struct Parents(Arc<Mutex<Vec<(ProcessSpec, Lineage)>>>);

enum Lineage {
    Forked(ParentHandle),
    /// Its parent has never forked a table, so no other is tried until a reload.
    Barren,
}

impl ParentHandle {
    /// Gives the delivery back if the parent's thread has gone.
    pub fn order(&self, purpose: Purpose, deliver: Delivery) -> Result<(), Delivery> {
        self.0.send(Order { parent: self.clone(), purpose, deliver }).map_err(|unsent| unsent.0.deliver)
    }
}

impl Parents {
    pub fn find(&self, spec: &ProcessSpec) -> Option<ParentHandle> {
        match self.lock().iter().find(|(each, _)| each == spec)? {
            (_, Lineage::Forked(parent)) => Some(parent.clone()),
            (_, Lineage::Barren) => None,
        }
    }

    /// Sees that a program which can fork has a parent.
    pub fn provide(&self, spec: &ProcessSpec, launcher: &Launcher) -> Option<ParentHandle> {
        let mut lineages = self.lock();
        if lineages.iter().all(|(each, _)| each != spec) {
            let (sender, orders) = mpsc::channel();
            let attendant = Attendant { spec: spec.clone(), launcher: launcher.clone(), has_forked: false };
            thread::Builder::new().name("parent".into()).spawn(move || attendant.run(&orders)).ok()?;
            lineages.push((spec.clone(), Lineage::Forked(ParentHandle(sender.into()))));
        }
        drop(lineages);
        self.find(spec)
    }

    pub fn retire_all(&self) {
        self.lock().clear();
    }

    fn retire(&self, parent: &ParentHandle, is_barren: bool) {
        let mut lineages = self.lock();
        let is_it = |lineage: &Lineage| matches!(lineage, Lineage::Forked(each) if Arc::ptr_eq(&each.0, &parent.0));
        if let Some(at) = lineages.iter().position(|(_, lineage)| is_it(lineage)) {
            let (spec, _) = lineages.swap_remove(at);
            lineages.extend(is_barren.then_some((spec, Lineage::Barren)));
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<(ProcessSpec, Lineage)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The thread of one parent.
struct Attendant {
    spec: ProcessSpec,
    launcher: Launcher,
    has_forked: bool,
}

impl Attendant {
    fn run(mut self, orders: &Receiver<Order>) {
        let mut running = self.start();
        for Order { parent: handle, purpose, deliver } in orders {
            match self.fill(&mut running, &handle, purpose) {
                Some(process) => deliver(Ok(Process { parent: Some(handle), ..process })),
                None => self.launcher.execute(self.spec.clone(), deliver),
            }
        }
    }

    fn start(&self) -> Option<(Parent, Footing)> {
        let started = self.launcher.execute_parent(self.spec.clone()).and_then(|(process, footing)| {
            Ok((Parent::new(process.child, process.control, self.spec.game.sandbox.enabled, ANSWERS_WITHIN)?, footing))
        });
        match &started {
            Ok((parent, _)) => info!(target: "tables", "{} is process {}", self.label(), parent.id()),
            Err(error) => warn!(target: "tables", "{} cannot be started: {error}", self.label()),
        }
        started.ok()
    }

    fn fill(
        &mut self,
        running: &mut Option<(Parent, Footing)>,
        handle: &ParentHandle,
        purpose: Purpose,
    ) -> Option<Process> {
        let parents = &self.launcher.parents;
        let Some((parent, footing)) = running else {
            parents.retire(handle, false);
            return None;
        };
        if purpose == Purpose::Launch && !footing.is_current(&self.spec.game) {
            parents.retire(handle, false);
            return None;
        }
        match Process::forked_from(parent) {
            Ok(process) => {
                self.has_forked = true;
                Some(process)
            }
            Err(error) => {
                warn!(target: "tables", "{} has not forked a table, which is started anew: {error}", self.label());
                parents.retire(handle, !self.has_forked && !is_shortage(&error) && !parent.was_killed());
                *running = None;
                None
            }
        }
    }

    fn label(&self) -> String {
        format!("the parent of {}", self.spec.game.name.plain())
    }
}
