//! The two forms that the lobby's messages take on a stream.

use ggz_conf::{Limit, Limits};
use ggz_proto::lobby::{Code, Notice, Request, RequestDecoder, StreamError};
use tungstenite::protocol::frame::coding::Data;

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

/// Why a connection cannot go on.
pub struct ProtocolError {
    pub code: Code,
    /// What the client is told. It may quote a secret of theirs.
    pub detail: String,
    pub limit: Option<Limit>,
}

/// A notice in each form, made when the first client needs it.
pub struct Encoded<'a> {
    notice: &'a Notice,
    xml: Option<String>,
    json: Option<Vec<u8>>,
}

impl Codec {
    pub fn xml(limits: &Limits) -> Self {
        Self::Xml { decoder: RequestDecoder::new(limits.message_size, limits.nesting), unread: Vec::new() }
    }

    pub fn json(limits: &Limits) -> Self {
        Self::Json(WebSocket::new(limits.message_size).into())
    }

    pub fn read(&mut self, stream: &mut Stream, buffer: &mut [u8]) -> Result<Input<Request>, ProtocolError> {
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
                Ok(Input::Item(request))
            }
            Self::Json(socket) => match socket.read(stream)? {
                Input::Item(message) => {
                    Request::from_json(message.to_text()?).map(Input::Item).map_err(ProtocolError::plain)
                }
                other => Ok(other.without_item()),
            },
        }
    }
}

impl<'a> Encoded<'a> {
    pub fn new(notice: &'a Notice) -> Self {
        Self { notice, xml: None, json: None }
    }

    pub fn bytes_for(&mut self, codec: &Codec) -> &[u8] {
        match codec {
            Codec::Xml { .. } => self.xml.get_or_insert_with(|| self.notice.to_xml()).as_bytes(),
            Codec::Json(_) => {
                self.json.get_or_insert_with(|| websocket::frame(Data::Text, self.notice.to_json().into()))
            }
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
