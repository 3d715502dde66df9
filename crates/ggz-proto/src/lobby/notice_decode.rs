//! Reads notices from XML.

use super::request_decode::seat;
use super::xml_read::{Decode, Element, StreamError, XmlStream};
use super::{
    Action, ChatKind, Code, GameInfo, Greeting, LeaveReason, ListKind, Notice, PastMatch, PastPlayer, Permissions,
    PlayerChange, PlayerDetails, PlayerInfo, PlayerKind, Ranking, Record, RoomChange, RoomInfo, Secret, Stats,
    StoredMatch, TableChange, TableEvent, TableInfo,
};
use crate::control::MAX_SPECTATORS;
use crate::{MAX_SEATS, NumberList, Outcome, Place, Seat, TableState};

/// Far above the list of a room with 15,000 players.
const MAX_NOTICE_BYTES: usize = 32 << 20;
/// The protocol's own messages nest five deep.
const MAX_DEPTH: usize = 32;

/// Reads a server's document. Notices that it does not know, or that lack a part, are passed over.
#[derive(Debug)]
pub struct NoticeDecoder(XmlStream);

impl Default for NoticeDecoder {
    fn default() -> Self {
        Self(XmlStream::new(|tag| decoder_for(tag).is_some(), MAX_NOTICE_BYTES, MAX_DEPTH))
    }
}

impl NoticeDecoder {
    /// Takes the next notice from `input`, or else all of `input` towards it. Nothing is taken
    /// after [`Notice::End`].
    pub fn decode(&mut self, input: &mut &[u8]) -> Result<Option<Notice>, StreamError> {
        self.0.next_message(input, decoder_for, Notice::End)
    }
}

/// The reader of the notice that starts with `tag`.
fn decoder_for(tag: &str) -> Option<Decode<Notice>> {
    Some(match tag {
        "SERVER" => greeting,
        "RESULT" => result,
        "CHANNELTOKEN" => |element| Some(Notice::ChannelToken(Secret::new(element.attr("VALUE")?))),
        "RESUMETOKEN" => |element| Some(Notice::ResumeToken(Secret::new(element.attr("VALUE")?))),
        "MOTD" => |element| {
            Some(Notice::Motd {
                text: element.text.strip_prefix('\n').unwrap_or(&element.text).to_owned(),
                url: element.string("URL"),
            })
        },
        "UPDATE" => update,
        "CHAT" => |element| {
            let kind = element.attr("TYPE").and_then(ChatKind::from_keyword).unwrap_or(ChatKind::Normal);
            Some(Notice::Chat { kind, from: element.string("FROM"), text: element.text.clone() })
        },
        "PING" => |_| Some(Notice::Ping),
        "PONG" => |element| Some(Notice::Pong(element.attr("ID").map(str::to_owned))),
        "JOIN" => {
            |element| Some(Notice::Joined { table: element.number("TABLE")?, spectator: element.flag("SPECTATOR") })
        }
        "LEAVE" => |element| Some(Notice::Left(leave_reason(element))),
        "INFO" => |element| Some(Notice::Info(element.children("PLAYERINFO").filter_map(details).collect())),
        "RANKINGS" => |element| Some(Notice::Rankings(element.children("RANKING").filter_map(ranking).collect())),
        "LEADERBOARD" => |element| Some(Notice::Leaderboard(element.children("LEADER").filter_map(ranking).collect())),
        "HISTORY" => |element| {
            Some(Notice::History(element.string("PLAYER"), element.children("MATCH").filter_map(past_match).collect()))
        },
        "QUICKMATCH" => |element| {
            Some(Notice::Waiting {
                present: element.number("PRESENT")?,
                seats: element.number("SEATS")?,
                bots_offered: element.flag("BOTS"),
            })
        },
        "CENSUS" => |element| {
            Some(Notice::Census {
                room: element.number("ROOM")?,
                players: element.number("PLAYERS")?,
                tables: element.number("TABLES")?,
            })
        },
        "JSON" => |element| serde_json::from_str(&element.text).ok(),
        "TABLEEVENT" => |element| TableEvent::read_xml(element).map(Notice::TableEvent),
        "MATCHES" => |element| {
            Some(Notice::Matches(
                element.string("PLAYER"),
                element.children("MATCH").filter_map(StoredMatch::read_xml).collect(),
            ))
        },
        "REPLAY" => |element| {
            Some(Notice::Replay {
                about: StoredMatch::read_xml(element.child("MATCH")?)?,
                page: element.number("PAGE")?,
                text: element.child_text("TEXT").unwrap_or_default(),
            })
        },
        _ => return None,
    })
}

