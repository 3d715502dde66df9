//! The binary values of GGZ ("easysock") and the ways in which messages of them are framed.
//!
//! An `int` is four bytes, big-endian and signed. A `char` is one signed byte. A `string` is an
//! `int` length that counts a closing NUL, and then those bytes.

mod field;

#[doc(hidden)]
pub use field::derived;
pub use field::{Bounded, Field, Form};

use crate::text::truncated;

/// The longest string, with its NUL, that the original's readers accept.
pub const MAX_STRING: usize = 32768;

/// The longest message in any framing. It is all that a DIO length can count.
pub const MAX_MESSAGE: usize = u16::MAX as usize;

/// A message that both ends of a connection define once. `ggzdmod::wire` and `ggzmod::wire` can derive it.
///
/// ```
/// use ggz_proto::wire::{DecodeError, Framing, Inbox, Message, Reader, Writer};
///
/// #[derive(Debug, PartialEq)]
/// struct Guess(i32);
///
/// impl Message for Guess {
///     const FRAMING: Framing = Framing::Dio;
///
///     fn encode(&self, out: &mut Writer) {
///         out.int(self.0);
///     }
///
///     fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
///         Ok(Self(input.int()?))
///     }
/// }
///
/// let mut inbox = Inbox::default();
/// inbox.push(&Guess(7).to_bytes());
/// assert_eq!(inbox.take(), Some(Ok(Guess(7))));
/// ```
pub trait Message: Sized {
    /// How one message is told from the next.
    const FRAMING: Framing;

    /// Writes the fields, without any framing.
    fn encode(&self, out: &mut Writer);

    /// Reads the fields. This is called again from the start until enough bytes have arrived.
    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError>;

    /// The message as it goes on the wire.
    ///
    /// # Panics
    ///
    /// If it does not fit in a DIO packet and that is its framing.
    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        match Self::FRAMING {
            Framing::Easysock => self.encode(&mut out),
            Framing::Dio => {
                self.encode(out.bytes(&[0, 0]));
                let length = u16::try_from(out.0.len()).expect("a DIO packet holds at most 65535 bytes");
                out.0[..2].copy_from_slice(&length.to_be_bytes());
            }
            Framing::Lines => {
                self.encode(&mut out);
                out.bytes(b"\n");
            }
        }
        out.0
    }
}

/// How one message is told from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Not at all: a message ends where its last field does.
    Easysock,
    /// By a 16-bit big-endian length before it, which counts itself.
    Dio,
    /// By a line feed after it.
    Lines,
}

/// Why bytes are not a message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// More bytes are needed.
    #[error("the message is cut short")]
    Incomplete,
    /// No further bytes could make this a message.
    #[error("{0}")]
    Invalid(String),
}

impl DecodeError {
    /// The error for a number, such as an opcode, that means nothing.
    pub fn unknown(what: &str, number: impl Into<i64>) -> Self {
        Self::Invalid(format!("unknown {what} {}", number.into()))
    }
}

