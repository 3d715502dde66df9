//! The lists of numbers in which a game says how many players and bots it allows.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::RangeInclusive;

use crate::MAX_SEATS;

/// A set of seat or bot counts, written like `2 4..6`.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct NumberList(BTreeSet<usize>);

impl NumberList {
    /// Reads the words of `text`, and returns with the list those that are no number or range.
    ///
    /// Zero is accepted and left out, and ranges are cut at [`MAX_SEATS`].
    pub fn parse(text: &str) -> (Self, Vec<&str>) {
        let mut numbers = BTreeSet::new();
        let mut bad_words = Vec::new();
        for word in text.split_whitespace() {
            match parse_word(word) {
                Some(range) => numbers.extend(range.filter(|&number| number > 0)),
                None => bad_words.push(word),
            }
        }
        (Self(numbers), bad_words)
    }

    /// Whether `number` is in the list.
    pub fn contains(&self, number: usize) -> bool {
        self.0.contains(&number)
    }

    /// Whether the list has no number.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The numbers in rising order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        self.0.iter().copied()
    }

    /// The highest run of two or more consecutive numbers.
    fn last_run(&self) -> Option<RangeInclusive<usize>> {
        let high = self.iter().rev().find(|&number| number > 1 && self.contains(number - 1))?;
        let low = (1..=high).rev().take_while(|&number| self.contains(number)).last()?;
        Some(low..=high)
    }
}

impl FromIterator<usize> for NumberList {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        Self(numbers.into_iter().collect())
    }
}

/// The form that C clients read: single numbers, then at most one range. They know single numbers
/// only up to 32, so it is the highest run that becomes the range.
impl fmt::Display for NumberList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = self.last_run();
        let singles = self.iter().filter(|number| !run.as_ref().is_some_and(|run| run.contains(number)));
        let mut words: Vec<String> = singles.map(|number| number.to_string()).collect();
        words.extend(run.map(|run| format!("{}..{}", run.start(), run.end())));
        f.write_str(&words.join(" "))
    }
}

fn parse_word(word: &str) -> Option<RangeInclusive<usize>> {
    let (low, high) = word.split_once("..").unwrap_or((word, word));
    let (low, high): (usize, usize) = (low.parse().ok()?, high.parse().ok()?);
    (low <= high && low <= MAX_SEATS).then(|| low..=high.min(MAX_SEATS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_is_written_last() {
        for (text, written) in
            [("1..3 5", "5 1..3"), ("2 4..6", "2 4..6"), ("32", "32"), ("0", ""), ("1..2 4..5", "1 2 4..5")]
        {
            assert_eq!(NumberList::parse(text).0.to_string(), written);
        }
    }

    #[test]
    fn bad_words_are_returned_and_the_rest_kept() {
        let (list, bad) = NumberList::parse("two 3 5..4 -1 250..99999999999");
        assert_eq!(list.to_string(), "3 250..256");
        assert_eq!(bad, ["two", "5..4", "-1"]);
    }
}
