//! WebSocket messages on a client's stream.

use std::io::{self, Read, Write};

use tungstenite::protocol::frame::Frame;
use tungstenite::protocol::frame::coding::{Data, OpCode};
use tungstenite::protocol::{Role, WebSocketConfig, WebSocketContext};
use tungstenite::{Error, Message};

use super::stream::Stream;
use crate::source::Input;

pub struct WebSocket(WebSocketContext);

impl WebSocket {
    pub fn new(max_message_bytes: usize) -> Self {
        // The stream queues what is written, under a limit of its own.
        let config = WebSocketConfig::default().read_buffer_size(2048).write_buffer_size(0);
        let config = config.max_frame_size(Some(max_message_bytes)).max_message_size(Some(max_message_bytes));
        Self(WebSocketContext::new(Role::Server, Some(config)))
    }

    /// The next text or binary message. It may queue an answer to a ping.
    pub fn read(&mut self, stream: &mut Stream) -> Result<Input<Message>, Error> {
        match self.0.read(&mut ReadOnce { stream, is_spent: false }) {
            Ok(message @ (Message::Text(_) | Message::Binary(_))) => Ok(Input::Item(message)),
            Err(Error::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => Ok(Input::Idle),
            Err(Error::Io(error)) if error.kind() == io::ErrorKind::Interrupted => Ok(Input::Again),
            Err(error @ (Error::Capacity(_) | Error::Utf8(_))) => Err(error),
            Ok(Message::Close(_)) | Err(_) => Ok(Input::End),
            Ok(_) => Ok(Input::Again),
        }
    }
}

/// A server's frames are not masked, so the same bytes do for every client.
pub fn frame(kind: Data, payload: Vec<u8>) -> Vec<u8> {
    bytes_of(Frame::message(payload, OpCode::Data(kind), true))
}

pub fn close_frame() -> Vec<u8> {
    bytes_of(Frame::close(None))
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
