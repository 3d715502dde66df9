//! What nodes say to each other on a link. Each connection goes by the id that its own node has given it.
//!
//! A message that cannot be read ends a node's term. So whatever a client or a game has had a hand in is wrapped, and
//! costs only itself if it does not read back, or is from a later release.

use std::net::IpAddr;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ggz_conf::Limit;
use ggz_lobby::{ConnectionId, Ending, Event, Offence};
use ggz_proto::control::{FromGame, ToGame};
use ggz_proto::lobby::{Action, Notice, Request};
use ggz_proto::{Seat, wire};
use ggz_records::{Epoch, TableKey};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::value::RawValue;

use super::{Fingerprint, NodeId};

#[derive(Debug, Serialize, Deserialize)]
pub enum Message {
    Up(Up),
    Down(Down),
    Tunnel(Channel, Carried),
}

/// To the lobby's node. Most are one of the lobby's [`Event`]s.
#[derive(Debug, Serialize, Deserialize)]
pub enum Up {
    Connected(ConnectionId, IpAddr),
    Secured(ConnectionId),
    /// After this or the next, the connection is not read until [`Down::ReadOn`].
    Request(ConnectionId, #[serde(with = "wrapped_request")] Request),
    ChannelOpened {
        owner: ConnectionId,
        channel: ConnectionId,
    },
    Disconnected(ConnectionId),
    FromGame(TableKey, #[serde(with = "wrapped_from_game")] FromGame),
    GameEnded(TableKey),
    /// The node has read its files again.
    Reloaded(Introduction),
    Departing(Departure),
    /// Answers [`Down::Probe`].
    Echo(ConnectionId),
}

/// From the lobby's node. Most are one of the lobby's effects.
#[derive(Debug, Serialize, Deserialize)]
pub enum Down {
    /// The node is a member. Its files differ from the lobby's in these ways. It comes again after each reload.
    Welcome(Vec<String>),
    Send(Vec<ConnectionId>, #[serde(deserialize_with = "known_notices")] Vec<Notice>),
    Close(ConnectionId),
    Park(ConnectionId),
    ReadOn(ConnectionId),
    Refused(ConnectionId, #[serde(with = "WireOffence")] Offence, String),
    Start(TableKey, Start),
    /// With the channel that goes with it, and the node that has that.
    ToGame(TableKey, #[serde(with = "as_on_control_socket")] ToGame, Option<(NodeId, ConnectionId)>),
    /// This parked channel is for a game at that node.
    Tunnel(ConnectionId, NodeId),
    Stop(TableKey, Ending),
    /// Asks for a sign of life, for the sake of this connection of the lobby's.
    Probe(ConnectionId),
    /// That term has ended, and the lobby has dealt with everyone who depended on it.
    Gone(Epoch),
    /// Nothing keeps the node from its [`Departure`] any more.
    MayGo,
}

/// What the lobby's node needs to know of another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Introduction {
    /// Zero is any number.
    pub max_tables: usize,
    pub files: Fingerprint,
}

/// How a node means to go. Either way it takes no new tables, and waits for any match that could not move.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Departure {
    AfterItsClients,
    AtOnce,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Start {
    pub kind: StartKind,
    /// The game's id. Each node has its own description, with its own paths.
    pub game: String,
    pub arguments: Vec<String>,
    pub seats: Vec<Seat>,
    pub savegame: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum StartKind {
    AtOnce,
    Dormant,
    AfterCrash,
}

/// Names a channel on the whole cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Channel {
    /// That of its client's node.
    pub epoch: Epoch,
    pub id: ConnectionId,
}

/// What a tunnel carries.
#[derive(Debug, Serialize, Deserialize)]
pub enum Carried {
    /// From the client's node, before anything else.
    Open,
    Bytes(#[serde(with = "as_base64")] Vec<u8>),
    /// So many bytes have been passed on, and as many more may come.
    Taken(usize),
    End,
}

impl Up {
    /// Gives none for an event that is only the business of the lobby's own node.
    pub fn of(event: Event) -> Option<Self> {
        Some(match event {
            Event::Connected(id, address) => Self::Connected(id, address),
            Event::Secured(id) => Self::Secured(id),
            Event::Request(id, request) => Self::Request(id, request),
            Event::ChannelOpened { owner, channel } => Self::ChannelOpened { owner, channel },
            Event::Disconnected(id) => Self::Disconnected(id),
            Event::FromGame(key, message) => Self::FromGame(key, message),
            Event::GameEnded(key) => Self::GameEnded(key),
            _ => return None,
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Offence")]
enum WireOffence {
    Limit(#[serde(with = "as_key")] Limit),
    Login(String),
    Channel(String),
    Banned,
    Protocol,
}

mod as_key {
    use super::*;

    pub fn serialize<S: Serializer>(limit: &Limit, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(limit)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Limit, D::Error> {
        let key = String::deserialize(deserializer)?;
        let known = Limit::ALL.iter().copied().find(|limit| limit.to_string() == key);
        known.ok_or_else(|| de::Error::custom("unknown limit"))
    }
}

mod as_base64 {
    use super::*;

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

mod as_on_control_socket {
    use super::*;

    pub fn serialize<S: Serializer>(message: &impl wire::Message, serializer: S) -> Result<S::Ok, S::Error> {
        as_base64::serialize(&message.to_bytes(), serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, M: wire::Message>(deserializer: D) -> Result<M, D::Error> {
        M::decode(&mut wire::Reader::new(&as_base64::deserialize(deserializer)?)).map_err(de::Error::custom)
    }
}

mod wrapped_from_game {
    pub use super::as_on_control_socket::serialize;
    use super::*;

    /// Text that was no UTF-8 has grown in being read, and may have been cut in being written again.
    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<FromGame, D::Error> {
        let read = wire::Message::decode(&mut wire::Reader::new(&as_base64::deserialize(deserializer)?));
        Ok(read.unwrap_or_else(|error| FromGame::Log(error.to_string())))
    }
}

mod wrapped_request {
    use super::*;

    #[derive(Serialize, Deserialize)]
    enum Wrapped<R> {
        Whole(R),
        /// It has no JSON of its own.
        Malformed(Action),
    }

    pub fn serialize<S: Serializer>(request: &Request, serializer: S) -> Result<S::Ok, S::Error> {
        match request {
            Request::Malformed(action) => Wrapped::Malformed(*action),
            whole => Wrapped::Whole(whole),
        }
        .serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Request, D::Error> {
        let read = serde_json::from_str(Box::<RawValue>::deserialize(deserializer)?.get());
        Ok(match read {
            Ok(Wrapped::Whole(request)) => request,
            Ok(Wrapped::Malformed(action)) => Request::Malformed(action),
            Err(_) => Request::Malformed(Action::Protocol),
        })
    }
}

fn known_notices<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Notice>, D::Error> {
    let notices = Vec::<Box<RawValue>>::deserialize(deserializer)?;
    Ok(notices.iter().filter_map(|notice| serde_json::from_str(notice.get()).ok()).collect())
}

#[cfg(test)]
mod tests {
    use ggz_proto::referee::FromReferee;

    use super::*;

    fn sent(message: &Up) -> Up {
        serde_json::from_slice(&serde_json::to_vec(message).unwrap()).unwrap()
    }

    #[test]
    fn nothing_from_a_client_a_game_or_a_later_release_makes_a_message_unreadable() {
        let malformed = sent(&Up::Request(ConnectionId(1), Request::Malformed(Action::Login)));
        assert!(matches!(malformed, Up::Request(_, Request::Malformed(Action::Login))));
        let overlong = FromGame::Referee(FromReferee::Remark("\u{fffd}".repeat(30_000)));
        assert!(matches!(sent(&Up::FromGame(TableKey(1), overlong)), Up::FromGame(_, FromGame::Log(_))));

        let later = serde_json::from_str(r#"{"Request":[1,{"Whole":{"type":"later"}}]}"#).unwrap();
        assert!(matches!(later, Up::Request(_, Request::Malformed(Action::Protocol))));
        let later = serde_json::from_str(r#"{"Send":[[1],[{"type":"later"},{"type":"end"}]]}"#).unwrap();
        assert!(matches!(later, Down::Send(_, notices) if notices == [Notice::End]));
    }
}
