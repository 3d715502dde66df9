//! WebSocket messages on a client's stream.

use std::io::{self, Read, Write};

use tungstenite::error::ProtocolError;
use tungstenite::protocol::frame::Frame;
use tungstenite::protocol::frame::coding::{CloseCode, Data, OpCode};
use tungstenite::protocol::{CloseFrame, Role, WebSocketConfig, WebSocketContext};
use tungstenite::{Error, Message};

use super::stream::Stream;
use crate::source::Input;

pub struct WebSocket {
    context: WebSocketContext,
    /// What the Close frame will say, until it has been queued.
    close_code: Option<CloseCode>,
}

impl WebSocket {
    pub fn new(max_message_bytes: usize) -> Self {
        // The stream queues what is written, under a limit of its own.
        let config = WebSocketConfig::default().read_buffer_size(2048).write_buffer_size(0);
        let config = config.max_frame_size(Some(max_message_bytes)).max_message_size(Some(max_message_bytes));
        Self { context: WebSocketContext::new(Role::Server, Some(config)), close_code: Some(CloseCode::Normal) }
    }

    /// The next text or binary message. It may queue an answer to a ping.
    pub fn read(&mut self, stream: &mut Stream) -> Result<Input<Message>, Error> {
        let error = match self.context.read(&mut ReadOnce { stream, is_spent: false }) {
            Ok(message @ (Message::Text(_) | Message::Binary(_))) => return Ok(Input::Item(message)),
            Ok(Message::Close(_)) => return Ok(Input::End),
            Ok(_) => return Ok(Input::Again),
            Err(error) => error,
        };
        match error {
            Error::Io(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(Input::Idle),
            Error::Io(error) if error.kind() == io::ErrorKind::Interrupted => Ok(Input::Again),
            Error::Capacity(_) | Error::Utf8(_) => {
                self.blame(if matches!(error, Error::Utf8(_)) { CloseCode::Invalid } else { CloseCode::Size });
                Err(error)
            }
            Error::Protocol(cause) if cause != ProtocolError::ResetWithoutClosingHandshake => {
                self.blame(CloseCode::Protocol);
                Ok(Input::End)
            }
            _ => Ok(Input::End),
        }
    }

    /// Notes why the connection is about to be closed, unless a cause is known already (RFC 6455, 7.4.1).
    pub fn blame(&mut self, code: CloseCode) {
        if self.close_code == Some(CloseCode::Normal) {
            self.close_code = Some(code);
        }
    }

    /// Queues the Close frame, once. It is also the answer to the client's own.
    pub fn close(&mut self, stream: &mut Stream) {
        if let Some(code) = self.close_code.take() {
            stream.queue(&bytes_of(Frame::close(Some(CloseFrame { code, reason: "".into() }))));
        }
    }

    /// Tells the client that the server is stopping.
    pub fn go_away(&mut self, stream: &mut Stream) {
        self.blame(CloseCode::Away);
        self.close(stream);
        // One try is all that there is time for.
        let _ = stream.send_queued();
    }

    /// Queues a ping, unless something else is on its way that shows a proxy that the connection lives.
    pub fn ping(&self, stream: &mut Stream) {
        if self.close_code.is_some() && stream.queued() == 0 {
            stream.queue(&bytes_of(Frame::ping(Vec::new())));
        }
    }
}

/// A server's frames are not masked, so the same bytes do for every client.
pub fn frame(kind: Data, payload: Vec<u8>) -> Vec<u8> {
    bytes_of(Frame::message(payload, OpCode::Data(kind), true))
}

fn bytes_of(frame: Frame) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(frame.len());
    // Writing to memory cannot fail.
    let _ = frame.format(&mut bytes);
    bytes
}

/// The library reads until it has a message, which endless empty fragments would make for ever.
struct ReadOnce<'a> {
    stream: &'a mut Stream,
    is_spent: bool,
}

impl Read for ReadOnce<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_spent {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.is_spent = true;
        self.stream.read(buffer)
    }
}

impl Write for ReadOnce<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.queue(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
