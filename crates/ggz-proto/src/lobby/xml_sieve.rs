//! Makes a stream that XML allows, or that an original client sends, into one that the parser takes.
//!
//! Processing instructions are dropped (XML 1.0, 2.6). Bytes that are not UTF-8 become U+FFFD, since an
//! original client cuts a long line of chat at a byte, which may be in the middle of a character.

/// Where in the document the next byte is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Position {
    #[default]
    Plain,
    /// After a `<`, which is held back until it is known not to start an instruction.
    AfterAngle,
    /// After `<!`.
    AfterBang,
    /// In a construct that lasts until `needed` of `mark` and a `>`, of which `seen` have just come.
    Until { mark: u8, needed: u8, seen: u8 },
}

const INSTRUCTION_MARK: u8 = b'?';

#[derive(Debug, Default)]
pub struct Sieve {
    position: Position,
    /// The start of a character whose end has yet to come.
    unfinished: Vec<u8>,
}

impl Sieve {
    /// Whether `piece` can go to the parser as it is, which is so for nearly all.
    pub fn passes(&self, piece: &[u8]) -> bool {
        let opens_construct = piece.windows(2).any(|pair| matches!(pair, b"<?" | b"<!")) || piece.ends_with(b"<");
        self.position == Position::Plain
            && self.unfinished.is_empty()
            && !opens_construct
            && str::from_utf8(piece).is_ok()
    }

    /// What the parser should get for `piece`.
    pub fn sift(&mut self, piece: &[u8]) -> Vec<u8> {
        let mut kept = std::mem::take(&mut self.unfinished);
        for &byte in piece {
            self.step(byte, &mut kept);
        }
        if let Some(last) = kept.utf8_chunks().last()
            && str::from_utf8(last.invalid()).is_err_and(|error| error.error_len().is_none())
        {
            self.unfinished = kept.split_off(kept.len() - last.invalid().len());
        }
        String::from_utf8_lossy(&kept).into_owned().into_bytes()
    }

    fn step(&mut self, byte: u8, kept: &mut Vec<u8>) {
        let until = |mark, needed| Position::Until { mark, needed, seen: 0 };
        let next = match (self.position, byte) {
            (Position::Plain, b'<') => Position::AfterAngle,
            (Position::AfterAngle, b'?') => until(INSTRUCTION_MARK, 1),
            (Position::AfterAngle, b'!') => Position::AfterBang,
            (Position::AfterBang, b'[') => until(b']', 2),
            (Position::AfterBang, b'-') => until(b'-', 2),
            (Position::Until { needed, seen, .. }, b'>') if seen == needed => Position::Plain,
            (Position::Until { mark, needed, seen }, _) => {
                Position::Until { mark, needed, seen: if byte == mark { needed.min(seen + 1) } else { 0 } }
            }
            _ => Position::Plain,
        };
        let is_instruction = |position| matches!(position, Position::Until { mark: INSTRUCTION_MARK, .. });
        if !is_instruction(self.position) && !is_instruction(next) && next != Position::AfterAngle {
            if self.position == Position::AfterAngle {
                kept.push(b'<');
            }
            kept.push(byte);
        }
        self.position = next;
    }
}
