//! The times in which a cluster may have kept people away, and which count against nobody's held seat.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

/// No seat is held through more.
const MOST_REMEMBERED: usize = 100;

#[derive(Default)]
pub(crate) struct Outages {
    /// In order, and apart from each other. The last may reach into the future.
    past: VecDeque<Range<Instant>>,
    present_since: Option<Instant>,
}

impl Outages {
    pub fn begin(&mut self, now: Instant, so_far: Duration) {
        self.present_since.get_or_insert(now.checked_sub(so_far).unwrap_or(now));
    }

    pub fn end(&mut self, now: Instant) {
        if let Some(since) = self.present_since.take() {
            self.excuse(since..now);
        }
    }

    pub fn is_present(&self) -> bool {
        self.present_since.is_some()
    }

    pub fn excuse(&mut self, mut time: Range<Instant>) {
        while let Some(earlier) = self.past.back()
            && earlier.end >= time.start
        {
            time = earlier.start.min(time.start)..earlier.end.max(time.end);
            self.past.pop_back();
        }
        if self.past.len() == MOST_REMEMBERED {
            self.past.pop_front();
        }
        self.past.push_back(time);
    }

    /// How much of an absence counts against the one who has been away.
    pub fn counted_part_of(&self, absence: Range<Instant>) -> Duration {
        let end = self.present_since.map_or(absence.end, |since| since.min(absence.end));
        let overlap = |time: &Range<Instant>| time.end.min(end).duration_since(time.start.max(absence.start));
        end.duration_since(absence.start).saturating_sub(self.past.iter().map(overlap).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outages_that_overlap_are_taken_off_once() {
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        let mut outages = Outages::default();
        outages.begin(at(12), Duration::from_secs(2));
        assert_eq!(outages.counted_part_of(at(4)..at(15)).as_secs(), 6);
        assert_eq!(outages.counted_part_of(at(11)..at(15)).as_secs(), 0);
        outages.excuse(at(20)..at(35));
        outages.end(at(21));
        assert_eq!(outages.counted_part_of(at(4)..at(30)).as_secs(), 6);
        assert_eq!(outages.counted_part_of(at(4)..at(40)).as_secs(), 11);
        assert_eq!(outages.counted_part_of(at(36)..at(40)).as_secs(), 4);
    }
}
