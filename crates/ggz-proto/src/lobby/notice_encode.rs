//! Writes notices as XML.

use super::xml_write::{Tag, element};
use super::{
    Action, Code, GameInfo, Greeting, LeaveReason, ListKind, Notice, PastMatch, Permissions, PlayerChange, PlayerInfo,
    Ranking, RoomChange, RoomInfo, SESSION_START, Stats, StoredMatch, TableChange, TableInfo, json,
};
use crate::{Place, Seat};

impl Notice {
    /// The notice as it goes on the wire.
    pub fn to_xml(&self) -> String {
        let mut xml = String::with_capacity(128);
        let out = &mut xml;
        match self {
            Self::Greeting(server) => {
                out.push_str(SESSION_START);
                element(out, "SERVER", |tag| greeting(tag, server));
            }
            Self::End => out.push_str("</SESSION>\n"),
            Self::Result { action, code, detail } => element(out, "RESULT", |tag| {
                tag.attr("ACTION", action).attr("CODE", code).attr_if("DETAIL", detail.as_ref());
            }),
            Self::ChannelToken(token) => element(out, "CHANNELTOKEN", |tag| {
                tag.attr("VALUE", token.expose());
            }),
            Self::ResumeToken(token) => element(out, "RESUMETOKEN", |tag| {
                tag.attr("VALUE", token.expose());
            }),
            Self::Motd { text, url } => element(out, "MOTD", |tag| {
                tag.attr("PRIORITY", "normal").attr("URL", url).text("\n").text(text);
            }),
            Self::Games(games) => list(out, ListKind::Game, None, |tag| {
                tag.children("GAME", games, game);
            }),
            Self::Rooms(rooms) => list(out, ListKind::Room, None, |tag| {
                tag.children("ROOM", rooms, room);
            }),
            Self::Players(room, players) => {
                list(out, ListKind::Player, Some(*room), |tag| {
                    tag.children("PLAYER", players, player);
                });
            }
            Self::Tables(room, tables) => {
                list(out, ListKind::Table, Some(*room), |tag| {
                    tag.children("TABLE", tables, table);
                });
            }
            Self::Player(room, change) => element(out, "UPDATE", |tag| player_update(tag, *room, change)),
            Self::Room(change) => element(out, "UPDATE", |tag| room_update(tag, change)),
            Self::Table { room, table, seats, change } => element(out, "UPDATE", |tag| {
                tag.attr("TYPE", "table").attr("ACTION", table_action(change)).attr("ROOM", room);
                tag.child("TABLE", |tag| table_update(tag, *table, *seats, change));
            }),
            Self::Chat { kind, from, text } => {
                element(out, "CHAT", |tag| {
                    tag.attr("TYPE", kind).attr("FROM", from).text(text);
                });
            }
            Self::Ping => element(out, "PING", |_| {}),
            Self::Pong(id) => element(out, "PONG", |tag| {
                tag.attr_if("ID", id.as_ref());
            }),
            Self::Joined { table, spectator } => {
                element(out, "JOIN", |tag| {
                    tag.attr("TABLE", table).attr("SPECTATOR", spectator);
                });
            }
            Self::Left(reason) => element(out, "LEAVE", |tag| {
                match reason {
                    LeaveReason::Normal => tag.attr("REASON", "normal"),
                    LeaveReason::Boot(player) => tag.attr("REASON", "boot").attr("PLAYER", player),
                    LeaveReason::GameOver => tag.attr("REASON", "gameover"),
                    LeaveReason::GameError => tag.attr("REASON", "gameerror"),
                };
            }),
            Self::Info(players) => element(out, "INFO", |tag| {
                tag.children("PLAYERINFO", players, |tag, player| {
                    tag.attr("SEAT", player.seat).attr("REALNAME", &player.real_name);
                    tag.attr("PHOTO", &player.photo).attr("HOST", &player.host);
                });
            }),
            Self::Rankings(rows) => element(out, "RANKINGS", |tag| {
                tag.children("RANKING", rows, ranking);
            }),
            Self::Leaderboard(rows) => element(out, "LEADERBOARD", |tag| {
                tag.children("LEADER", rows, ranking);
            }),
            Self::History(player, matches) => element(out, "HISTORY", |tag| {
                tag.attr("PLAYER", player).children("MATCH", matches, past_match);
            }),
            Self::Waiting { present, seats, bots_offered } => element(out, "QUICKMATCH", |tag| {
                tag.attr("PRESENT", present).attr("SEATS", seats).attr("BOTS", bots_offered);
            }),
            Self::Census { room, players, tables } => element(out, "CENSUS", |tag| {
                tag.attr("ROOM", room).attr("PLAYERS", players).attr("TABLES", tables);
            }),
            Self::TableEvent(event) => element(out, "TABLEEVENT", |tag| event.write_xml(tag)),
            Self::Matches(player, matches) => element(out, "MATCHES", |tag| {
                tag.attr("PLAYER", player).children("MATCH", matches, StoredMatch::write_xml);
            }),
            Self::Replay { about, page, text } => element(out, "REPLAY", |tag| {
                tag.attr("PAGE", page)
                    .child("MATCH", |tag| StoredMatch::write_xml(tag, about))
                    .text_child("TEXT", Some(text));
            }),
            Self::Identity(_)
            | Self::LoginToken(_)
            | Self::SignedOut(_)
            | Self::Export(_)
            | Self::OwnTables(_)
            | Self::Invitation { .. }
            | Self::About(_)
            | Self::Panel(_)
            | Self::Recorded(_)
            | Self::Provisional(_)
            | Self::Reports(_) => json::wrap(out, self),
        }
        xml
    }
}

