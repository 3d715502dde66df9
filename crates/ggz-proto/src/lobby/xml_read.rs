//! Cuts a never-ending XML document into small trees, one for each message.

use rxml::error::EndOrError;
use rxml::parser::CommentMode;
use rxml::{Options, Parse, RawEvent, RawParser, RawQName, WithOptions};

use super::xml_sieve::Sieve;

/// The longest name or attribute. The parser sets this much aside whenever it reads.
const MAX_TOKEN_BYTES: usize = 64 << 10;

/// Why nothing more can be read from a connection.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The bytes are not XML.
    #[error("ill-formed XML: {0}")]
    BadXml(String),
    /// A message has more than this many bytes.
    #[error("a message is over the size limit of {0} bytes")]
    TooLong(usize),
    /// Elements are nested deeper than this.
    #[error("elements are nested beyond the limit of {0}")]
    TooDeep(usize),
}

/// An element whose tag and attribute names are in upper case.
#[derive(Debug, Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    children: Vec<Element>,
}

impl Element {
    pub fn attr(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(each, _)| each == name).map(|(_, value)| value.as_str())
    }

    pub fn string(&self, name: &str) -> String {
        self.attr(name).unwrap_or_default().to_owned()
    }

    /// An attribute that is a keyword, in lower case.
    pub fn word(&self, name: &str) -> String {
        self.attr(name).unwrap_or_default().to_ascii_lowercase()
    }

    pub fn flag(&self, name: &str) -> bool {
        self.attr(name).is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }

    /// A decimal or `0x` attribute. For an unsigned `T`, the protocol's -1 reads as none.
    pub fn number<T: TryFrom<i64>>(&self, name: &str) -> Option<T> {
        let text = self.attr(name)?.trim();
        let number = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
            Some(digits) => i64::from_str_radix(digits, 16),
            None => text.parse(),
        };
        T::try_from(number.ok()?).ok()
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child<'a>(&'a self, name: &'a str) -> Option<&'a Element> {
        self.children(name).next()
    }

    /// The text of a child. One without text counts as absent.
    pub fn child_text(&self, name: &str) -> Option<String> {
        self.child(name).map(|child| child.text.clone()).filter(|text| !text.is_empty())
    }
}

/// Reads one kind of message. It gives none for one that is to be passed over.
pub type Decode<M> = fn(&Element) -> Option<M>;

enum Item {
    Message(Element),
    /// The document's closing tag.
    End,
}

/// How far the bytes before the root element have been read.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Prolog {
    Blank,
    AfterAngle,
    InDeclaration,
    Over,
}

/// One direction of a session, read as its bytes come.
#[derive(Debug)]
pub struct XmlStream {
    parser: RawParser,
    sieve: Sieve,
    /// Tells the tags that start a message. Other tags around them are passed over.
    is_message: fn(&str) -> bool,
    max_bytes: usize,
    max_depth: usize,
    /// Bytes read since the last tag that was not inside a message.
    bytes: usize,
    depth: usize,
    /// The message being read, and its unfinished descendants.
    open: Vec<Element>,
    prolog: Prolog,
    /// Whether nothing but white space has followed the last message.
    is_between: bool,
    ended: bool,
}

impl XmlStream {
    pub fn new(is_message: fn(&str) -> bool, max_bytes: usize, max_depth: usize) -> Self {
        let max_token_length = max_bytes.clamp(16, MAX_TOKEN_BYTES);
        let options = Options { comments: CommentMode::Discard, max_token_length, ..Options::default() };
        let parser = RawParser::with_options(options);
        Self {
            parser,
            sieve: Sieve::default(),
            is_message,
            max_bytes,
            max_depth,
            bytes: 0,
            depth: 0,
            open: Vec::new(),
            prolog: Prolog::Blank,
            is_between: false,
            ended: false,
        }
    }

    /// Reads from `input` up to the end of the next message, and no further. The closing tag reads
    /// as `end`, and bytes after it are left in `input`.
    pub fn next_message<M>(
        &mut self,
        input: &mut &[u8],
        decoder_for: fn(&str) -> Option<Decode<M>>,
        end: M,
    ) -> Result<Option<M>, StreamError> {
        while let Some(item) = self.next_item(input)? {
            let Item::Message(element) = item else { return Ok(Some(end)) };
            if let Some(message) = decoder_for(&element.name).and_then(|decode| decode(&element)) {
                return Ok(Some(message));
            }
        }
        Ok(None)
    }

