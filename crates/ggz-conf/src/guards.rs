//! Keys that guard access or data. A file in which one seems to have been meant, and is not read, is rejected:
//! its default would let the wrong people in, or start an empty server.

/// The guard among `guards` that `text` seems to start with, whether it is a key or a whole line.
pub(crate) fn meant_by<'a>(text: &str, guards: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let key = text.split(['=', ':']).next().unwrap_or_default();
    let first_word = key.split_whitespace().next().unwrap_or_default();
    guards.into_iter().find(|guard| resembles(key, guard) || resembles(first_word, guard))
}

fn resembles(written: &str, guard: &str) -> bool {
    let letters: String = written.chars().filter(char::is_ascii_alphanumeric).collect();
    let slips_allowed = if guard.len() > 8 { 2 } else { 1 };
    letters.len().abs_diff(guard.len()) <= slips_allowed
        && strsim::damerau_levenshtein(&letters.to_ascii_lowercase(), &guard.to_ascii_lowercase()) <= slips_allowed
}
