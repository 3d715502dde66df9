//! Reads requests from XML.

use super::xml_read::{Decode, Element, StreamError, XmlStream};
use super::{
    Action, AdminAction, ChatKind, ListKind, LoginKind, MatchStep, Permissions, Request, Reseat, Secret, TableEdit,
};
use crate::{MAX_SEATS, Seat};

/// Reads a client's document.
#[derive(Debug)]
pub struct RequestDecoder(XmlStream);

impl RequestDecoder {
    /// A decoder that gives up on a request of more than `max_bytes`, or nested beyond `max_depth`.
    pub fn new(max_bytes: usize, max_depth: usize) -> Self {
        Self(XmlStream::new(|tag| decoder_for(tag).is_some(), max_bytes, max_depth))
    }

    /// Takes the next request from `input`, or else all of `input` towards it. Nothing is taken
    /// after [`Request::Logout`].
    pub fn decode(&mut self, input: &mut &[u8]) -> Result<Option<Request>, StreamError> {
        self.0.next_message(input, decoder_for, Request::Logout)
    }
}

/// The reader of the request that starts with `tag`.
fn decoder_for(tag: &str) -> Option<Decode<Request>> {
    Some(match tag {
        "LANGUAGE" => |element| Some(Request::Language(element.text.clone())),
        "LOGIN" => |element| or_malformed(login(element), Action::Login),
        "TLS_START" => |_| Some(Request::StartTls),
        "RESUMETOKEN" => |_| Some(Request::ResumeToken),
        "CHANNELTOKEN" => |_| Some(Request::ChannelToken),
        "CHANNEL" => |element| or_malformed(channel(element), Action::Channel),
        "MOTD" => |_| Some(Request::Motd),
        "LIST" => |element| or_malformed(list(element), Action::List),
        "ENTER" => |element| Some(Request::Enter(element.number("ROOM"))),
        "CHAT" => |element| or_malformed(chat(element), Action::Chat),
        "PING" => |element| Some(Request::Ping(element.attr("ID").map(str::to_owned))),
        "PONG" => |_| Some(Request::Pong),
        "ADMIN" => admin,
        "ADMINPERM" => |element| or_malformed(set_permission(element), Action::Admin),
        "LAUNCH" => |element| or_malformed(launch(element), Action::Launch),
        "JOIN" => |element| {
            Some(Request::Join {
                table: element.number("TABLE"),
                seat: element.number("SEAT"),
                spectator: element.flag("SPECTATOR"),
            })
        },
        "LEAVE" => {
            |element| Some(Request::Leave { force: element.flag("FORCE"), spectator: element.flag("SPECTATOR") })
        }
        "RESEAT" => |element| or_malformed(reseat(element), Action::Reseat),
        "UPDATE" => |element| or_malformed(edit_table(element), Action::Update),
        "INFO" => |element| Some(Request::Info(element.number("SEAT"))),
        "RANKINGS" => |_| Some(Request::Rankings),
        "LEADERBOARD" => |element| or_malformed(element.number("GAME").map(Request::Leaderboard), Action::Rankings),
        "HISTORY" => |element| Some(Request::History(element.string("PLAYER"))),
        "QUICKMATCH" => |element| or_malformed(quick_match(element), Action::QuickMatch),
        "TABLEEVENTS" => |_| Some(Request::TableEvents),
        "MATCHES" => |element| Some(Request::Matches(element.string("PLAYER"))),
        "REPLAY" => |element| or_malformed(replay(element), Action::Replay),
        "OVERVIEW" => |_| Some(Request::Overview),
        "TABLESOF" => |element| Some(Request::TablesOf(element.string("PLAYER"))),
        "OPENCHANNEL" => |element| or_malformed(element.number("NUM").map(Request::OpenChannel), Action::Channel),
        "JSON" => |element| or_malformed(Request::from_json(&element.text).ok(), Action::Protocol),
        "NAME" | "PASSWORD" | "EMAIL" | "REASON" => |_| Some(Request::Malformed(Action::Protocol)),
        _ => return None,
    })
}

fn or_malformed(request: Option<Request>, action: Action) -> Option<Request> {
    Some(request.unwrap_or(Request::Malformed(action)))
}

