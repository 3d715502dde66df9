//! The one reader for each kind of value, whichever file it is in.
//!
//! Each reads all of its text or fails. Its error is the end of a sentence that starts with `Key = value`.

use std::path::PathBuf;
use std::time::Duration;

use crate::split_list;

/// `text` without the comment that may follow it, which starts with `#` or `;` after white space.
pub(crate) fn without_comment(text: &str) -> &str {
    cut_comment(text, |rest| rest.starts_with(['#', ';']))
}

/// A program's arguments can look like anything, so there only a lone `#` starts a comment.
pub(crate) fn command_line(text: &str) -> Vec<String> {
    split_list(cut_comment(text, |rest| rest.split_whitespace().next() == Some("#")))
}

fn cut_comment(text: &str, starts_comment: impl Fn(&str) -> bool) -> &str {
    // Where the last character ends that is part of the value.
    let mut end = 0;
    let mut is_escaped = false;
    for (at, c) in text.char_indices() {
        let starts_word = at == 0 || end < at;
        if starts_word && !is_escaped && starts_comment(&text[at..]) {
            return &text[..end];
        }
        if is_escaped || !c.is_whitespace() {
            end = at + c.len_utf8();
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text
}

/// A value that is one thing, such as a name or a path. It may be in quotes, which keep a `#` in it.
pub(crate) fn word(text: &str) -> Result<&str, String> {
    let Some(quote) = text.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
        return Ok(without_comment(text));
    };
    match text[1..].split_once(quote) {
        Some((inside, rest)) if without_comment(rest.trim_start()).is_empty() => Ok(inside),
        _ => Err("has a quote that does not end with the value".into()),
    }
}

pub(crate) fn path(text: &str) -> Result<PathBuf, String> {
    match word(text)? {
        "" => Err("is no path".into()),
        // The server and the tools that look for its files are often run by different users.
        path if path.starts_with(['~', '$']) => Err("is not expanded as in a shell: write the whole path".into()),
        path => Ok(path.into()),
    }
}

pub(crate) fn number(text: &str) -> Result<i64, String> {
    let digits = word(text)?;
    let is_numeral = digits.strip_prefix(['+', '-']).unwrap_or(digits).bytes().all(|byte| byte.is_ascii_digit());
    match digits.parse() {
        Ok(number) => Ok(number),
        Err(_) if is_numeral && digits.len() > 1 => Err("is out of range".into()),
        Err(_) if digits.starts_with(|c: char| c.is_ascii_digit()) => Err("is not a number: write digits alone".into()),
        Err(_) => Err("is not a number".into()),
    }
}

pub(crate) fn switch(text: &str) -> Result<bool, String> {
    match word(text)?.to_ascii_lowercase().as_str() {
        "yes" | "true" | "on" => Ok(true),
        "no" | "false" | "off" => Ok(false),
        other => match other.parse::<i64>() {
            Ok(number) => Ok(number != 0),
            Err(_) => Err("is neither yes (1, true, on) nor no (0, false, off)".into()),
        },
    }
}

pub(crate) fn keyword<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let wanted = word(text)?;
    match choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(wanted)) {
        Some(&(_, value)) => Ok(value),
        None => Err(format!("is not one of {}", choices.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(", "))),
    }
}

/// A list of things that have no commas in them, so that commas may stand between them too.
pub(crate) fn names(text: &str) -> Vec<String> {
    let items = split_list(without_comment(text));
    let names = items.iter().flat_map(|item| item.split(',')).map(|name| name.trim_matches(['"', '\'']));
    names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// Reads a whole number with a unit, such as `90s`, `2m`, `12 hours` or `3d`. A bare number counts in `unit`.
///
/// ```
/// use std::time::Duration;
///
/// assert_eq!(ggz_conf::parse_duration("2m", Duration::from_secs(1)), Ok(Duration::from_secs(120)));
/// ```
pub fn parse_duration(text: &str, unit: Duration) -> Result<Duration, String> {
    let (count, name) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '+' && c != '-').unwrap_or(text.len()));
    let unit = match name.trim_start().to_ascii_lowercase().as_str() {
        _ if count.is_empty() => None,
        "" => Some(unit),
        "ms" => Some(Duration::from_millis(1)),
        "s" | "sec" | "second" | "seconds" => Some(Duration::from_secs(1)),
        "m" | "min" | "minute" | "minutes" => Some(Duration::from_mins(1)),
        "h" | "hour" | "hours" => Some(Duration::from_hours(1)),
        "d" | "day" | "days" => Some(Duration::from_hours(24)),
        _ => None,
    };
    let unit = unit.ok_or("is not a time such as 90, 90s, 2m, 12h or 3d")?;
    let time = u32::try_from(number(count)?).ok().and_then(|count| unit.checked_mul(count));
    // Any time that is allowed can be added to the clock.
    time.filter(|time| time.as_secs() <= u32::MAX.into()).ok_or_else(|| "is out of range".into())
}
