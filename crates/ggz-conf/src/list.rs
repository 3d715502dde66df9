//! Values that are lists of words, such as command lines.

use crate::document::{is_padding, precedes_value};

/// Splits a value at runs of spaces. A backslash makes the next character part of the item.
///
/// ```
/// assert_eq!(ggz_conf::split_list(r"game  --name=a\ b"), ["game", "--name=a b"]);
/// ```
pub fn split_list(text: &str) -> Vec<String> {
    let mut items = Vec::new();
    let mut item = String::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => item.extend(chars.next()),
            ' ' => items.push(std::mem::take(&mut item)),
            _ => item.push(c),
        }
    }
    items.push(item);
    items.retain(|item| !item.is_empty());
    items
}

/// The value that [`split_list`] reads as `items`.
pub fn join_list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let text = items.into_iter().map(|item| escaped(item.as_ref())).collect::<Vec<_>>().join(" ");
    // A backslash shields either end from the trimming of a line. At the very end it stands for nothing.
    let shield = |is_needed| if is_needed { r"\" } else { "" };
    [shield(text.starts_with(precedes_value)), &text, shield(text.ends_with(is_padding))].concat()
}

fn escaped(item: &str) -> String {
    let mut text = String::new();
    let mut starts_word = true;
    for c in item.chars() {
        let would_start_comment = starts_word && matches!(c, '#' | ';');
        if would_start_comment || matches!(c, '\\' | ' ') {
            text.push('\\');
        }
        text.push(c);
        starts_word = c.is_whitespace() && c != ' ';
    }
    text
}

/// Whether `text` has no word, as a lone backslash has none.
pub(crate) fn is_blank(text: &str) -> bool {
    split_list(text).is_empty()
}