    /// The parser refuses much of what XML allows before the root: a byte-order mark, white space,
    /// and a declaration with `standalone` or another encoding. None of it matters here.
    fn skip_prolog(&mut self, input: &mut &[u8]) -> Result<(), StreamError> {
        while self.prolog != Prolog::Over
            && let Some(&byte) = input.first()
        {
            self.prolog = match (self.prolog, byte) {
                (Prolog::Blank, b'<') => Prolog::AfterAngle,
                (Prolog::Blank, 0xef | 0xbb | 0xbf | b' ' | b'\t' | b'\r' | b'\n') | (Prolog::InDeclaration, b'>') => {
                    Prolog::Blank
                }
                (Prolog::AfterAngle, b'?') | (Prolog::InDeclaration, _) => Prolog::InDeclaration,
                _ => {
                    if self.prolog == Prolog::AfterAngle {
                        // The angle that was skipped opens the root. The sieve keeps it for the next byte.
                        self.sieve.sift(b"<");
                    }
                    self.prolog = Prolog::Over;
                    break;
                }
            };
            *input = &input[1..];
            self.count(1)?;
        }
        Ok(())
    }

    fn next_item(&mut self, input: &mut &[u8]) -> Result<Option<Item>, StreamError> {
        self.skip_prolog(input)?;
        let mut item = None;
        while !self.ended && item.is_none() && !input.is_empty() {
            let blank = self.skip_blanks(input);
            // A message can end only at a `>`, so no piece reaches into the next.
            let end = input.iter().position(|&byte| byte == b'>').map_or(input.len(), |at| at + 1);
            let (piece, rest) = input.split_at(end);
            *input = rest;
            self.count(blank + piece.len())?;
            item = if self.sieve.passes(piece) {
                self.parse(piece)?
            } else {
                let sifted = self.sieve.sift(piece);
                self.parse(&sifted)?
            };
        }
        if input.is_empty() {
            // An idle connection should not hold the parser's scratch space.
            self.parser.release_temporaries();
            self.open.shrink_to_fit();
        }
        Ok(item)
    }

    fn parse(&mut self, mut piece: &[u8]) -> Result<Option<Item>, StreamError> {
        loop {
            match self.parser.parse(&mut piece, false) {
                Ok(Some(event)) => {
                    if let Some(item) = self.build(event)? {
                        return Ok(Some(item));
                    }
                }
                Ok(None) | Err(EndOrError::NeedMoreData) => return Ok(None),
                Err(EndOrError::Error(error)) => return Err(StreamError::BadXml(error.to_string())),
            }
        }
    }

    /// Passes over the white space between two messages, and gives its length. The parser would keep
    /// a line end as text, in a sliver of its scratch space that fragments the heap.
    fn skip_blanks(&mut self, input: &mut &[u8]) -> usize {
        if !self.is_between {
            return 0;
        }
        let blank = input.iter().take_while(|byte| b" \t\r\n".contains(byte)).count();
        *input = &input[blank..];
        if !input.is_empty() {
            self.is_between = false;
        }
        blank
    }

    fn count(&mut self, bytes: usize) -> Result<(), StreamError> {
        self.bytes += bytes;
        if self.bytes > self.max_bytes { Err(StreamError::TooLong(self.max_bytes)) } else { Ok(()) }
    }

    fn build(&mut self, event: RawEvent) -> Result<Option<Item>, StreamError> {
        match (event, self.open.last_mut()) {
            (RawEvent::ElementHeadOpen(_, name), parent) => {
                self.depth += 1;
                if self.depth > self.max_depth {
                    return Err(StreamError::TooDeep(self.max_depth));
                }
                let name = full_name(name);
                if parent.is_some() || (self.is_message)(&name) {
                    self.open.push(Element { name, ..Element::default() });
                }
            }
            (RawEvent::Attribute(_, name, value), Some(element)) => element.attributes.push((full_name(name), value)),
            (RawEvent::ElementHeadClose(_), Some(element)) => {
                element.attributes.sort_unstable();
                if let Some(twins) = element.attributes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                    return Err(StreamError::BadXml(format!("the attribute {:.32} is there twice", twins[0].0)));
                }
            }
            (RawEvent::Text(_, text), Some(element)) => element.text.push_str(&text),
            (RawEvent::ElementFoot(_), _) => return Ok(self.close()),
            _ => {}
        }
        Ok(None)
    }

    fn close(&mut self) -> Option<Item> {
        self.depth -= 1;
        let element = self.open.pop();
        if let Some(parent) = self.open.last_mut() {
            parent.children.extend(element);
            return None;
        }
        self.bytes = 0;
        self.is_between = true;
        self.ended = self.depth == 0;
        if self.ended { Some(Item::End) } else { element.map(Item::Message) }
    }
}

/// In upper case, and with any prefix, since `x:PING` is not `PING`.
fn full_name((prefix, name): RawQName) -> String {
    match prefix {
        Some(prefix) => format!("{prefix}:{name}").to_ascii_uppercase(),
        None => name.to_ascii_uppercase(),
    }
}
