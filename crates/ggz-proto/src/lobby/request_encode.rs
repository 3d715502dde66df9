//! Writes requests as XML.

use super::notice_encode::seat;
use super::xml_write::{Tag, element};
use super::{MatchStep, Request, Reseat, Secret, TableEdit, json};
use crate::Seat;

impl Request {
    /// The request as it goes on the wire.
    pub fn to_xml(&self) -> String {
        let mut xml = String::new();
        let out = &mut xml;
        match self {
            Self::Language(locale) => element(out, "LANGUAGE", |tag| {
                tag.text(locale);
            }),
            Self::Login { kind, name, password, email } => element(out, "LOGIN", |tag| {
                tag.attr("TYPE", kind).text_child("NAME", Some(name));
                tag.text_child("PASSWORD", password.as_ref().map(Secret::expose));
                tag.text_child("EMAIL", email.as_deref());
            }),
            Self::Logout => out.push_str("</SESSION>\n"),
            Self::StartTls => element(out, "TLS_START", |_| {}),
            Self::ResumeToken => element(out, "RESUMETOKEN", |_| {}),
            Self::ChannelToken => element(out, "CHANNELTOKEN", |_| {}),
            Self::Channel { player, token } => element(out, "CHANNEL", |tag| {
                tag.attr("ID", player).attr_if("TOKEN", token.as_ref().map(Secret::expose));
            }),
            Self::Motd => element(out, "MOTD", |_| {}),
            Self::List { kind, full } => element(out, "LIST", |tag| {
                tag.attr("TYPE", kind).attr("FULL", full);
            }),
            Self::Enter(room) => element(out, "ENTER", |tag| {
                tag.index("ROOM", *room);
            }),
            Self::Chat { kind, to, text } => element(out, "CHAT", |tag| {
                tag.attr("TYPE", kind).attr_if("TO", to.as_ref()).text(text);
            }),
            Self::Ping(id) => element(out, "PING", |tag| {
                tag.attr_if("ID", id.as_ref());
            }),
            Self::Pong => element(out, "PONG", |_| {}),
            Self::Admin { action, player, reason } => element(out, "ADMIN", |tag| {
                tag.attr("ACTION", action.map_or("", |action| action.keyword())).attr("PLAYER", player);
                tag.text_child("REASON", reason.as_deref());
            }),
            Self::SetPermission { player, permission, granted } => element(out, "ADMINPERM", |tag| {
                tag.attr("PLAYER", player).attr_if("PERM", permission.and_then(|one| one.keywords().next()));
                tag.attr("VALUE", granted);
            }),
            Self::Launch { game, description, seats } => element(out, "LAUNCH", |tag| {
                tag.child("TABLE", |table| {
                    table.index("GAME", *game).attr("SEATS", seats.len()).text_child("DESC", Some(description));
                    table.children("SEAT", seats.iter().enumerate(), |tag, (number, each)| {
                        asked_seat(tag, number, each)
                    });
                });
            }),
            Self::Join { table, seat, spectator } => element(out, "JOIN", |tag| {
                tag.index("TABLE", *table).attr_if("SEAT", *seat).attr("SPECTATOR", spectator);
            }),
            Self::Leave { force, spectator } => {
                element(out, "LEAVE", |tag| {
                    tag.attr("FORCE", force).attr("SPECTATOR", spectator);
                });
            }
            Self::Reseat(reseat) => element(out, "RESEAT", |tag| {
                match reseat {
                    Reseat::Stand => tag.attr("ACTION", "stand"),
                    Reseat::Sit(seat) => tag.attr("ACTION", "sit").attr_if("SEAT", *seat),
                    Reseat::Move(seat) => tag.attr("ACTION", "move").attr("SEAT", seat),
                };
            }),
            Self::EditTable { room, table, edit } => element(out, "UPDATE", |tag| edit_table(tag, *room, *table, edit)),
            Self::Info(seat) => element(out, "INFO", |tag| {
                tag.attr_if("SEAT", *seat);
            }),
            Self::Rankings => element(out, "RANKINGS", |_| {}),
            Self::Leaderboard(game) => element(out, "LEADERBOARD", |tag| {
                tag.attr("GAME", game);
            }),
            Self::History(player) => element(out, "HISTORY", |tag| {
                tag.attr("PLAYER", player);
            }),
            Self::QuickMatch(step) => element(out, "QUICKMATCH", |tag| {
                match step {
                    MatchStep::Seek(seats) => tag.attr("ACTION", "seek").attr_if("SEATS", *seats),
                    MatchStep::AcceptBots => tag.attr("ACTION", "bots"),
                    MatchStep::Cancel => tag.attr("ACTION", "cancel"),
                };
            }),
            Self::TableEvents => element(out, "TABLEEVENTS", |_| {}),
            Self::Matches(player) => element(out, "MATCHES", |tag| {
                tag.attr("PLAYER", player);
            }),
            Self::Replay { id, page } => element(out, "REPLAY", |tag| {
                tag.attr("ID", id).attr("PAGE", page);
            }),
            Self::Overview => element(out, "OVERVIEW", |_| {}),
            Self::TablesOf(player) => element(out, "TABLESOF", |tag| {
                tag.attr("PLAYER", player);
            }),
            Self::OpenChannel(number) => element(out, "OPENCHANNEL", |tag| {
                tag.attr("NUM", number);
            }),
            Self::Personal
            | Self::Visit
            | Self::Remember
            | Self::Forget { .. }
            | Self::ChangePassword { .. }
            | Self::BecomeAccount(_)
            | Self::Export(_)
            | Self::DeleteAccount(_)
            | Self::OpenTable(_)
            | Self::Invitation(_)
            | Self::Decline { .. }
            | Self::Act(_)
            | Self::About(_)
            | Self::Report { .. }
            | Self::Reports
            | Self::CloseReport(_) => json::wrap(out, self),
            Self::Malformed(_) => {}
        }
        xml
    }
}

fn edit_table(tag: &mut Tag<'_>, room: Option<usize>, table: Option<usize>, edit: &TableEdit) {
    let action = match edit {
        TableEdit::Describe(_) => "desc",
        TableEdit::Seats(_) => "seat",
        TableEdit::Boot(_) => "boot",
    };
    tag.attr("TYPE", "table").attr("ACTION", action).attr_if("ROOM", room).child("TABLE", |tag| {
        tag.index("ID", table);
        // The original server wants each NUM below SEATS, and looks at SEATS for nothing else.
        match edit {
            TableEdit::Describe(text) => tag.text_child("DESC", Some(text)),
            TableEdit::Seats(seats) => tag
                .attr("SEATS", seats.iter().map(|(number, _)| number.saturating_add(1)).max().unwrap_or(0))
                .children("SEAT", seats, |tag, (number, each)| asked_seat(tag, *number, each)),
            TableEdit::Boot(names) => {
                tag.attr("SEATS", names.len()).children("SEAT", names.iter().enumerate(), |tag, (number, name)| {
                    seat(tag, number, &Seat::Player(name.clone()))
                })
            }
        };
    });
}

fn asked_seat(tag: &mut Tag<'_>, number: usize, asked: &Option<Seat>) {
    match asked {
        Some(asked) => seat(tag, number, asked),
        None => {
            tag.attr("NUM", number);
        }
    }
}
