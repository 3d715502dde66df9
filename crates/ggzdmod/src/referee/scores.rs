//! From scores to places and results.

use crate::{Outcome, SeatResult};

/// How a game ended. Higher is better, and equal scores share a place.
///
/// ```
/// use ggzdmod::referee::Scores;
///
/// assert_eq!(Scores::new([3, 7, 3]).places(None), [2, 1, 2]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scores {
    values: Vec<f64>,
    kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Points,
    /// The values only tell winners from losers.
    Verdict,
    /// A game on the turn layer has spelt its results out.
    Given(Vec<SeatResult>),
}

impl Scores {
    /// Each seat's points, in order.
    pub fn new(points: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        Self { values: points.into_iter().map(Into::into).collect(), kind: Kind::Points }
    }

    /// For a game without points: these seats won. With none, or with all, it is a draw.
    pub fn winners(seats: usize, winners: &[usize]) -> Self {
        Self { values: (0..seats).map(|seat| f64::from(winners.contains(&seat))).collect(), kind: Kind::Verdict }
    }

    pub(crate) fn given(results: Vec<SeatResult>) -> Self {
        let values = results.iter().map(|result| f64::from(result.outcome() == Outcome::Win)).collect();
        Self { values, kind: Kind::Given(results) }
    }

    /// Each seat's score.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each seat's place, from 1. Partners share theirs.
    pub fn places(&self, teams: Option<&[usize]>) -> Vec<usize> {
        let seats = 0..self.values.len();
        let leads_team = |&seat: &usize| teams.is_none_or(|teams| !teams[..seat].contains(&teams[seat]));
        let sides: Vec<f64> = seats.clone().filter(leads_team).map(|seat| self.of_side(seat, teams)).collect();
        seats.map(|seat| 1 + sides.iter().filter(|&&side| side > self.of_side(seat, teams)).count()).collect()
    }

    /// How it has ended for each seat.
    pub fn outcomes(&self, teams: Option<&[usize]>) -> Vec<Outcome> {
        self.results(teams).into_iter().map(SeatResult::outcome).collect()
    }

    pub(super) fn points(&self) -> Option<&[f64]> {
        (self.kind == Kind::Points).then_some(&self.values)
    }

    pub(super) fn results(&self, teams: Option<&[usize]>) -> Vec<SeatResult> {
        if let Kind::Given(results) = &self.kind {
            return results.clone();
        }
        let places = self.places(teams);
        let mut results = Vec::new();
        for (seat, &place) in places.iter().enumerate() {
            let outcome = if self.rivals(seat, teams).next().is_none() {
                // Alone, or all together, they play against the game.
                if self.of_side(seat, teams) > 0.0 { Outcome::Win } else { Outcome::Loss }
            } else if places.iter().all(|&other| other == place) {
                Outcome::Tie
            } else if place == 1 {
                Outcome::Win
            } else {
                Outcome::Loss
            };
            let points = self.points().map_or(0, |points| points[seat].round() as i32);
            results.push(SeatResult::new(outcome).score(points));
        }
        results
    }

    /// How good this is for a seat, from 0 to 1: the share of its rivals that it has beaten.
    #[inline]
    pub(super) fn worth(&self, seat: usize, teams: Option<&[usize]>) -> f32 {
        let own = self.of_side(seat, teams);
        let (mut halves, mut rivals) = (0_u16, 0_u16);
        for rival in self.rivals(seat, teams) {
            let theirs = self.of_side(rival, teams);
            halves += u16::from(own > theirs) + u16::from(own >= theirs);
            rivals += 1;
        }
        if rivals == 0 { f32::from(own > 0.0) } else { f32::from(halves) / f32::from(2 * rivals) }
    }

    fn rivals(&self, seat: usize, teams: Option<&[usize]>) -> impl Iterator<Item = usize> {
        (0..self.values.len()).filter(move |&other| !are_partners(seat, other, teams))
    }

    #[inline]
    fn of_side(&self, seat: usize, teams: Option<&[usize]>) -> f64 {
        if teams.is_none() {
            return self.values[seat];
        }
        let side = (0..self.values.len()).filter(|&other| are_partners(seat, other, teams));
        side.clone().map(|member| self.values[member]).sum::<f64>() / side.count() as f64
    }
}

pub(super) fn are_partners(a: usize, b: usize, teams: Option<&[usize]>) -> bool {
    teams.map_or(a == b, |teams| teams[a] == teams[b])
}