fn greeting(tag: &mut Tag<'_>, server: &Greeting) {
    tag.attr("ID", &server.software).attr("NAME", &server.name).attr("VERSION", server.version);
    tag.attr("STATUS", if server.full { "full" } else { "ok" });
    tag.attr("TLS_SUPPORT", if server.tls { "yes" } else { "no" });
    tag.child("OPTIONS", |tag| {
        tag.attr("CHATLEN", server.chat_length);
    });
    tag.children("EXTENSION", &server.extensions, |tag, name| {
        tag.attr("NAME", name);
    });
}

fn list(out: &mut String, kind: ListKind, room: Option<usize>, items: impl FnOnce(&mut Tag<'_>)) {
    element(out, "RESULT", |tag| {
        tag.attr("ACTION", Action::List).attr("CODE", Code::Ok);
        tag.child("LIST", |tag| items(tag.attr("TYPE", kind).attr_if("ROOM", room)));
    });
}

fn game(tag: &mut Tag<'_>, game: &GameInfo) {
    tag.attr("ID", game.id).attr("NAME", &game.name).attr("VERSION", &game.version);
    tag.attr_if("PAGE", Some(&game.page).filter(|page| !page.is_empty()));
    tag.child("PROTOCOL", |tag| {
        tag.attr("ENGINE", &game.engine).attr("VERSION", &game.protocol_version);
    });
    tag.child("ALLOW", |tag| {
        tag.attr("PLAYERS", &game.players_allowed).attr("BOTS", &game.bots_allowed);
        tag.attr("SPECTATORS", game.spectators).attr("PEERS", game.peers);
    });
    tag.children("BOT", &game.named_bots, |tag, (name, class)| {
        tag.attr("NAME", name).attr("CLASS", class);
    });
    if [&game.author, &game.homepage, &game.description].iter().any(|text| !text.is_empty()) {
        tag.child("ABOUT", |tag| {
            tag.attr("AUTHOR", &game.author).attr("URL", &game.homepage);
        });
        tag.text_child("DESC", Some(&game.description));
    }
}

fn room(tag: &mut Tag<'_>, room: &RoomInfo) {
    tag.attr("ID", room.id).attr("NAME", &room.name).attr("REFNAME", &room.plain_name);
    tag.index("GAME", room.game).attr("PLAYERS", room.players);
    tag.text_child("DESC", Some(room.description.as_str()).filter(|text| !text.is_empty()));
}

fn player(tag: &mut Tag<'_>, player: &PlayerInfo) {
    tag.attr("ID", &player.name).attr("TYPE", player.kind).index("TABLE", player.table);
    permissions(tag, player.permissions);
    stats(tag.attr("LAG", player.lag), &player.stats);
}

fn permissions(tag: &mut Tag<'_>, permissions: Permissions) {
    tag.attr("PERMS", format_args!("0x{:08X}", permissions.bits()));
}

fn stats(tag: &mut Tag<'_>, stats: &Stats) {
    if let Some(record) = stats.record {
        tag.attr("WINS", record.wins).attr("LOSSES", record.losses);
        tag.attr("TIES", record.ties).attr("FORFEITS", record.forfeits);
    }
    tag.attr_if("RATING", stats.rating).attr_if("RANKING", stats.ranking).attr_if("HIGHSCORE", stats.highscore);
}

fn ranking(tag: &mut Tag<'_>, row: &Ranking) {
    stats(tag.attr("POSITION", row.position).attr("PLAYER", &row.name).attr("SCORE", row.score), &row.stats);
}

pub(super) fn past_match(tag: &mut Tag<'_>, past: &PastMatch) {
    tag.attr("GAME", &past.game).attr("ENDED", past.ended_at).children("ENTRANT", &past.players, |tag, player| {
        tag.attr("NAME", &player.name).attr("TYPE", player.kind);
        tag.attr("RESULT", player.outcome.keyword()).attr("SCORE", player.score);
    });
}

fn table(tag: &mut Tag<'_>, table: &TableInfo) {
    tag.attr("ID", table.id).attr("GAME", table.game).attr("STATUS", table.state as i32);
    tag.attr("SEATS", table.seats.len()).text_child("DESC", Some(&table.description));
    tag.children("SEAT", table.seats.iter().enumerate(), |tag, (number, each)| seat(tag, number, each));
    tag.children("SPECTATOR", &table.spectators, |tag, (number, name)| {
        tag.attr("NUM", number).text(name);
    });
}

pub(super) fn seat(tag: &mut Tag<'_>, number: usize, seat: &Seat) {
    tag.attr("NUM", number).attr("TYPE", seat.keyword());
    if !seat.name().is_empty() {
        tag.text(seat.name());
    }
}

fn player_update(tag: &mut Tag<'_>, room: usize, change: &PlayerChange) {
    tag.attr("TYPE", "player").attr("ROOM", room);
    match change {
        PlayerChange::Add(info, from) => {
            tag.attr("ACTION", "add").index("FROMROOM", *from).child("PLAYER", |tag| player(tag, info))
        }
        PlayerChange::Delete(name, to) => tag.attr("ACTION", "delete").index("TOROOM", *to).child("PLAYER", |tag| {
            tag.attr("ID", name);
        }),
        PlayerChange::Lag(name, lag) => tag.attr("ACTION", "lag").child("PLAYER", |tag| {
            tag.attr("ID", name).attr("LAG", lag);
        }),
        PlayerChange::Permissions(name, kind, held) => tag
            .attr("ACTION", "perms")
            .child("PLAYER", |tag| permissions(tag.attr("ID", name).attr("TYPE", kind), *held)),
        PlayerChange::Stats(name, figures) => {
            tag.attr("ACTION", "stats").child("PLAYER", |tag| stats(tag.attr("ID", name), figures))
        }
    };
}

fn room_update(tag: &mut Tag<'_>, change: &RoomChange) {
    tag.attr("TYPE", "room");
    match change {
        RoomChange::Players { room, players } => tag.attr("ACTION", "players").child("ROOM", |tag| {
            tag.attr("ID", room).attr("PLAYERS", players);
        }),
        RoomChange::Add(info) => tag.attr("ACTION", "add").child("ROOM", |tag| room(tag, info)),
        RoomChange::Close(room) => tag.attr("ACTION", "close").child("ROOM", |tag| {
            tag.attr("ID", room);
        }),
        RoomChange::Delete(room) => tag.attr("ACTION", "delete").child("ROOM", |tag| {
            tag.attr("ID", room);
        }),
    };
}

fn table_action(change: &TableChange) -> &'static str {
    match change {
        TableChange::Add(_) => "add",
        TableChange::Resize(_) => "resize",
        TableChange::Join(..) => "join",
        TableChange::Leave(..) => "leave",
        TableChange::Seat(..) => "seat",
        TableChange::State(_) => "status",
        TableChange::Describe(_) => "desc",
        TableChange::Delete => "delete",
    }
}

fn table_update(tag: &mut Tag<'_>, id: usize, seats: usize, change: &TableChange) {
    if let TableChange::Add(info) | TableChange::Resize(info) = change {
        return table(tag, info);
    }
    tag.attr("ID", id).attr("SEATS", seats);
    match change {
        TableChange::Join(place, name) | TableChange::Leave(place, name) => match *place {
            Place::Seat(number) => tag.child("SEAT", |tag| seat(tag, number, &Seat::Player(name.clone()))),
            Place::Spectator(number) => tag.attr("SPECTATORS", number + 1).child("SPECTATOR", |tag| {
                tag.attr("NUM", number).text(name);
            }),
        },
        TableChange::Seat(number, changed) => tag.child("SEAT", |tag| seat(tag, *number, changed)),
        TableChange::State(state) => tag.attr("STATUS", *state as i32),
        TableChange::Describe(text) => tag.text_child("DESC", Some(text)),
        TableChange::Delete => tag.attr("STATUS", -1),
        TableChange::Add(_) | TableChange::Resize(_) => tag,
    };
}
