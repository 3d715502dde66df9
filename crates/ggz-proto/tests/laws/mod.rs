//! What must hold for any bytes at all. The property tests and the targets in `tests/fuzz` share it.

use std::fmt::Debug;

use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::ggzmod::{self, StatsShape, ToCore};
use ggz_proto::lobby::{Notice, NoticeDecoder, Request, RequestDecoder, SESSION_START, StreamError};
use ggz_proto::wire::{DecodeError, Framing, Inbox, MAX_MESSAGE, MAX_STRING, Message, Reader, Writer, whole_messages};

/// The messages of a document, and the error that ended it.
pub type Document<M> = (Vec<M>, Option<StreamError>);

/// The size of a piece that has all the bytes.
pub const WHOLE: usize = usize::MAX;

/// Sizes of pieces. They follow from the length, so that a seed can be a plain capture.
fn cuts(bytes: &[u8]) -> [usize; 2] {
    // An unfinished message is read again for each piece, so long inputs get few.
    let least = if bytes.len() <= 4096 { 1 } else { bytes.len() / 5 };
    [least, least + 1 + bytes.len() % 61]
}

fn document<M>(
    bytes: &[u8],
    piece: usize,
    mut decode: impl FnMut(&mut &[u8]) -> Result<Option<M>, StreamError>,
) -> Document<M> {
    let mut messages = Vec::new();
    for mut input in bytes.chunks(piece) {
        while let Some(message) = decode(&mut input).transpose() {
            match message {
                Ok(message) => messages.push(message),
                Err(error) => return (messages, Some(error)),
            }
        }
    }
    (messages, None)
}

pub fn requests(bytes: &[u8], piece: usize, max_bytes: usize) -> Document<Request> {
    let mut decoder = RequestDecoder::new(max_bytes, 32);
    document(bytes, piece, |input| decoder.decode(input))
}

pub fn notices(bytes: &[u8], piece: usize) -> Document<Notice> {
    let mut decoder = NoticeDecoder::default();
    document(bytes, piece, |input| decoder.decode(input))
}

/// Of two faults close together, either may be the one that is named.
fn alike_however_cut<M: PartialEq + Debug>(bytes: &[u8], read: impl Fn(usize) -> Document<M>) -> Vec<M> {
    let (messages, error) = read(WHOLE);
    for piece in cuts(bytes) {
        let (cut, cut_error) = read(piece);
        assert_eq!(cut, messages, "in pieces of {piece}");
        assert_eq!(cut_error.is_some(), error.is_some(), "{cut_error:?} in pieces of {piece}, {error:?} in one");
    }
    messages
}

/// The writer cuts an attribute at 8000 bytes, and loses nothing else.
fn assert_written_whole<M: PartialEq + Debug>(message: &M, (read, error): Document<M>, to_xml: fn(&M) -> String) {
    let xml = to_xml(message);
    assert_eq!((read.iter().map(to_xml).collect::<Vec<_>>(), error), (vec![xml.clone()], None));
    let may_be_cut = xml.split("='").skip(1).any(|attribute| attribute.find('\'') > Some(7990));
    if !may_be_cut {
        assert_eq!(&read[0], message);
    }
}

pub fn request_reads_back(request: &Request) {
    if matches!(request, Request::Malformed(_)) {
        return;
    }
    let xml = SESSION_START.to_owned() + &request.to_xml();
    assert_written_whole(request, requests(xml.as_bytes(), WHOLE, usize::MAX), Request::to_xml);
    assert_eq!(&Request::from_json(&serde_json::to_string(request).unwrap()).unwrap(), request);
}

pub fn notice_reads_back(notice: &Notice) {
    let start = if matches!(notice, Notice::Greeting(_)) { "" } else { SESSION_START };
    assert_written_whole(notice, notices((start.to_owned() + &notice.to_xml()).as_bytes(), WHOLE), Notice::to_xml);
    assert_eq!(&serde_json::from_str::<Notice>(&notice.to_json()).unwrap(), notice);
}

pub fn lobby_xml(bytes: &[u8]) {
    // The least that `MessageSize` can be, so that short inputs reach the limit.
    alike_however_cut(bytes, |piece| requests(bytes, piece, 512));
    alike_however_cut(bytes, |piece| requests(bytes, piece, usize::MAX)).iter().for_each(request_reads_back);
    alike_however_cut(bytes, |piece| notices(bytes, piece)).iter().for_each(notice_reads_back);
}

/// JSON can say nothing that XML cannot.
pub fn lobby_json(bytes: &[u8]) {
    if let Ok(request) = Request::from_json(&String::from_utf8_lossy(bytes)) {
        request_reads_back(&request);
    }
}

