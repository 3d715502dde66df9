//! Gags, kicks, bans and permissions. Each but a kick takes effect once it is stored.

use ggz_proto::lobby::{Action, AdminAction, ChatKind, Code, Notice, Permissions, PlayerChange};
use ggz_records::{Name, Penalty, Sanction, Subject};
use log::info;

use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal, require};
use crate::{Answer, ConnectionId, Effect, Job, Lobby};

/// What a moderator has decided, while it waits for the store.
pub(crate) struct Measure {
    by: String,
    target: String,
    kind: MeasureKind,
}

enum MeasureKind {
    Impose { sanction: Sanction, reason: String },
    Lift(Sanction),
    Permit { permission: Permissions, granted: bool },
}

impl Lobby {
    pub(crate) fn moderate(
        &mut self,
        connection: ConnectionId,
        action: Option<AdminAction>,
        name: &str,
        reason: Option<String>,
    ) -> Handled {
        let moderator = self.people.player(connection)?;
        require(moderator.room.is_some() || self.people.is_personal(connection), Code::NotInRoom)?;
        let by = moderator.name.clone();
        let permissions = moderator.account.permissions;
        require(permissions.is_host(), Code::NoPermission)?;
        require(!Name::is_same(&by, name), Code::UserLookup)?;

        // A sanction outlasts the connection, so it can be lifted from someone who is away.
        let lifts_a_sanction = match action {
            Some(AdminAction::Ungag) => self.is_gagged(name),
            Some(AdminAction::Unban) => self.people.sanctions.has(name, Sanction::Ban, self.cx.now),
            _ => false,
        };
        if !lifts_a_sanction {
            let theirs = match self.people.find(name) {
                Ok((_, target)) => Some(target.account.permissions),
                // Logging out at once must not put a troll out of reach.
                Err(_) if matches!(action, Some(AdminAction::Gag | AdminAction::Ban)) => {
                    self.people.permissions_of_absent(&Name::new(name))
                }
                Err(_) => None,
            };
            let theirs = theirs.ok_or(Code::UserLookup)?;
            require(permissions.is_admin() || !theirs.is_admin(), Code::NoPermission)?;
        }

        if matches!(action, Some(AdminAction::Kick | AdminAction::Ban)) && self.share_a_match(&by, name) {
            return Err(Refusal::because(Code::NoPermission, "nobody can remove a player from their own match"));
        }

        let kind = match action {
            Some(AdminAction::Ungag) => MeasureKind::Lift(Sanction::Gag),
            Some(AdminAction::Unban) => MeasureKind::Lift(Sanction::Ban),
            Some(AdminAction::Gag) => {
                MeasureKind::Impose { sanction: Sanction::Gag, reason: reason.unwrap_or_default() }
            }
            Some(AdminAction::Ban) => {
                let reason = reason.unwrap_or_else(|| "You are banned from this server.".into());
                MeasureKind::Impose { sanction: Sanction::Ban, reason }
            }
            Some(AdminAction::Kick) => {
                let reason = reason.ok_or(Code::BadOptions)?;
                self.cx.confirm(connection, Action::Admin);
                self.kick(&by, name, reason);
                return Ok(());
            }
            _ => return Err(Code::BadOptions.into()),
        };
        self.start_measure(connection, Measure { by, target: name.to_owned(), kind });
        Ok(())
    }

    pub(crate) fn set_permission(
        &mut self,
        connection: ConnectionId,
        name: &str,
        permission: Option<Permissions>,
        granted: bool,
    ) -> Handled {
        let admin = self.people.player(connection)?;
        require(admin.account.permissions.is_admin(), Code::NoPermission)?;
        let (_, player) = self.people.find(name)?;
        require(player.name != admin.name && !player.is_guest(), Code::BadOptions)?;
        let kind = MeasureKind::Permit { permission: permission.ok_or(Code::BadOptions)?, granted };
        self.start_measure(connection, Measure { by: admin.name.clone(), target: name.to_owned(), kind });
        Ok(())
    }

    fn share_a_match(&self, one: &str, other: &str) -> bool {
        let mut matches = self.tables.naming(one).filter_map(|table| table.matches.current());
        matches.any(|current| current.seat_of(one).is_some() && current.seat_of(other).is_some())
    }

