//! Who hears what. Nobody in no room hears anything, since that would crash a C client.

use ggz_conf::Limit;
use ggz_proto::lobby::{Action, ChatKind, Code, Notice, Permissions};
use ggz_records::{Name, SERVER_NAME};

use crate::people::Player;
use crate::refusal::{Handled, Refusal, require};
use crate::{ConnectionId, Lobby};

/// In characters. A client that counts bytes stays within it too.
pub(crate) const CHAT_LENGTH: usize = 512;

impl Lobby {
    pub(crate) fn chat(&mut self, sender: ConnectionId, kind: ChatKind, to: Option<&str>, text: String) -> Handled {
        let (player, room) = self.people.player_in_room(sender)?;
        let mut audience = match kind {
            ChatKind::Private | ChatKind::Beep => self.private_listeners(player, to.ok_or(Code::BadOptions)?)?,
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
        let from = player.name.clone();
        // A benchmark that has lifted the rate sends long lines too.
        if self.cx.config.limits.chats_per_minute != 0 && text.chars().count() > CHAT_LENGTH {
            let allowed = format_args!("the server allows {CHAT_LENGTH} characters in a line of chat");
            return Err(Refusal::over_limit(Limit::ChatLength, Code::TooLong, allowed));
        }
        self.count_as_chat(sender)?;
        let is_private = matches!(kind, ChatKind::Private | ChatKind::Beep);
        self.people.note_chat(&from, to.filter(|_| is_private), &text);
        if self.is_gagged(&from) {
            // A gagged player is not told, and can still appeal to a moderator.
            let moderates =
                |listener| self.people.player(listener).is_ok_and(|each| each.account.permissions.is_host());
            audience.retain(|&listener| listener == sender || (is_private && moderates(listener)));
        }
        let text = if kind == ChatKind::Beep { String::new() } else { text };
        self.cx.confirm(sender, Action::Chat);
        self.cx.broadcast(audience, Notice::Chat { kind, from, text });
        Ok(())
    }

    /// Refuses text for others that comes too fast. Moderators and programs that the operator trusts are exempt.
    pub(crate) fn count_as_chat(&mut self, sender: ConnectionId) -> Handled {
        let player = self.people.player(sender)?;
        if player.account.permissions.is_host() || player.may(Permissions::CHAT_BOT) {
            return Ok(());
        }
        let name = Name::new(&player.name);
        let address = self.people.session(sender).ok_or(Code::NotLoggedIn)?.address;
        self.people.usage.admit_chat(&self.cx, address, name)
    }

    pub(crate) fn announce_as_server(&mut self, text: String) {
        let notice = Notice::Chat { kind: ChatKind::Announce, from: SERVER_NAME.into(), text };
        self.cx.broadcast(self.rooms.everyone(), notice);
    }

    fn private_listeners(&self, speaker: &Player, name: &str) -> Handled<Vec<ConnectionId>> {
        let (_, listener) = self.people.find(name)?;
        let in_rooms = self.people.all_called(name).filter(|(_, each)| each.room.is_some());
        let audience: Vec<ConnectionId> = in_rooms.map(|(connection, _)| connection).collect();
        require(!audience.is_empty(), Code::UserLookup)?;
        // Partners at a table could otherwise tell each other their cards.
        let is_exempt = speaker.may(Permissions::EDIT_PRIVMSG) || listener.may(Permissions::EDIT_PRIVMSG);
        let mut both = self.people.all_called(&speaker.name).chain(self.people.all_called(name));
        require(is_exempt || both.all(|(_, each)| each.table.is_none()), Code::AtTable)?;
        Ok(audience)
    }
}
