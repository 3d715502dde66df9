//! Brings a request that came as JSON within what XML can say.
//!
//! JSON can carry more: any character, a text that is there but empty, a number of any size. The
//! server should not have to know which way a request came, so this is settled here. A property
//! test holds the outcome equal to that of the XML decoder.

use super::{Action, LoginKind, MatchStep, Request, Reseat, Secret, TableEdit, TablePlan};
use crate::text::is_forbidden;
use crate::{MAX_SEATS, Seat};

impl Request {
    pub(super) fn normalized(self) -> Self {
        let action = self.action().unwrap_or(Action::Protocol);
        normalize(self).unwrap_or(Self::Malformed(action))
    }
}

/// Gives none for a request that lacks a part which it needs.
fn normalize(request: Request) -> Option<Request> {
    Some(match request {
        Request::Language(locale) => Request::Language(text(locale)),
        Request::Login { kind, name, password, email } => {
            let password = password.and_then(|password| filled(password.expose().to_owned()));
            if kind == LoginKind::Normal && password.is_none() {
                return None;
            }
            let password = password.map(Secret::new);
            Request::Login { kind, name: filled(name)?, password, email: email.and_then(filled) }
        }
        Request::Channel { player, token } => {
            Request::Channel { player: text(player), token: token.as_ref().map(secret) }
        }
        Request::Enter(room) => Request::Enter(room.and_then(number)),
        Request::Chat { kind, to, text: said } => Request::Chat { kind, to: to.map(text), text: text(said) },
        Request::Ping(id) => Request::Ping(id.map(text)),
        Request::Admin { action, player, reason } => {
            Request::Admin { action, player: text(player), reason: reason.and_then(filled) }
        }
        Request::SetPermission { player, permission, granted } => {
            let first = permission.and_then(|several| several.iter().next());
            Request::SetPermission { player: text(player), permission: first, granted }
        }
        Request::Launch { game, description, seats } => {
            if seats.len() > MAX_SEATS {
                return None;
            }
            let seats = seats.into_iter().map(|asked| asked.map(seat)).collect();
            Request::Launch { game: game.and_then(number), description: text(description), seats }
        }
        Request::Join { table, seat, spectator } => {
            Request::Join { table: table.and_then(number), seat: seat.and_then(number), spectator }
        }
        Request::Reseat(Reseat::Sit(seat)) => Request::Reseat(Reseat::Sit(seat.and_then(number))),
        Request::Reseat(Reseat::Move(seat)) => Request::Reseat(Reseat::Move(number(seat)?)),
        Request::EditTable { room, table, edit } => {
            Request::EditTable { room: room.and_then(number), table: table.and_then(number), edit: table_edit(edit)? }
        }
        Request::Info(seat) => Request::Info(seat.and_then(number)),
        Request::Leaderboard(game) => Request::Leaderboard(number(game)?),
        Request::History(player) => Request::History(text(player)),
        Request::QuickMatch(MatchStep::Seek(seats)) => Request::QuickMatch(MatchStep::Seek(seats.and_then(number))),
        Request::Matches(player) => Request::Matches(text(player)),
        Request::Replay { id, page } => Request::Replay { id: number(id)?, page: number(page).unwrap_or(0) },
        Request::TablesOf(player) => Request::TablesOf(text(player)),
        Request::ChangePassword { old, new } => Request::ChangePassword { old: secret(&old), new: secret(&new) },
        Request::BecomeAccount(password) => Request::BecomeAccount(secret(&password)),
        Request::DeleteAccount(password) => Request::DeleteAccount(secret(&password)),
        Request::Export(page) => Request::Export(number(page)?),
        Request::OpenTable(plan) => Request::OpenTable(table_plan(plan)?),
        Request::Invitation(code) => Request::Invitation(text(code)),
        Request::Report { player, reason } => Request::Report { player: text(player), reason: text(reason) },
        Request::CloseReport(id) => Request::CloseReport(number(id)?),
        // These have neither text nor numbers that could be too large.
        Request::Logout
        | Request::StartTls
        | Request::ResumeToken
        | Request::ChannelToken
        | Request::Motd
        | Request::List { .. }
        | Request::Pong
        | Request::Leave { .. }
        | Request::Reseat(Reseat::Stand)
        | Request::Rankings
        | Request::QuickMatch(MatchStep::AcceptBots | MatchStep::Cancel)
        | Request::TableEvents
        | Request::Overview
        | Request::OpenChannel(_)
        | Request::Personal
        | Request::Visit
        | Request::Remember
        | Request::Forget { .. }
        | Request::Decline { .. }
        | Request::Act(_)
        | Request::About(_)
        | Request::Reports
        | Request::Malformed(_) => request,
    })
}

fn table_edit(edit: TableEdit) -> Option<TableEdit> {
    match edit {
        TableEdit::Describe(description) => Some(TableEdit::Describe(text(description))),
        TableEdit::Seats(seats) if seats.is_empty() => None,
        TableEdit::Seats(seats) => {
            let mut changes = Vec::new();
            for (at, asked) in seats {
                changes.push((number(at)?, asked.map(seat)));
            }
            Some(TableEdit::Seats(changes))
        }
        TableEdit::Boot(names) if names.is_empty() => None,
        TableEdit::Boot(names) => Some(TableEdit::Boot(names.into_iter().map(text).collect())),
    }
}

fn table_plan(TablePlan { description, seats, options, is_private }: TablePlan) -> Option<TablePlan> {
    if seats.len() > MAX_SEATS {
        return None;
    }
    Some(TablePlan {
        description: text(description),
        seats: seats.into_iter().map(seat).collect(),
        options: options.into_iter().map(|(key, choice)| (text(key), text(choice))).collect(),
        is_private,
    })
}

fn secret(secret: &Secret) -> Secret {
    Secret::new(text(secret.expose().to_owned()))
}

fn seat(seat: Seat) -> Seat {
    match seat {
        Seat::Open => Seat::Open,
        Seat::Bot(name) => Seat::Bot(text(name)),
        Seat::Player(name) => Seat::Player(text(name)),
        Seat::Reserved(name) => Seat::Reserved(text(name)),
        Seat::Abandoned(name) => Seat::Abandoned(text(name)),
    }
}

fn text(text: String) -> String {
    if text.contains(is_forbidden) { text.replace(is_forbidden, "\u{fffd}") } else { text }
}

/// An empty text counts as absent.
fn filled(given: String) -> Option<String> {
    if given.is_empty() { None } else { Some(text(given)) }
}

/// The protocol's numbers are signed, and have 64 bits at most.
fn number(number: usize) -> Option<usize> {
    i64::try_from(number).is_ok().then_some(number)
}
