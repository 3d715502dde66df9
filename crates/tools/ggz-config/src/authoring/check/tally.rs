//! How the games of one setting have gone.

pub struct Tally {
    lengths: Vec<usize>,
    /// Partners both win.
    wins: Vec<usize>,
    draws: usize,
    /// Those that stopped at a prompt to which there was no answer.
    unfinished: usize,
}

impl Tally {
    pub fn new(seats: usize) -> Self {
        Self { lengths: Vec::new(), wins: vec![0; seats], draws: 0, unfinished: 0 }
    }

    /// Adds a game with the seats that won it, if it ended.
    pub fn add(&mut self, length: usize, winners: Option<&[usize]>) {
        self.lengths.push(length);
        match winners {
            None => self.unfinished += 1,
            Some([]) => self.draws += 1,
            Some(winners) => {
                for &seat in winners {
                    self.wins[seat] += 1;
                }
            }
        }
    }

    fn cells(&self) -> [String; 4] {
        let games = self.lengths.len().max(1);
        let share = |count: usize| format!("{:.0}%", 100.0 * count as f64 / games as f64);
        let [least, most] = [self.lengths.iter().min(), self.lengths.iter().max()].map(|length| length.unwrap_or(&0));
        let mean = self.lengths.iter().sum::<usize>() as f64 / games as f64;
        [
            games.to_string(),
            format!("{mean:.1} ({least} to {most})"),
            self.wins.iter().map(|&wins| share(wins)).collect::<Vec<_>>().join(" "),
            share(self.draws),
        ]
    }
}

/// A line for each setting, under a heading.
pub fn table<'a>(tallies: impl Iterator<Item = (String, &'a Tally)>) -> Vec<String> {
    let mut rows = vec![["setting", "games", "length in moves", "wins of each seat", "no winner"].map(String::from)];
    let mut unfinished = 0;
    for (setting, tally) in tallies {
        let [games, length, wins, draws] = tally.cells();
        rows.push([setting, games, length, wins, draws]);
        unfinished += tally.unfinished;
    }
    let widths = [0, 1, 2, 3, 4].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; 5]| {
        let cells: Vec<String> = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned()
    };
    let mut lines: Vec<String> = rows.iter().map(line).collect();
    if unfinished > 0 {
        lines.push(format!(
            "{unfinished} games stopped at a prompt. To try the rest of them, list a move there or add a bot."
        ));
    }
    lines
}
