//! The parts of a command line that can name a file.

use std::path::Path;

/// A piece of one word.
pub struct Part<'a> {
    /// What stands between it and the piece before.
    lead: &'a str,
    pub text: &'a str,
    pub role: Role,
    /// Whether it is in the command that `ggzwrap` starts, where a space cannot be escaped.
    pub is_wrapped: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Program,
    Argument,
}

/// Every part of `command` that may be a path.
pub fn parts(command: &[String]) -> impl Iterator<Item = Part<'_>> {
    words(command).flatten()
}

/// `command` with each part for which `change` gives another replaced.
pub fn rewrite(command: &[String], change: impl Fn(&str) -> Option<String>) -> Vec<String> {
    let spell = |part: &Part<'_>| part.lead.to_owned() + change(part.text).as_deref().unwrap_or(part.text);
    words(command).map(|word| word.iter().map(spell).collect()).collect()
}

fn words(command: &[String]) -> impl Iterator<Item = Vec<Part<'_>>> {
    let wraps = command.first().is_some_and(|program| Path::new(program).ends_with("ggzwrap"));
    command.iter().enumerate().map(move |(index, word)| {
        let Some(before) = command[..index].last() else {
            return vec![Part { lead: "", text: word, role: Role::Program, is_wrapped: false }];
        };
        match start_of_exec(before, word) {
            Some(start) if wraps => wrapped(word, start),
            _ => vec![argument(word, 0, false)],
        }
    })
}

/// Where in `word` the value of ggzwrap's `--exec` begins, if it is there.
fn start_of_exec(before: &str, word: &str) -> Option<usize> {
    let is_long = |flag: &str| flag.starts_with("--e") && "--exec".starts_with(flag);
    let after_short = |word| ["-e", "-ce"].into_iter().find_map(|flag| str::strip_prefix(word, flag));
    if is_long(before) || after_short(before) == Some("") {
        return Some(0);
    }
    let long = word.split_once('=').filter(|(flag, _)| is_long(flag)).map(|(_, value)| value);
    let value = long.or_else(|| after_short(word).map(|value| value.trim_start_matches('=')))?;
    (!value.is_empty()).then(|| word.len() - value.len())
}

fn wrapped(word: &str, start: usize) -> Vec<Part<'_>> {
    let end = word[start..].find(' ').map_or(word.len(), |length| start + length);
    let program = Part { lead: &word[..start], text: &word[start..end], role: Role::Program, is_wrapped: true };
    let spaces = word[end..].match_indices(' ').map(|(at, _)| end + at);
    let arguments = spaces.clone().zip(spaces.skip(1).chain([word.len()]));
    [program].into_iter().chain(arguments.map(|(from, to)| argument(&word[from..to], 1, true))).collect()
}

/// The value in `--book=./openings` is a path. That in `--mode=client` is not, whatever files there are.
fn argument(word: &str, skipped: usize, is_wrapped: bool) -> Part<'_> {
    let value = word[skipped..].split_once('=').filter(|(flag, value)| flag.starts_with('-') && value.contains('/'));
    let (lead, text) = word.split_at(value.map_or(skipped, |(_, value)| word.len() - value.len()));
    Part { lead, text, role: Role::Argument, is_wrapped }
}

#[cfg(test)]
mod tests {
    use ggz_conf::{join_list, split_list};

    use super::*;

    #[test]
    fn files_are_found_in_options_and_in_every_spelling_of_exec() {
        let lines = [
            r"CLI CLI --book=./CLI --mode=cli a\ cli",
            r"ggzwrap --exec=CLI\ \ --book=./CLI\ CLI\  --fdin=0",
            r"/usr/lib/ggz/ggzwrap --ex CLI\ -x",
            r"ggzwrap -e CLI\ -x -i 0",
            r"ggzwrap -ceCLI",
            r"ggzwrap -e=CLI",
            r"other --exec=cli\ -x -ecli",
        ];
        for line in lines {
            let mark = |text: &str| matches!(text, "cli" | "./cli").then(|| text.to_uppercase());
            assert_eq!(join_list(rewrite(&split_list(&line.to_lowercase()), mark)), line);
        }
    }
}
