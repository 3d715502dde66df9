//! What travels through NATS: a line of JSON, and then any bytes.

use ggz_records::Epoch;
use serde::{Deserialize, Serialize};

/// Nodes of different releases work together for as long as this is the same.
const PROTOCOL: u32 = 1;

/// Far below NATS's usual `max_payload`, so that one long list keeps nobody else's messages waiting.
pub const MAX_BODY_BYTES: usize = 60 << 10;

#[derive(Debug, PartialEq)]
pub struct Packet {
    /// The name of the node that has sent it.
    pub from: String,
    pub head: Head,
    pub body: Vec<u8>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Head {
    /// A node asks the lobby's node to admit it. The body is its [`Introduction`](super::Introduction).
    Hello { from: Epoch, to: Epoch },
    /// The next piece of a link's stream. One with no body is a heartbeat, and repeats the last number.
    Stream { from: Epoch, to: Epoch, number: u64 },
    /// The sender has ended the link.
    Goodbye { from: Epoch, to: Epoch, cause: String },
    /// The body is a command of `ggzctl`'s.
    Call { id: u64 },
    /// The body is a piece of the reply.
    Answer { id: u64, number: usize, is_last: bool },
}

/// What every release can read of every other's.
#[derive(Serialize, Deserialize)]
struct Envelope<H> {
    protocol: u32,
    from: String,
    head: H,
}

impl Packet {
    pub fn encode(from: &str, head: &Head, body: &[u8]) -> Vec<u8> {
        // Only a map with odd keys could fail.
        let mut bytes =
            serde_json::to_vec(&Envelope { protocol: PROTOCOL, from: from.into(), head }).unwrap_or_default();
        bytes.push(b'\n');
        bytes.extend_from_slice(body);
        bytes
    }

    /// Its error is a sentence for the log.
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
        let (line, body) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        if let Ok(Envelope { protocol: PROTOCOL, from, head }) = serde_json::from_slice(line) {
            return Ok(Self { from, head, body: body.to_vec() });
        }
        Err(match serde_json::from_slice::<Envelope<serde::de::IgnoredAny>>(line) {
            Ok(Envelope { protocol, from, .. }) if protocol != PROTOCOL => {
                format!(
                    "the node {from:.64} speaks version {protocol} of the cluster's protocol, and this one {PROTOCOL}"
                )
            }
            _ => "something that is no node has sent a message through NATS".into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_protocol_is_named_and_noise_is_no_packet() {
        let sent = Packet { from: "a".into(), head: Head::Call { id: 7 }, body: b"one\ntwo".to_vec() };
        assert_eq!(Packet::decode(&Packet::encode("a", &sent.head, &sent.body)), Ok(sent));
        let later = Packet::decode(br#"{"protocol":2,"from":"b","head":["new"]}"#).unwrap_err();
        assert!(later.contains("node b speaks version 2"), "{later}");
        assert!(Packet::decode(b"\xff").unwrap_err().contains("no node"));
    }
}
