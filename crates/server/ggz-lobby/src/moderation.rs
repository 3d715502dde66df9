//! Gags, kicks, bans and permissions. Each but a kick takes effect once it is stored.

use ggz_proto::lobby::{Action, AdminAction, ChatKind, Code, Notice, Permissions, PlayerChange};
use log::info;

use crate::jobs::Purpose;
use crate::{Answer, ConnectionId, Effect, Handled, Job, Lobby, Refusal, require};
use ggz_records::Name;
use ggz_records::Sanction;

pub(crate) struct Measure {
    by: String,
    target: String,
    kind: MeasureKind,
}

enum MeasureKind {
    Impose(Sanction, String),
    Lift(Sanction),
    Permit(Permissions, bool),
}

impl Lobby {
    pub(crate) fn moderate(
        &mut self,
        connection: ConnectionId,
        action: Option<AdminAction>,
        name: &str,
        reason: Option<String>,
    ) -> Handled {
        let (host, _) = self.player_in_room(connection)?;
        require(host.account.permissions.is_host(), Code::NoPermission)?;
        require(!host.name.eq_ignore_ascii_case(name), Code::UserLookup)?;
        let lifted = match action {
            Some(AdminAction::Ungag) => Some(Sanction::Gag),
            Some(AdminAction::Unban) => Some(Sanction::Ban),
            _ => None,
        };
        // A sanction outlasts the connection, so it can be lifted from someone who is away.
        if !lifted.is_some_and(|sanction| self.sanctions.contains(&(Name::new(name), sanction))) {
            let outranks =
                self.find_player(name)?.1.account.permissions.is_admin() && !host.account.permissions.is_admin();
            require(!outranks, Code::NoPermission)?;
        }
        let by = host.name.clone();
        let kind = match (action, lifted) {
            (_, Some(sanction)) => MeasureKind::Lift(sanction),
            (Some(AdminAction::Gag), _) => MeasureKind::Impose(Sanction::Gag, reason.unwrap_or_default()),
            (Some(AdminAction::Ban), _) => {
                MeasureKind::Impose(Sanction::Ban, reason.unwrap_or_else(|| "You are banned from this server.".into()))
            }
            (Some(AdminAction::Kick), _) => {
                let reason = reason.ok_or(Code::BadOptions)?;
                self.confirm(connection, Action::Admin);
                self.kick(by, name, reason);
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
        let admin = self.player(connection)?;
        require(admin.account.permissions.is_admin(), Code::NoPermission)?;
        let (target, player) = self.find_player(name)?;
        require(target != connection && !player.is_guest, Code::BadOptions)?;
        let kind = MeasureKind::Permit(permission.ok_or(Code::BadOptions)?, granted);
        self.start_measure(connection, Measure { by: admin.name.clone(), target: name.to_owned(), kind });
        Ok(())
    }

    pub(crate) fn finish_measure(&mut self, host: ConnectionId, measure: Measure, answer: &Answer) {
        if *answer != Answer::Done {
            return self.refuse(host, Action::Admin, Refusal::store_failed());
        }
        self.confirm(host, Action::Admin);
        let Measure { by, target, kind } = measure;
        match kind {
            MeasureKind::Impose(sanction, reason) => {
                info!(target: "admin", "{by} put a {sanction:?} on {target}");
                self.sanctions.insert((Name::new(&target), sanction));
                if sanction == Sanction::Ban {
                    self.kick(by, &target, reason);
                }
            }
            MeasureKind::Lift(sanction) => {
                info!(target: "admin", "{by} lifted the {sanction:?} on {target}");
                self.sanctions.remove(&(Name::new(&target), sanction));
            }
            MeasureKind::Permit(permission, granted) => {
                info!(target: "admin", "{by} set {} to {granted} for {target}", permission.keywords().collect::<String>());
                self.apply_permissions(&target, |held| held.set(permission, granted));
            }
        }
    }

    fn start_measure(&mut self, host: ConnectionId, measure: Measure) {
        let name = measure.target.clone();
        let job = match measure.kind {
            MeasureKind::Impose(sanction, ref reason) => {
                Job::SetSanction { name, sanction, grounds: Some(format!("{}: {reason}", measure.by)) }
            }
            MeasureKind::Lift(sanction) => Job::SetSanction { name, sanction, grounds: None },
            MeasureKind::Permit(permission, granted) => Job::SetPermission { name, permission, granted },
        };
        self.start_job(job, Purpose::Moderate(host, measure));
    }

    pub(crate) fn kick(&mut self, by: String, name: &str, reason: String) {
        let Ok((connection, player)) = self.find_player(name) else { return };
        info!(target: "admin", "{by} kicked {name}: {reason}");
        let would_reconnect = player.resume_token.is_some();
        if player.room.is_some() {
            self.send(connection, Notice::Chat { kind: ChatKind::Private, from: by, text: reason });
        }
        if would_reconnect {
            self.send(connection, Notice::End);
        }
        self.disconnect(connection);
        self.effects.push_back(Effect::Close(connection));
    }

    pub(crate) fn apply_permissions(&mut self, name: &str, change: impl FnOnce(&mut Permissions)) {
        let connection = self.online.get(&Name::new(name));
        let Some(player) = connection.and_then(|connection| self.players.get_mut(connection)) else { return };
        change(&mut player.account.permissions);
        if let Some(room) = player.room {
            let change = PlayerChange::Permissions(player.name.clone(), player.kind(), player.account.permissions);
            self.tell_room(room, Notice::Player(room, change));
        }
    }
}
