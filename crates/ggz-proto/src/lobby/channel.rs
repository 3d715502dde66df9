//! The client's side of opening a game channel.

use std::io::{self, Read, Write};

use super::{Notice, NoticeDecoder, Request, SESSION_START, Secret};

/// Speaks the client's side of the exchange that makes a new connection `player`'s channel. After
/// it, every byte on `stream` is the game's. The caller brings the stream and its timeouts.
pub fn open_channel(stream: &mut (impl Read + Write), player: &str, token: Option<Secret>) -> io::Result<()> {
    let claim = Request::Channel { player: player.to_owned(), token };
    let mut decoder = NoticeDecoder::default();
    let mut buffer = [0; 1024];
    loop {
        let count = stream.read(&mut buffer)?;
        if count == 0 {
            return Err(io::Error::other("the server closed the channel"));
        }
        let mut input = &buffer[..count];
        while let Some(notice) = decoder.decode(&mut input).map_err(io::Error::other)? {
            match notice {
                Notice::Greeting(greeting) if greeting.full => return Err(io::Error::other("the server is full")),
                Notice::Greeting(_) => {
                    stream.write_all([SESSION_START, &claim.to_xml(), &Request::Logout.to_xml()].concat().as_bytes())?
                }
                Notice::Result { code, detail, .. } => {
                    return Err(io::Error::other(detail.unwrap_or_else(|| code.to_string())));
                }
                // A line feed follows the closing tag.
                Notice::End if input.is_empty() => return stream.read_exact(&mut [0]),
                Notice::End => return Ok(()),
                _ => {}
            }
        }
    }
}