fn taken<M>(bytes: &[u8], piece: usize, mut take: impl FnMut(&mut Inbox) -> Option<M>) -> Vec<M> {
    let (mut inbox, mut messages) = (Inbox::default(), Vec::new());
    for piece in bytes.chunks(piece) {
        inbox.push(piece);
        messages.extend(std::iter::from_fn(|| take(&mut inbox)));
        assert!(inbox.pending().len() <= MAX_MESSAGE, "an inbox grows without bound");
    }
    messages
}

pub fn messages<M: Message>(bytes: &[u8], piece: usize) -> Vec<Result<M, DecodeError>> {
    taken(bytes, piece, Inbox::take)
}

pub fn ggzmod_to_game(bytes: &[u8], piece: usize) -> Vec<Result<ggzmod::ToGame, DecodeError>> {
    let mut shape = StatsShape::default();
    taken(bytes, piece, |inbox| {
        let message = inbox.take_with(Framing::Easysock, |input| ggzmod::ToGame::decode(input, shape))?;
        Some(message.inspect(|message| shape.note(message)))
    })
}

/// U+FFFD is longer than the byte that it stands for, so a long string may not fit again.
fn surely_fits(written: &[u8]) -> bool {
    written.len() < MAX_STRING
}

fn stream<M: Message + PartialEq + Debug>(bytes: &[u8]) {
    let read = messages::<M>(bytes, WHOLE);
    for piece in cuts(bytes) {
        assert_eq!(messages::<M>(bytes, piece), read, "in pieces of {piece}");
    }
    for message in read.into_iter().flatten() {
        let written = message.to_bytes();
        if surely_fits(&written) {
            assert_eq!(messages(&written, WHOLE), [Ok(message)]);
        }
    }
    let mut inbox = Inbox::default();
    inbox.push(bytes);
    while inbox.take::<M>().is_some() {}
    // An inbox drops the start of an overlong line before the line is whole.
    let last_line = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let unfinished = if M::FRAMING == Framing::Lines { last_line } else { inbox.pending() };
    assert_eq!(whole_messages::<M>(bytes), bytes.len() - unfinished.len());
}

pub fn control(bytes: &[u8]) {
    stream::<ToGame>(bytes);
    stream::<FromGame>(bytes);
}

pub fn ggzmod(bytes: &[u8]) {
    stream::<ToCore>(bytes);
    let read = ggzmod_to_game(bytes, WHOLE);
    for piece in cuts(bytes) {
        assert_eq!(ggzmod_to_game(bytes, piece), read, "in pieces of {piece}");
    }
    let good: Vec<_> = read.into_iter().filter(Result::is_ok).collect();
    let written: Vec<u8> = good.iter().flatten().flat_map(ggzmod::ToGame::to_bytes).collect();
    if surely_fits(&written) {
        assert_eq!(ggzmod_to_game(&written, WHOLE), good);
    }
}

/// A game's own message, with each kind of field.
#[derive(Debug, PartialEq)]
pub enum Sample<const DIO: bool> {
    Number(i32),
    Names(Vec<String>),
    /// It takes a few bytes of input to ask for more than any message may have.
    Bytes(Vec<u8>),
}

impl<const DIO: bool> Message for Sample<DIO> {
    const FRAMING: Framing = if DIO { Framing::Dio } else { Framing::Easysock };

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Number(number) => out.char(0).int(*number),
            Self::Names(names) => out.char(1).list(names, |out, name| {
                out.string(name);
            }),
            Self::Bytes(bytes) => out.char(2).count(bytes.len()).bytes(bytes),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        match input.char()? {
            0 => input.int().map(Self::Number),
            // Short names, because `to_bytes` panics on a packet that U+FFFD has made too long.
            1 => input.list(9, |input| Ok(input.string()?.chars().take(99).collect())).map(Self::Names),
            2 => input.count(2 * MAX_MESSAGE).and_then(|count| input.bytes(count)).map(|it| Self::Bytes(it.into())),
            // Takes the fuzzer's padding in large bites.
            42 => input.bytes(4000).map(|_| Self::Number(42)),
            opcode => Err(DecodeError::unknown("opcode", opcode)),
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Line(Vec<u8>);

impl Message for Line {
    const FRAMING: Framing = Framing::Lines;

    fn encode(&self, out: &mut Writer) {
        out.bytes(&self.0);
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(Self(input.rest().into()))
    }
}

pub fn wire(bytes: &[u8]) {
    stream::<Sample<false>>(bytes);
    stream::<Sample<true>>(bytes);
    stream::<Line>(bytes);
}
