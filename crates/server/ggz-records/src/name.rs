//! Players' names: which are allowed, and when two are the same.

use ggz_proto::lobby::Code;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_security::{GeneralSecurityProfile, skeleton};

/// Who the server's own chat is from.
pub const SERVER_NAME: &str = "[Server]";

const MAX_NAME_CHARS: usize = 16;
const MAX_NAME_BYTES: usize = 64;

/// More marks on one letter would reach into other people's lines.
const MAX_MARKS_IN_A_ROW: usize = 3;

/// A player's name as it is compared: without case, normal form, width or the difference between letters that
/// look alike. Two names in ASCII are the same only if they differ by case alone, as they always have been.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(String);

impl Name {
    /// The name that `spelling` is one way to write.
    pub fn new(spelling: &str) -> Self {
        if spelling.is_ascii() || spelling.len() > MAX_NAME_BYTES {
            return Self(spelling.to_ascii_lowercase());
        }
        // Through upper case, since ß and ss, or σ and ς, meet only there.
        let caseless = spelling.nfkd().collect::<String>().to_lowercase().to_uppercase().to_lowercase();
        Self(caseless.nfd().map(without_look_alike).collect())
    }

    /// Whether two spellings are of one name.
    pub fn is_same(one: &str, other: &str) -> bool {
        if one.is_ascii() && other.is_ascii() {
            one.eq_ignore_ascii_case(other)
        } else {
            Self::new(one) == Self::new(other)
        }
    }

    /// What all its spellings have in common. It is one of them only if it is ASCII.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The name that [`as_str`](Self::as_str) has given this for.
    pub fn from_key(key: String) -> Self {
        Self(key)
    }

    /// The name if someone may log in with it, and otherwise the code with which a login is refused.
    pub fn checked(spelling: &str) -> Result<Self, Code> {
        if spelling.len() > MAX_NAME_BYTES || spelling.nfc().count() > MAX_NAME_CHARS {
            return Err(Code::TooLong);
        }
        let letters: Vec<char> = spelling.nfc().flat_map(in_usual_width).collect();
        let mut runs_of_marks = letters.split(|&letter| !is_combining_mark(letter)).map(<[char]>::len);
        let has_stray_marks = runs_of_marks.next() != Some(0) || runs_of_marks.any(|run| run > MAX_MARKS_IN_A_ROW);
        let name = Self::new(spelling);
        let is_reserved = ["", "<none>", SERVER_NAME].iter().any(|each| each.eq_ignore_ascii_case(&name.0));
        if is_reserved || has_stray_marks || !letters.into_iter().all(is_legal) {
            return Err(Code::BadUsername);
        }
        Ok(name)
    }
}

/// Beyond ASCII, what Unicode's TR39 recommends for identifiers: no emoji, and nothing invisible.
fn is_legal(letter: char) -> bool {
    if letter.is_ascii() {
        letter.is_ascii_graphic() && !"%&\\".contains(letter)
    } else {
        letter.identifier_allowed() && !matches!(letter, '\u{200c}' | '\u{200d}')
    }
}

fn in_usual_width(letter: char) -> Vec<char> {
    if ('\u{ff01}'..='\u{ffdc}').contains(&letter) { [letter].into_iter().nfkc().collect() } else { vec![letter] }
}

/// What a small letter looks like. Cyrillic в is taken for b, since its capital looks like B.
fn without_look_alike(letter: char) -> String {
    if letter.is_ascii() {
        return letter.into();
    }
    let small: String = skeleton(&letter.to_string()).collect();
    let capital: String = skeleton(&letter.to_uppercase().to_string()).collect();
    if !small.is_ascii() && capital.is_ascii() { capital.to_ascii_lowercase() } else { small.to_lowercase() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_that_people_cannot_tell_apart_are_one_name() {
        let same = [
            ["José", "JOSÉ"],
            ["José", "Jose\u{301}"],
            ["Ｂｏｂ", "bob"],
            ["расе", "pace"],
            ["РАСЕ", "pace"],
            ["ВОВ", "Bob"],
            ["Straße", "STRASSE"],
            ["Οδυσσεύς", "ΟΔΥΣΣΕΎΣ"],
            ["ｱｷﾗ", "アキラ"],
        ];
        for [one, other] in same {
            assert_eq!(Name::checked(one).unwrap(), Name::checked(other).unwrap(), "{one} and {other}");
        }
        for [one, other] in [["José", "Jose"], ["李明", "李朋"], ["paypal", "paypa1"], ["modern", "modem"]] {
            assert!(!Name::is_same(one, other), "{one} and {other}");
        }
    }

    #[test]
    fn a_name_has_up_to_sixteen_visible_characters_of_any_script() {
        for name in ["李明", "АлександраПетров", "محمد", "प्रिया", "สมชาย", "김민준", "Nguyễn"]
        {
            assert!(Name::checked(name).is_ok(), "{name}");
        }
        assert_eq!(Name::checked(&"明".repeat(17)), Err(Code::TooLong));
        let marks = format!("x{}", "\u{301}".repeat(4));
        for name in
            ["a\u{200b}b", "a\u{200d}b", "a\u{202e}b", "a\u{a0}b", "a…", "😀", "\u{301}a", "a％b", "[Ѕеrvеr]", &marks]
        {
            assert_eq!(Name::checked(name), Err(Code::BadUsername), "{name:?}");
        }
    }
}