fn greeting(element: &Element) -> Option<Notice> {
    Some(Notice::Greeting(Greeting {
        software: element.string("ID"),
        name: element.string("NAME"),
        version: element.number("VERSION").unwrap_or(0),
        full: element.word("STATUS") == "full",
        tls: element.word("TLS_SUPPORT") == "yes",
        chat_length: element.child("OPTIONS").and_then(|options| options.number("CHATLEN")).unwrap_or(512),
        extensions: element.children("EXTENSION").map(|extension| extension.string("NAME")).collect(),
    }))
}

fn result(element: &Element) -> Option<Notice> {
    if let Some(list) = element.child("LIST") {
        return Some(match ListKind::from_keyword(list.attr("TYPE")?)? {
            ListKind::Game => Notice::Games(list.children("GAME").filter_map(game).collect()),
            ListKind::Room => Notice::Rooms(list.children("ROOM").filter_map(room).collect()),
            ListKind::Player => {
                Notice::Players(list.number("ROOM")?, list.children("PLAYER").filter_map(player).collect())
            }
            ListKind::Table => Notice::Tables(list.number("ROOM")?, list.children("TABLE").filter_map(table).collect()),
        });
    }
    Some(Notice::Result {
        action: Action::from_keyword(element.attr("ACTION")?)?,
        code: element.attr("CODE").map_or(Code::Ok, |code| Code::from_keyword(code).unwrap_or(Code::ServerError)),
        detail: element.attr("DETAIL").map(str::to_owned),
    })
}

fn game(element: &Element) -> Option<GameInfo> {
    let absent = Element::default();
    let [protocol, allow, about] = ["PROTOCOL", "ALLOW", "ABOUT"].map(|name| element.child(name).unwrap_or(&absent));
    Some(GameInfo {
        id: element.number("ID")?,
        name: element.string("NAME"),
        version: element.string("VERSION"),
        engine: protocol.string("ENGINE"),
        protocol_version: protocol.string("VERSION"),
        players_allowed: NumberList::parse(&allow.string("PLAYERS")).0,
        bots_allowed: NumberList::parse(&allow.string("BOTS")).0,
        spectators: allow.flag("SPECTATORS"),
        peers: allow.flag("PEERS"),
        named_bots: element.children("BOT").map(|bot| (bot.string("NAME"), bot.string("CLASS"))).collect(),
        page: element.string("PAGE"),
        author: about.string("AUTHOR"),
        homepage: about.string("URL"),
        description: element.child_text("DESC").unwrap_or_default(),
    })
}

fn room(element: &Element) -> Option<RoomInfo> {
    Some(RoomInfo {
        id: element.number("ID")?,
        name: element.string("NAME"),
        plain_name: element.attr("REFNAME").or(element.attr("NAME")).unwrap_or_default().to_owned(),
        game: element.number("GAME"),
        players: element.number("PLAYERS").unwrap_or(0),
        description: element.child_text("DESC").unwrap_or_default(),
    })
}

fn player(element: &Element) -> Option<PlayerInfo> {
    Some(PlayerInfo {
        name: element.attr("ID")?.to_owned(),
        kind: element.attr("TYPE").and_then(PlayerKind::from_keyword).unwrap_or(PlayerKind::Normal),
        table: element.number("TABLE"),
        permissions: Permissions::from_bits_truncate(element.number("PERMS").unwrap_or(0)),
        lag: element.number("LAG").unwrap_or(1),
        stats: stats(element),
    })
}

fn stats(element: &Element) -> Stats {
    let count = |name| element.number(name).unwrap_or(0);
    let record = |wins| Record { wins, losses: count("LOSSES"), ties: count("TIES"), forfeits: count("FORFEITS") };
    Stats {
        record: element.number("WINS").map(record),
        rating: element.number("RATING"),
        ranking: element.number("RANKING"),
        highscore: element.number("HIGHSCORE"),
    }
}

pub(super) fn past_match(element: &Element) -> Option<PastMatch> {
    let player = |element: &Element| {
        Some(PastPlayer {
            name: element.string("NAME"),
            kind: PlayerKind::from_keyword(element.attr("TYPE")?)?,
            outcome: Outcome::from_keyword(element.attr("RESULT")?)?,
            score: element.number("SCORE")?,
        })
    };
    let players = element.children("ENTRANT").filter_map(player).collect();
    Some(PastMatch { game: element.string("GAME"), ended_at: element.number("ENDED")?, players })
}