fn login(element: &Element) -> Option<Request> {
    let kind = element.attr("TYPE").map_or(Some(LoginKind::Guest), LoginKind::from_keyword)?;
    let password = element.child_text("PASSWORD").map(Secret::new);
    if kind == LoginKind::Normal && password.is_none() {
        return None;
    }
    Some(Request::Login { kind, name: element.child_text("NAME")?, password, email: element.child_text("EMAIL") })
}

fn channel(element: &Element) -> Option<Request> {
    Some(Request::Channel { player: element.attr("ID")?.to_owned(), token: element.attr("TOKEN").map(Secret::new) })
}

fn list(element: &Element) -> Option<Request> {
    Some(match ListKind::from_keyword(element.attr("TYPE")?) {
        Some(kind) => Request::List { kind, full: element.flag("FULL") },
        None => Request::Malformed(Action::Protocol),
    })
}

fn chat(element: &Element) -> Option<Request> {
    let kind = element.attr("TYPE").map_or(Some(ChatKind::Normal), ChatKind::from_keyword)?;
    Some(Request::Chat { kind, to: element.attr("TO").map(str::to_owned), text: element.text.clone() })
}

fn admin(element: &Element) -> Option<Request> {
    Some(Request::Admin {
        action: AdminAction::from_keyword(element.attr("ACTION")?),
        player: element.attr("PLAYER")?.to_owned(),
        reason: element.child_text("REASON"),
    })
}

fn set_permission(element: &Element) -> Option<Request> {
    Some(Request::SetPermission {
        player: element.attr("PLAYER")?.to_owned(),
        permission: element.attr("PERM").and_then(Permissions::from_keyword),
        granted: element.flag("VALUE"),
    })
}

fn launch(element: &Element) -> Option<Request> {
    let table = element.child("TABLE")?;
    let mut seats = vec![None; table.number("SEATS").filter(|&count: &usize| count <= MAX_SEATS)?];
    for child in table.children("SEAT") {
        *seats.get_mut(child.number::<usize>("NUM")?)? = seat(child);
    }
    let description = table.child_text("DESC").unwrap_or_default();
    Some(Request::Launch { game: table.number("GAME"), description, seats })
}

fn reseat(element: &Element) -> Option<Request> {
    Some(Request::Reseat(match (element.word("ACTION").as_str(), element.number("SEAT")) {
        ("stand", None) => Reseat::Stand,
        ("sit", seat) => Reseat::Sit(seat),
        ("move", Some(seat)) => Reseat::Move(seat),
        _ => return None,
    }))
}

fn quick_match(element: &Element) -> Option<Request> {
    Some(Request::QuickMatch(match element.word("ACTION").as_str() {
        "seek" => MatchStep::Seek(element.number("SEATS")),
        "bots" => MatchStep::AcceptBots,
        "cancel" => MatchStep::Cancel,
        _ => return None,
    }))
}

fn replay(element: &Element) -> Option<Request> {
    Some(Request::Replay { id: element.number("ID")?, page: element.number("PAGE").unwrap_or(0) })
}

fn edit_table(element: &Element) -> Option<Request> {
    if element.word("TYPE") != "table" {
        return None;
    }
    let table = element.child("TABLE")?;
    let seats = table.children("SEAT");
    let edit = match (element.word("ACTION").as_str(), table.child("SEAT")) {
        ("desc", _) => TableEdit::Describe(table.child_text("DESC").unwrap_or_default()),
        ("seat", Some(_)) => TableEdit::Seats(seats.map(numbered_seat).collect::<Option<_>>()?),
        ("boot", Some(_)) => TableEdit::Boot(seats.map(|seat| seat.text.clone()).collect()),
        _ => return None,
    };
    Some(Request::EditTable { room: element.number("ROOM"), table: table.number("ID"), edit })
}

fn numbered_seat(element: &Element) -> Option<(usize, Option<Seat>)> {
    Some((element.number("NUM")?, seat(element)))
}

pub(super) fn seat(element: &Element) -> Option<Seat> {
    Seat::from_keyword(element.attr("TYPE")?, &element.text)
}