/// A checked cursor over received bytes.
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// A cursor at the start of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    /// Reads `count` bytes.
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], DecodeError> {
        self.rest.split_off(..count).ok_or(DecodeError::Incomplete)
    }

    /// Reads all that is left of a packet or line.
    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.rest)
    }

    /// Reads items until a packet or line has no more.
    pub fn until_end<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<Vec<T>, DecodeError> {
        let mut items = Vec::new();
        while !self.rest.is_empty() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads an `int`.
    pub fn int(&mut self) -> Result<i32, DecodeError> {
        self.array().map(i32::from_be_bytes)
    }

    /// Reads a `char`.
    pub fn char(&mut self) -> Result<i8, DecodeError> {
        self.array().map(i8::from_be_bytes)
    }

    /// Reads an `int` that counts or numbers something, and must be from 0 to `most`.
    pub fn count(&mut self, most: usize) -> Result<usize, DecodeError> {
        let number = self.int()?;
        let count = usize::try_from(number).ok().filter(|&count| count <= most);
        count.ok_or_else(|| DecodeError::Invalid(format!("{number} where 0 to {most} is allowed")))
    }

    /// Reads a count of at most `most`, and then that many items.
    pub fn list<T>(
        &mut self,
        most: usize,
        mut item: impl FnMut(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<Vec<T>, DecodeError> {
        (0..self.count(most)?).map(|_| item(self)).collect()
    }

    /// Reads a `string` up to its first NUL. Bytes that are not UTF-8 become U+FFFD.
    pub fn string(&mut self) -> Result<String, DecodeError> {
        let length = self.count(MAX_STRING)?;
        let text = self.bytes(length)?.split(|&byte| byte == 0).next().unwrap_or_default();
        Ok(String::from_utf8_lossy(text).into_owned())
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], DecodeError> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or(DecodeError::Incomplete)?;
        self.rest = rest;
        Ok(*bytes)
    }
}

/// Collects the fields of a message.
#[derive(Debug, Default)]
pub struct Writer(Vec<u8>);

impl Writer {
    /// Writes bytes as they are.
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    /// Writes an `int`.
    pub fn int(&mut self, value: i32) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    /// Writes a `char`.
    pub fn char(&mut self, value: i8) -> &mut Self {
        self.bytes(&value.to_be_bytes())
    }

    /// Writes a count or an index as an `int`.
    pub fn count(&mut self, value: usize) -> &mut Self {
        self.int(i32::try_from(value).unwrap_or(i32::MAX))
    }

    /// Writes the number of `items`, and then each.
    pub fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) -> &mut Self {
        self.count(items.len());
        for each in items {
            item(self, each);
        }
        self
    }

    /// Writes a `string`, cut to the [`MAX_STRING`] that readers accept.
    pub fn string(&mut self, text: &str) -> &mut Self {
        let text = truncated(text, MAX_STRING - 1);
        self.count(text.len() + 1).bytes(text.as_bytes()).bytes(&[0])
    }

    /// All that was written.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}

/// Turns bytes that arrive in any pieces into whole messages.
#[derive(Debug, Default)]
pub struct Inbox {
    bytes: Vec<u8>,
    /// How many of the bytes have been taken.
    start: usize,
    /// The rest of an overlong line is still to come, and is no message.
    skipping_line: bool,
}

impl Inbox {
    /// Adds received bytes.
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.start);
        self.start = 0;
        self.bytes.extend_from_slice(bytes);
    }

    /// The bytes that no message has taken yet.
    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Takes the next message, if all of it has arrived.
    ///
    /// After an error the bytes that caused it are gone: a whole packet or line, or, without
    /// framing, as much as the decoder had read.
    pub fn take<M: Message>(&mut self) -> Option<Result<M, DecodeError>> {
        self.take_with(M::FRAMING, M::decode)
    }

    /// As [`take`](Self::take), for a message whose layout depends on earlier ones.
    pub fn take_with<M>(
        &mut self,
        framing: Framing,
        decode: impl FnOnce(&mut Reader<'_>) -> Result<M, DecodeError>,
    ) -> Option<Result<M, DecodeError>> {
        if self.skipping_line {
            let end = line_end(self.pending());
            self.skipping_line = end.is_none();
            self.start += end.map_or(self.pending().len(), |end| end + 1);
        }
        let pending = self.pending();
        if pending.is_empty() {
            return None;
        }
        let taken = match framing {
            Framing::Easysock => split_bare(pending, decode),
            Framing::Dio => split_packet(pending, decode),
            Framing::Lines => split_line(pending, decode),
        };
        let (length, message) = match taken {
            Some(taken) => taken,
            None if pending.len() <= MAX_MESSAGE => return None,
            // Only a line can be unfinished at this length.
            None => {
                let length = pending.len();
                self.skipping_line = true;
                (length, Err(too_long()))
            }
        };
        self.start += length;
        Some(message)
    }
}

/// How many of `bytes`, from the start, are whole messages, whether good or bad.
pub fn whole_messages<M: Message>(bytes: &[u8]) -> usize {
    let mut whole = 0;
    while whole < bytes.len() {
        let rest = &bytes[whole..];
        let split = match M::FRAMING {
            Framing::Easysock => split_bare(rest, |input| M::decode(input).map(drop)),
            Framing::Dio => split_packet(rest, |_| Ok(())),
            Framing::Lines => split_line(rest, |_| Ok(())),
        };
        let Some((length, _)) = split else { break };
        whole += length;
    }
    whole
}

