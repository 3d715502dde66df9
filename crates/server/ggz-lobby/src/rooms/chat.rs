//! Who hears what. Nobody in no room hears anything, since that would crash a C client.

use ggz_proto::lobby::{Action, ChatKind, Code, Notice, Permissions};
use ggz_records::{SERVER_NAME, Sanction};

use crate::people::Player;
use crate::refusal::{Handled, require};
use crate::{ConnectionId, Lobby};

impl Lobby {
    pub(crate) fn chat(&mut self, sender: ConnectionId, kind: ChatKind, to: Option<&str>, text: String) -> Handled {
        let (player, room) = self.people.player_in_room(sender)?;
        let mut audience = match kind {
            ChatKind::Private | ChatKind::Beep => vec![self.private_listener(player, to.ok_or(Code::BadOptions)?)?],
            ChatKind::Announce => {
                require(player.may(Permissions::CHAT_ANNOUNCE), Code::NoPermission)?;
                self.rooms.everyone()
            }
            ChatKind::Table => {
                let (table, _) = self.place_of(sender).ok_or(Code::NoTable)?;
                table.seats.connections()
            }
            _ => self.rooms[room].members(),
        };
        if self.people.has_sanction(&player.name, Sanction::Gag) {
            // A gagged player is not told, and can still appeal to a moderator.
            let is_private = matches!(kind, ChatKind::Private | ChatKind::Beep);
            let moderates =
                |listener| self.people.player(listener).is_ok_and(|each| each.account.permissions.is_host());
            audience.retain(|&listener| listener == sender || (is_private && moderates(listener)));
        }
        let text = if kind == ChatKind::Beep { String::new() } else { text };
        self.cx.confirm(sender, Action::Chat);
        self.cx.broadcast(audience, Notice::Chat { kind, from: player.name.clone(), text });
        Ok(())
    }

    pub(crate) fn announce_as_server(&mut self, text: String) {
        let notice = Notice::Chat { kind: ChatKind::Announce, from: SERVER_NAME.into(), text };
        self.cx.broadcast(self.rooms.everyone(), notice);
    }

    fn private_listener(&self, speaker: &Player, name: &str) -> Handled<ConnectionId> {
        let (connection, listener) = self.people.find(name)?;
        require(listener.room.is_some(), Code::UserLookup)?;
        // Partners at a table could otherwise tell each other their cards.
        let is_exempt = speaker.may(Permissions::EDIT_PRIVMSG) || listener.may(Permissions::EDIT_PRIVMSG);
        require(is_exempt || (speaker.table.is_none() && listener.table.is_none()), Code::AtTable)?;
        Ok(connection)
    }
}