fn table(element: &Element) -> Option<TableInfo> {
    let mut seats = vec![Seat::Open; element.number("SEATS").filter(|&count: &usize| count <= MAX_SEATS)?];
    for child in element.children("SEAT") {
        *seats.get_mut(child.number::<usize>("NUM")?)? = seat(child).unwrap_or_default();
    }
    Some(TableInfo {
        id: element.number("ID")?,
        game: element.number("GAME")?,
        state: TableState::from_code(element.number("STATUS")?).ok()?,
        description: element.child_text("DESC").unwrap_or_default(),
        seats,
        spectators: element.children("SPECTATOR").filter_map(numbered_name).collect(),
    })
}

fn numbered_name(element: &Element) -> Option<(usize, String)> {
    Some((element.number("NUM").filter(|&number: &usize| number <= MAX_SPECTATORS)?, element.text.clone()))
}

fn details(element: &Element) -> Option<PlayerDetails> {
    let [real_name, photo, host] = ["REALNAME", "PHOTO", "HOST"].map(|name| element.string(name));
    Some(PlayerDetails { seat: element.number("SEAT")?, real_name, photo, host })
}

fn ranking(element: &Element) -> Option<Ranking> {
    let score = element.number("SCORE").unwrap_or(0);
    Some(Ranking {
        position: element.number("POSITION")?,
        name: element.string("PLAYER"),
        score,
        stats: stats(element),
    })
}

fn leave_reason(element: &Element) -> LeaveReason {
    match element.word("REASON").as_str() {
        "boot" => LeaveReason::Boot(element.string("PLAYER")),
        "gameover" => LeaveReason::GameOver,
        "gameerror" => LeaveReason::GameError,
        _ => LeaveReason::Normal,
    }
}

fn update(element: &Element) -> Option<Notice> {
    let action = element.word("ACTION");
    match element.word("TYPE").as_str() {
        "player" => Some(Notice::Player(element.number("ROOM")?, player_change(element, &action)?)),
        "room" => room_change(room(element.child("ROOM")?)?, &action).map(Notice::Room),
        "table" => {
            let child = element.child("TABLE")?;
            let room = element.number("ROOM")?;
            let table = child.number("ID")?;
            let seats = child.number("SEATS").unwrap_or(0);
            Some(Notice::Table { room, table, seats, change: table_change(child, &action)? })
        }
        _ => None,
    }
}

fn player_change(update: &Element, action: &str) -> Option<PlayerChange> {
    let info = player(update.child("PLAYER")?)?;
    Some(match action {
        "add" => PlayerChange::Add(info, update.number("FROMROOM")),
        "delete" => PlayerChange::Delete(info.name, update.number("TOROOM")),
        "lag" => PlayerChange::Lag(info.name, info.lag),
        "perms" => PlayerChange::Permissions(info.name, info.kind, info.permissions),
        "stats" => PlayerChange::Stats(info.name, info.stats),
        _ => return None,
    })
}

fn room_change(info: RoomInfo, action: &str) -> Option<RoomChange> {
    Some(match action {
        "players" => RoomChange::Players { room: info.id, players: info.players },
        "add" => RoomChange::Add(info),
        "close" => RoomChange::Close(info.id),
        "delete" => RoomChange::Delete(info.id),
        _ => return None,
    })
}

fn table_change(element: &Element, action: &str) -> Option<TableChange> {
    let occupant = || {
        let child = element.child("SEAT").or(element.child("SPECTATOR"))?;
        numbered_name(child).map(|(number, name)| (Place::new(number, child.name == "SPECTATOR"), name))
    };
    Some(match action {
        "add" => TableChange::Add(table(element)?),
        "resize" => TableChange::Resize(table(element)?),
        "join" => occupant().map(|(place, name)| TableChange::Join(place, name))?,
        "leave" => occupant().map(|(place, name)| TableChange::Leave(place, name))?,
        "seat" => {
            let child = element.child("SEAT")?;
            TableChange::Seat(child.number("NUM")?, seat(child)?)
        }
        "status" => TableChange::State(TableState::from_code(element.number("STATUS")?).ok()?),
        "desc" => TableChange::Describe(element.child_text("DESC").unwrap_or_default()),
        "delete" => TableChange::Delete,
        _ => return None,
    })
}
