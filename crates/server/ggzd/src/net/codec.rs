//! The two forms that the lobby's messages take on a stream.

use std::sync::Arc;

use ggz_conf::{Limit, Limits};
use ggz_lobby::Bulletin;
use ggz_proto::lobby::{Code, Notice, Request, RequestDecoder, StreamError};
use tungstenite::protocol::frame::coding::Data;
use tungstenite::{Bytes, Message};

use super::stream::Stream;
use super::websocket::{self, WebSocket};
use crate::source::Input;

#[expect(clippy::large_enum_variant, reason = "most connections are of the larger kind")]
pub enum Codec {
    Xml {
        decoder: RequestDecoder,
        /// Bytes that were received and are not decoded yet.
        unread: Vec<u8>,
    },
    Json(Box<WebSocket>),
}

pub enum Decoded {
    Request(Request),
    ForChannel(Bytes),
}

/// Why a connection cannot go on.
pub struct ProtocolError {
    pub code: Code,
    /// What the client is told. It may quote a secret of theirs.
    pub detail: String,
    pub limit: Option<Limit>,
}

/// What is sent to several clients, in each form that one of them has needed.
pub struct Encoded<'a> {
    pub content: Content<'a>,
    forms: [Option<Vec<u8>>; 2],
}

#[derive(Clone, Copy)]
pub enum Content<'a> {
    Notice(&'a Notice),
    News(&'a [Arc<Bulletin>]),
}

impl Codec {
    pub fn xml(limits: &Limits) -> Self {
        Self::Xml { decoder: RequestDecoder::new(limits.message_size, limits.nesting), unread: Vec::new() }
    }

    pub fn json(limits: &Limits) -> Self {
        Self::Json(WebSocket::new(limits.message_size).into())
    }

    /// Until a connection `has_channels`, a binary message is a request too.
    pub fn read(
        &mut self,
        stream: &mut Stream,
        buffer: &mut [u8],
        has_channels: bool,
    ) -> Result<Input<Decoded>, ProtocolError> {
        match self {
            Self::Xml { decoder, unread } => {
                let held = std::mem::take(unread);
                let mut input = &held[..];
                if input.is_empty() {
                    input = match stream.receive(buffer) {
                        Input::Item(count) => &buffer[..count],
                        other => return Ok(other.without_item()),
                    };
                }
                let Some(request) = decoder.decode(&mut input)? else { return Ok(Input::Again) };
                *unread = input.to_vec();
                Ok(Input::Item(Decoded::Request(request)))
            }
            Self::Json(socket) => match socket.read(stream)? {
                Input::Item(Message::Binary(bytes)) if has_channels => Ok(Input::Item(Decoded::ForChannel(bytes))),
                Input::Item(message) => {
                    let request = Request::from_json(message.to_text()?).map_err(ProtocolError::plain)?;
                    Ok(Input::Item(Decoded::Request(request)))
                }
                other => Ok(other.without_item()),
            },
        }
    }
}

impl<'a> Encoded<'a> {
    pub fn new(content: Content<'a>) -> Self {
        Self { content, forms: [None, None] }
    }

    pub fn bytes_for(&mut self, codec: &Codec) -> &[u8] {
        let (form, encode): (usize, fn(&Notice) -> Vec<u8>) = match codec {
            Codec::Xml { .. } => (0, |notice| notice.to_xml().into()),
            Codec::Json(_) => (1, |notice| websocket::frame(Data::Text, notice.to_json().into())),
        };
        self.forms[form].get_or_insert_with(|| match self.content {
            Content::Notice(notice) => encode(notice),
            Content::News(bulletins) => {
                let mut bytes = Vec::new();
                for bulletin in bulletins {
                    bytes.extend_from_slice(bulletin.forms[form].get_or_init(|| encode(&bulletin.notice)));
                }
                bytes
            }
        })
    }
}

impl Content<'_> {
    pub fn notices(&self) -> Vec<&Notice> {
        match self {
            Self::Notice(notice) => vec![notice],
            Self::News(bulletins) => bulletins.iter().map(|bulletin| &bulletin.notice).collect(),
        }
    }
}

impl ProtocolError {
    fn plain(cause: impl std::fmt::Display) -> Self {
        Self { code: Code::BadOptions, detail: cause.to_string(), limit: None }
    }

    fn over_limit(limit: Limit, cause: impl std::fmt::Display) -> Self {
        Self { code: Code::BadOptions, detail: format!("{cause} ({limit})"), limit: Some(limit) }
    }
}

impl From<StreamError> for ProtocolError {
    fn from(error: StreamError) -> Self {
        match error {
            StreamError::TooLong(_) => Self::over_limit(Limit::MessageSize, error),
            StreamError::TooDeep(_) => Self::over_limit(Limit::Nesting, error),
            _ => Self { code: Code::BadXml, ..Self::plain(error) },
        }
    }
}

impl From<tungstenite::Error> for ProtocolError {
    fn from(error: tungstenite::Error) -> Self {
        match error {
            tungstenite::Error::Capacity(cause) => Self::over_limit(Limit::MessageSize, cause),
            _ => Self::plain(error),
        }
    }
}
