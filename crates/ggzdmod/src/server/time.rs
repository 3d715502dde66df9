//! A table's time, which goes on while it sleeps, and stands while its people cannot be served.

use std::time::{Duration, Instant};

#[derive(Debug)]
pub(super) struct TableTime {
    /// What it was at `marked_at`.
    mark: Duration,
    marked_at: Instant,
    awaits_commit: bool,
    is_in_outage: bool,
}

impl TableTime {
    pub fn starting_at(mark: Duration) -> Self {
        Self { mark, marked_at: Instant::now(), awaits_commit: false, is_in_outage: false }
    }

    pub fn now(&self) -> Duration {
        self.at(Instant::now())
    }

    pub fn stands(&self) -> bool {
        self.awaits_commit || self.is_in_outage
    }

    pub fn set_awaits_commit(&mut self, awaits_commit: bool, now: Instant) {
        self.set_mark(now);
        self.awaits_commit = awaits_commit;
    }

    /// An outage is noticed late, so this sets the time back to when it began.
    pub fn begin_outage(&mut self, so_far: Duration, now: Instant) {
        let has_stood_for = if self.stands() { now - self.marked_at } else { Duration::ZERO };
        self.set_mark(now);
        self.mark = self.mark.saturating_sub(so_far.saturating_sub(has_stood_for));
        self.is_in_outage = true;
    }

    pub fn end_outage(&mut self, now: Instant) {
        self.set_mark(now);
        self.is_in_outage = false;
    }

    fn at(&self, now: Instant) -> Duration {
        if self.stands() { self.mark } else { self.mark + (now - self.marked_at) }
    }

    fn set_mark(&mut self, now: Instant) {
        (self.mark, self.marked_at) = (self.at(now), now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outage_is_taken_off_once_even_if_a_commit_has_waited_through_part_of_it() {
        let mut time = TableTime::starting_at(Duration::from_secs(100));
        let start = time.marked_at;
        let after = |seconds| start + Duration::from_secs(seconds);
        time.set_awaits_commit(true, after(12));
        time.begin_outage(Duration::from_secs(5), after(15));
        time.set_awaits_commit(false, after(16));
        assert_eq!(time.at(after(19)), Duration::from_secs(110));
        time.end_outage(after(20));
        assert_eq!(time.at(after(23)), Duration::from_secs(113));
    }
}
