//! The way from each request of a client to the rule that handles it.
//!
//! To add a request, give it a variant in `ggz-proto`, an arm in [`Lobby::route`], and a rule in the
//! module of its subject. If clients must know whether a server has it, name it in [`EXTENSIONS`].

use ggz_proto::lobby::{self, Action, Code, Notice, Request};

use crate::matches::HistoryForm;
use crate::refusal::Handled;
use crate::{ConnectionId, Effect, Lobby, ReportJob};

/// Our additions to the protocol, as the greeting names them.
pub(crate) const EXTENSIONS: &[&str] = &[
    lobby::CHANNEL_TOKEN_EXTENSION,
    lobby::HISTORY_EXTENSION,
    lobby::INNER_CHANNELS_EXTENSION,
    lobby::LEADERBOARD_EXTENSION,
    lobby::OVERVIEW_EXTENSION,
    lobby::PERSONAL_EXTENSION,
    lobby::QUICK_MATCH_EXTENSION,
    lobby::REPLAYS_EXTENSION,
    lobby::RESUME_EXTENSION,
    lobby::TABLE_EVENTS_EXTENSION,
];

impl Lobby {
    /// Whether a connection's requests are being held back. They are kept in memory meanwhile, so
    /// the caller should stop reading from it until [`Effect::ResumeSession`].
    pub fn session_waits(&self, connection: ConnectionId) -> bool {
        self.people.session(connection).is_some_and(|session| session.backlog.is_waiting())
    }

    pub(crate) fn receive_request(&mut self, from: ConnectionId, request: Request) {
        let Some(session) = self.people.session_mut(from) else { return };
        session.last_heard = self.cx.now;
        if session.backlog.is_waiting() {
            session.backlog.hold(request);
        } else {
            self.answer(from, request);
        }
    }

    /// Answers the requests that waited for a job, until one of them starts another.
    pub(crate) fn answer_held_requests(&mut self, from: ConnectionId) {
        while let Some(session) = self.people.session_mut(from)
            && !session.backlog.is_waiting()
        {
            let Some(request) = session.backlog.take_next() else {
                self.cx.emit(Effect::ResumeSession(from));
                return;
            };
            self.answer(from, request);
        }
    }

    fn answer(&mut self, from: ConnectionId, request: Request) {
        let action = request.action();
        let handled = self.admit_request(from, &request).and_then(|()| self.route(from, request));
        // The protocol has no way to refuse a request without an action.
        if let (Err(refusal), Some(action)) = (handled, action) {
            self.cx.refuse(from, action, refusal);
        }
    }

    fn route(&mut self, from: ConnectionId, request: Request) -> Handled {
        self.check_not_barred_as_visitor(from, &request)?;
        match request {
            // People
            Request::Language(locale) => self.people.set_language(from, &locale),
            Request::TableEvents => self.people.subscribe_to_table_events(from),
            // TLS is not the lobby's business.
            Request::StartTls => {}
            Request::Login { kind, name, password, email } => self.start_login(from, kind, name, password, email)?,
            Request::Logout => self.end_session(from),
            Request::ResumeToken => self.people.issue_resume_token(&mut self.cx, from)?,
            Request::ChannelToken => self.people.issue_channel_token(&mut self.cx, from)?,
            Request::Channel { player, token } => self.claim_channel(from, &player, token.as_ref())?,
            Request::Motd => self.request_motd(from)?,
            Request::Ping(id) => self.cx.send(from, Notice::Pong(id)),
            Request::Pong => self.pong(from)?,
            Request::Admin { action, player, reason } => self.moderate(from, action, &player, reason)?,
            Request::SetPermission { player, permission, granted } => {
                self.set_permission(from, &player, permission, granted)?;
            }
            Request::Report { player, reason } => self.report(from, player, reason)?,
            Request::Reports => self.review_reports(from, ReportJob::List)?,
            Request::CloseReport(id) => self.review_reports(from, ReportJob::Close(id))?,

            // One's own login and account
            Request::Personal => self.people.make_personal(from),
            Request::Visit => self.visit(from)?,
            Request::Remember => self.remember(from)?,
            Request::Forget { everywhere } => self.forget(from, everywhere)?,
            Request::ChangePassword { old, new } => self.change_password(from, old, new)?,
            Request::BecomeAccount(password) => self.become_account(from, password)?,
            Request::Export(page) => self.export(from, page)?,
            Request::DeleteAccount(password) => self.delete_account(from, password)?,

            // Rooms
            Request::About(room) => self.describe_game(from, room)?,
            Request::List { kind, full } => self.list(from, kind, full)?,
            Request::Overview => self.people.limit_to_overview(from),
            Request::TablesOf(name) => self.list_tables_of(from, &name)?,
            Request::Enter(room) => self.enter_room(from, room)?,
            Request::Chat { kind, to, text } => self.chat(from, kind, to.as_deref(), text)?,
            Request::QuickMatch(step) => self.quick_match(from, step)?,

            // Tables
            Request::Launch { game, description, seats } => self.launch(from, game, &description, seats)?,
            Request::OpenTable(plan) => self.open_table(from, plan)?,
            Request::Invitation(code) => self.follow_invitation(from, &code)?,
            Request::Decline { room, table } => self.decline(from, room, table)?,
            Request::Act(act) => self.act_at_table(from, act)?,
            Request::Join { table, seat, spectator } => self.join(from, table, seat, spectator)?,
            Request::Leave { force, .. } => self.leave(from, force)?,
            Request::Reseat(reseat) => self.reseat(from, reseat)?,
            Request::EditTable { room, table, edit } => self.edit_table(from, room, table, edit)?,
            Request::Info(seat) => self.describe_players(from, seat)?,

            // Matches
            Request::Rankings => self.request_rankings(from)?,
            Request::Leaderboard(game) => self.request_leaderboard(from, game)?,
            Request::History(name) => self.request_history(from, name, HistoryForm::Plain)?,
            Request::Matches(name) => self.request_history(from, name, HistoryForm::Numbered)?,
            Request::Replay { id, page } => self.request_replay(from, id, page)?,

            // The protocol judges the words of these before it asks who sent them.
            Request::Malformed(Action::Protocol | Action::Login | Action::Channel | Action::Launch) => {
                return Err(Code::BadOptions.into());
            }
            _ => {
                self.people.player(from)?;
                return Err(Code::BadOptions.into());
            }
        }
        Ok(())
    }
}
