//! What Linux tells of another process: its CPU time, memory and descendants.

use std::collections::HashMap;
use std::fs;
use std::time::Duration;

use anyhow::{Context, Result};
use nix::time::clock_getcpuclockid;
use nix::unistd::Pid;

#[derive(Clone, Copy, Debug)]
pub struct Process(i32);

/// In KiB.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// Resident heap and stacks. Unlike the others, it does not move when other processes map the same files.
    pub anonymous: f64,
    /// The pages that no other process maps.
    pub private: f64,
    /// Each page divided by the number of processes that map it.
    pub proportional: f64,
}

impl Process {
    pub fn find(pid: i32) -> Result<Self> {
        Self(pid).cpu_time().map(|_| Self(pid))
    }

    /// Of all threads. Unlike a sum over `/proc/PID/task`, this clock keeps the time of those that have exited.
    pub fn cpu_time(self) -> Result<Duration> {
        let time = clock_getcpuclockid(Pid::from_raw(self.0)).and_then(|clock| clock.now());
        time.map(Duration::from).with_context(|| format!("cannot read the CPU time of process {}", self.0))
    }

    pub fn memory(self) -> Result<Memory> {
        let path = format!("/proc/{}/smaps_rollup", self.0);
        let text = fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
        let field = |name: &str| {
            let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_suffix("kB"));
            value.and_then(|value| value.trim().parse::<f64>().ok()).with_context(|| format!("{path} lacks {name}"))
        };
        Ok(Memory {
            anonymous: field("Anonymous:")?,
            private: field("Private_Clean:")? + field("Private_Dirty:")?,
            proportional: field("Pss:")?,
        })
    }

    pub fn descendants(self) -> Result<Vec<Self>> {
        let mut children: HashMap<i32, Vec<Self>> = HashMap::new();
        for entry in fs::read_dir("/proc").context("cannot list /proc")? {
            let process = entry?.file_name().to_str().and_then(|name| name.parse().ok()).map(Self);
            if let Some((process, parent)) = process.and_then(|process| Some((process, process.parent()?))) {
                children.entry(parent).or_default().push(process);
            }
        }
        let (mut found, mut unvisited) = (Vec::new(), vec![self]);
        while let Some(process) = unvisited.pop() {
            let its = children.remove(&process.0).unwrap_or_default();
            found.extend(&its);
            unvisited.extend(its);
        }
        Ok(found)
    }

    fn parent(self) -> Option<i32> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.0)).ok()?;
        // The name before the bracket may hold anything. The state and the parent follow it.
        stat.rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()
    }
}
