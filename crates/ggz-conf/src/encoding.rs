//! Turns a file, as any editor saved it, into lines of text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A file's lines.
pub struct Text {
    pub lines: Vec<String>,
    /// The first line that was not UTF-8, from 1.
    pub first_latin1: Option<usize>,
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Latin-1. Lines may end in
/// LF, CRLF or CR.
pub fn decode(bytes: &[u8]) -> Text {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    if encoding == UTF_8 {
        split_lines(bytes)
    } else {
        split_lines(encoding.decode_without_bom_handling(bytes).0.as_bytes())
    }
}

/// These files begin with an ASCII character, which in UTF-16 has a zero byte beside it.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn split_lines(bytes: &[u8]) -> Text {
    let lines = bytes.split(|&byte| byte == b'\n').flat_map(|line| {
        let end = line.iter().rposition(|&byte| byte != b'\r').map_or(0, |last| last + 1);
        line[..end].split(|&byte| byte == b'\r')
    });
    // Line by line, because one Latin-1 name pasted into a UTF-8 file should not garble the others.
    let decode = |line| match str::from_utf8(line) {
        Ok(text) => text.to_owned(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0.into_owned(),
    };
    let first_latin1 = lines.clone().position(|line| str::from_utf8(line).is_err()).map(|index| index + 1);
    Text { lines: lines.map(decode).collect(), first_latin1 }
}