    fn start_measure(&mut self, moderator: ConnectionId, measure: Measure) {
        let name = measure.target.clone();
        let job = match measure.kind {
            MeasureKind::Impose { sanction, ref reason } => {
                Job::SetSanction { name, sanction, grounds: Some(format!("{}: {reason}", measure.by)) }
            }
            MeasureKind::Lift(sanction) => Job::SetSanction { name, sanction, grounds: None },
            MeasureKind::Permit { permission, granted } => Job::SetPermission { name, permission, granted },
        };
        self.start_job(job, Purpose::Moderate(moderator, measure));
    }

    pub(crate) fn finish_measure(&mut self, moderator: ConnectionId, measure: Measure, answer: &Answer) {
        if *answer != Answer::Done {
            self.cx.refuse(moderator, Action::Admin, Refusal::store_failed());
            return;
        }
        self.cx.confirm(moderator, Action::Admin);
        let Measure { by, target, kind } = measure;
        match kind {
            MeasureKind::Impose { sanction, reason } => {
                info!(target: "admin", "{by} put a {sanction:?} on {target}");
                self.impose(&by, &Penalty { subject: Subject::Name(target), sanction, time_left: None }, reason);
            }
            MeasureKind::Lift(sanction) => {
                info!(target: "admin", "{by} lifted the {sanction:?} on {target}");
                self.people.sanctions.lift(&Subject::Name(target), sanction);
            }
            MeasureKind::Permit { permission, granted } => {
                let keyword: String = permission.keywords().collect();
                info!(target: "admin", "{by} set {keyword} to {granted} for {target}");
                self.change_permissions(&target, |held| held.set(permission, granted));
            }
        }
    }

    pub(crate) fn is_gagged(&self, name: &str) -> bool {
        self.people.sanctions.has(name, Sanction::Gag, self.cx.now)
    }

    /// Puts a penalty in force that has been stored.
    pub(crate) fn impose(&mut self, by: &str, penalty: &Penalty, reason: String) {
        self.people.sanctions.impose(penalty, self.cx.now);
        match (&penalty.subject, penalty.sanction) {
            (Subject::Name(name), Sanction::Gag) => self.erase_descriptions_by(name),
            (Subject::Name(name), Sanction::Ban) => self.kick(by, name, reason),
            (Subject::Network(_), _) => {
                for connection in self.people.banned_sessions(self.cx.now) {
                    if self.people.is_logged_in(connection) {
                        self.kick_connection(by, connection, reason.clone());
                    } else {
                        self.hang_up(connection);
                    }
                }
            }
        }
    }

    /// Ends the connections of whoever has this name, if anyone has.
    pub(crate) fn kick(&mut self, by: &str, name: &str, reason: String) {
        for connection in self.people.connections_of(&Name::new(name)) {
            self.kick_connection(by, connection, reason.clone());
        }
    }

    fn kick_connection(&mut self, by: &str, connection: ConnectionId, reason: String) {
        let Ok(player) = self.people.player(connection) else { return };
        info!(target: "admin", "{by} kicked {}: {reason}", player.name);
        // Chat crashes a C client that is in no room.
        if player.room.is_some() || self.people.is_personal(connection) {
            self.cx.send(connection, Notice::Chat { kind: ChatKind::Private, from: by.to_owned(), text: reason });
        }
        // Without the closing tag, our clients would take this for a lost connection and come back.
        if player.can_resume() {
            self.cx.send(connection, Notice::End);
        }
        self.disconnect(connection);
        self.cx.emit(Effect::Close(connection));
    }

    /// Changes what the player with this name may do, if they are logged in, and tells their room.
    pub(crate) fn change_permissions(&mut self, name: &str, change: impl Fn(&mut Permissions)) {
        for connection in self.people.connections_of(&Name::new(name)) {
            let Ok(player) = self.people.player_mut(connection) else { continue };
            change(&mut player.account.permissions);
            let news = PlayerChange::Permissions(player.name.clone(), player.kind(), player.account.permissions);
            self.tell_of_player(connection, news);
            self.tell_identity(connection);
        }
    }
}