/// How many bytes a message took, and the message.
type Split<M> = Option<(usize, Result<M, DecodeError>)>;

fn split_bare<M>(bytes: &[u8], decode: impl FnOnce(&mut Reader<'_>) -> Result<M, DecodeError>) -> Split<M> {
    // The decoder sees no more than the limit, which then holds even if a message arrives in one piece.
    let (bytes, beyond) = bytes.split_at(bytes.len().min(MAX_MESSAGE));
    let mut reader = Reader::new(bytes);
    match decode(&mut reader) {
        Err(DecodeError::Incomplete) if beyond.is_empty() => None,
        Err(DecodeError::Incomplete) => Some((MAX_MESSAGE, Err(too_long()))),
        // At least one byte goes, so that a decoder that reads nothing cannot make a loop endless.
        message => Some(((bytes.len() - reader.rest.len()).max(1), message)),
    }
}

fn split_packet<M>(bytes: &[u8], decode: impl FnOnce(&mut Reader<'_>) -> Result<M, DecodeError>) -> Split<M> {
    let length = usize::from(u16::from_be_bytes(*bytes.first_chunk()?));
    if length < 2 {
        return Some((2, Err(DecodeError::Invalid(format!("a packet of length {length}")))));
    }
    Some((length, decode(&mut Reader::new(bytes.get(2..length)?))))
}

fn split_line<M>(bytes: &[u8], decode: impl FnOnce(&mut Reader<'_>) -> Result<M, DecodeError>) -> Split<M> {
    let end = line_end(bytes)?;
    let message = if end > MAX_MESSAGE { Err(too_long()) } else { decode(&mut Reader::new(&bytes[..end])) };
    Some((end + 1, message))
}

fn line_end(bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|&byte| byte == b'\n')
}

fn too_long() -> DecodeError {
    DecodeError::Invalid(format!("a message of more than {MAX_MESSAGE} bytes"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(inbox: &mut Inbox, framing: Framing) -> Option<Result<String, DecodeError>> {
        inbox.take_with(framing, |input| Ok(String::from_utf8_lossy(input.rest()).into_owned()))
    }

    #[test]
    fn strings_count_their_nul_and_may_have_length_zero() {
        let mut out = Writer::default();
        out.string("a").int(0);
        let bytes = out.into_bytes();
        assert_eq!(bytes, b"\0\0\0\x02a\0\0\0\0\0");
        let mut input = Reader::new(&bytes);
        assert_eq!((input.string().unwrap(), input.string().unwrap()), ("a".into(), String::new()));
    }

    #[test]
    fn an_overlong_string_is_refused_before_its_bytes_arrive() {
        assert!(matches!(Reader::new(&32769_i32.to_be_bytes()).string(), Err(DecodeError::Invalid(_))));
    }

    #[test]
    fn a_bad_packet_does_not_spoil_the_next() {
        let mut inbox = Inbox::default();
        inbox.push(b"\0\x01\0\x04ok\0\x05");
        assert!(text(&mut inbox, Framing::Dio).unwrap().is_err());
        assert_eq!(text(&mut inbox, Framing::Dio), Some(Ok("ok".into())));
        assert_eq!(text(&mut inbox, Framing::Dio), None);
    }

    #[test]
    fn an_endless_line_is_one_error_and_is_not_kept() {
        let mut inbox = Inbox::default();
        inbox.push(&vec![b'x'; MAX_MESSAGE + 1]);
        assert_eq!(text(&mut inbox, Framing::Lines), Some(Err(too_long())));
        inbox.push(b"xxx");
        assert_eq!(text(&mut inbox, Framing::Lines), None);
        assert!(inbox.pending().is_empty());
        inbox.push(b"xx\nnext\n");
        assert_eq!(text(&mut inbox, Framing::Lines), Some(Ok("next".into())));
    }
}
