//! The original's rating system: Elo's, with his normal distribution, for any number of teams.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use ggz_proto::Outcome;

/// The standard deviation of a team's performance.
const SPREAD: f64 = 200.0;

pub struct Entrant {
    pub rating: f64,
    /// Numbered from 0. A negative number is a team of one.
    pub team: i32,
    pub outcome: Outcome,
    /// Whether they went before the end, and so have no share in what their team scores.
    pub deserted: bool,
}

/// How each entrant's rating changes. A gap in the team numbers changes none.
pub fn changes(entrants: &[Entrant]) -> Vec<f64> {
    let mut changes = vec![0.0; entrants.len()];
    let Some(teams) = teams(entrants) else { return changes };
    let mean_rating =
        |team: &Vec<usize>| team.iter().map(|&index| entrants[index].rating).sum::<f64>() / team.len() as f64;
    let ratings: Vec<f64> = teams.iter().map(mean_rating).collect();
    let expected = shares((0..teams.len()).map(|team| chance_of_best(team, &ratings)).collect());
    let scores = shares(teams.iter().map(|team| team_score(entrants, team)).collect());
    for ((team, score), expected) in teams.iter().zip(scores).zip(expected) {
        for &member in team {
            let score = if entrants[member].deserted { 0.0 } else { score };
            changes[member] = k_factor(entrants[member].rating) * (score - expected);
        }
    }
    changes
}

/// Each team's members, as indices.
fn teams(entrants: &[Entrant]) -> Option<Vec<Vec<usize>>> {
    let mut numbered: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
    let mut alone = Vec::new();
    for (index, entrant) in entrants.iter().enumerate() {
        match entrant.team {
            ..0 => alone.push(vec![index]),
            team => numbered.entry(team).or_default().push(index),
        }
    }
    let has_gap = numbered.keys().zip(0..).any(|(&team, expected)| team != expected);
    (!has_gap).then(|| numbered.into_values().chain(alone).collect())
}

/// The original goes by a team's last member. Here that is the last who stayed.
fn team_score(entrants: &[Entrant], team: &[usize]) -> f64 {
    let stayed = team.iter().map(|&member| &entrants[member]).rfind(|entrant| !entrant.deserted);
    stayed.map_or(0.0, |entrant| score(entrant.outcome))
}

fn score(outcome: Outcome) -> f64 {
    match outcome {
        Outcome::Win => 1.0,
        Outcome::Tie | Outcome::None => 0.5,
        Outcome::Loss | Outcome::Forfeit => 0.0,
    }
}

/// In proportion to the chance that `team` performs best. The sum's range and step are the
/// original's, so that ratings round as they did there.
fn chance_of_best(team: usize, ratings: &[f64]) -> f64 {
    let rivals = || ratings.iter().enumerate().filter(|&(other, _)| other != team).map(|(_, rating)| rating);
    let at = |x: f64| {
        let beats_all: f64 = rivals().map(|rival| normal_cdf(x + (ratings[team] - rival) / SPREAD)).product();
        (-x * x / 2.0).exp() * beats_all
    };
    (-300..=300).map(|step| at(f64::from(step) / 100.0)).sum()
}

fn normal_cdf(x: f64) -> f64 {
    libm::erfc(-x / SQRT_2) / 2.0
}

/// `values` scaled to sum to 1, or equal if all are 0.
fn shares(values: Vec<f64>) -> Vec<f64> {
    let total: f64 = values.iter().sum();
    values.iter().map(|value| if total > 0.0 { value / total } else { 1.0 / values.len() as f64 }).collect()
}

fn k_factor(rating: f64) -> f64 {
    (130.0 - rating / 20.0).clamp(10.0, 30.0)
}

#[cfg(test)]
mod tests {
    use Outcome::{Forfeit, Loss, Tie, Win};

    use super::*;

    fn play(ratings: &mut [f64], results: &[(i32, Outcome)]) -> Vec<i32> {
        let entrants = ratings.iter().zip(results).map(|(&rating, &(team, outcome))| Entrant {
            rating,
            team,
            outcome,
            deserted: false,
        });
        let changes = changes(&entrants.collect::<Vec<_>>());
        for (rating, change) in ratings.iter_mut().zip(changes) {
            *rating += change;
        }
        ratings.iter().map(|rating| rating.round() as i32).collect()
    }

    #[test]
    fn two_players_move_as_on_the_original() {
        let mut ratings = [1500.0; 2];
        let streak: Vec<i32> = (0..10).map(|_| play(&mut ratings, &[(0, Win), (1, Loss)])[0]).collect();
        assert_eq!(streak, [1515, 1529, 1541, 1553, 1563, 1573, 1582, 1591, 1599, 1606]);
        assert_eq!(play(&mut ratings, &[(0, Loss), (1, Win)]), [1583, 1417]);

        let mut ratings = [1500.0; 2];
        let games = [(Win, Loss), (Win, Loss), (Tie, Tie), (Forfeit, Win), (Loss, Loss)];
        assert_eq!(games.map(|(a, b)| play(&mut ratings, &[(0, a), (1, b)])[0]), [1515, 1529, 1526, 1509, 1508]);
    }

    #[test]
    fn a_deserter_loses_rating_whatever_the_others_do() {
        let first_game = |results: &[(i32, Outcome)]| {
            let entrant = |&(team, outcome)| Entrant { rating: 1500.0, team, outcome, deserted: outcome == Forfeit };
            let changes = changes(&results.iter().map(entrant).collect::<Vec<_>>());
            changes.iter().map(|change| change.round() as i32).collect::<Vec<_>>()
        };
        assert_eq!(first_game(&[(0, Win), (1, Loss), (0, Forfeit), (1, Loss)]), [15, -15, -15, -15]);
        assert_eq!(first_game(&[(0, Forfeit), (1, Forfeit)]), [-15, -15]);
    }

    #[test]
    fn more_players_and_teams_move_as_on_the_original() {
        let first_game = |results: &[(i32, Outcome)]| play(&mut vec![1500.0; results.len()], results);
        assert_eq!(first_game(&[(0, Win), (1, Loss), (2, Loss)]), [1520, 1490, 1490]);
        assert_eq!(first_game(&[(-1, Win), (-1, Win), (-1, Loss)]), [1505, 1505, 1490]);
        assert_eq!(first_game(&[(0, Win), (1, Tie), (2, Loss)]), [1510, 1500, 1490]);
        assert_eq!(first_game(&[(0, Win), (1, Loss), (2, Loss), (3, Loss)]), [1523, 1493, 1493, 1493]);
        assert_eq!(first_game(&[(0, Win), (1, Loss), (0, Win), (1, Loss)]), [1515, 1485, 1515, 1485]);
        assert_eq!(first_game(&[(0, Win)]), [1500]);
        assert_eq!(first_game(&[(0, Win), (i32::MAX, Loss)]), [1500, 1500]);
    }
}
