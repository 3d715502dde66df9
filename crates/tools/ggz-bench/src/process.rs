//! What Linux tells of another process: its CPU time, memory and descendants.

use std::collections::HashMap;
use std::fs;
use std::time::Duration;

use anyhow::{Context, Result};
use nix::time::clock_getcpuclockid;
use nix::unistd::{Pid, SysconfVar, sysconf};

const PARENT: usize = 4;
const CHILDREN_USER_TIME: usize = 16;
const CHILDREN_SYSTEM_TIME: usize = 17;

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

    /// With its descendants, both those that run and those that it has waited for.
    pub fn family_cpu_time(self) -> Result<Duration> {
        let ticks_per_second = sysconf(SysconfVar::CLK_TCK)?.context("the length of a tick is unknown")?;
        let ticks: u64 = [CHILDREN_USER_TIME, CHILDREN_SYSTEM_TIME].into_iter().filter_map(|at| self.status(at)).sum();
        let running: Duration = self.descendants()?.into_iter().filter_map(|each| each.cpu_time().ok()).sum();
        Ok(self.cpu_time()? + running + Duration::from_secs_f64(ticks as f64 / ticks_per_second as f64))
    }

    pub fn descriptors(self) -> Result<usize> {
        let path = format!("/proc/{}/fd", self.0);
        Ok(fs::read_dir(&path).with_context(|| format!("cannot list {path}"))?.count())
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
            if let Some((process, parent)) = process.and_then(|process| Some((process, process.status(PARENT)? as i32)))
            {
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

    /// A field of `/proc/PID/stat`, by its number in proc(5).
    fn status(self, field: usize) -> Option<u64> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.0)).ok()?;
        // The second field is a name in brackets, which may hold anything.
        stat.rsplit_once(')')?.1.split_whitespace().nth(field - 3)?.parse().ok()
    }
}
