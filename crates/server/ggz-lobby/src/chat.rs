//! Who hears what. Nobody in no room hears anything, since that would crash a C client.

use ggz_proto::lobby::{Action, ChatKind, Code, Notice, Permissions};

use crate::player::Player;
use crate::{ConnectionId, Handled, Lobby, TableKey, require};
use ggz_records::Sanction;
use ggz_records::{Name, SERVER_NAME};

impl Lobby {
    pub(crate) fn chat(&mut self, sender: ConnectionId, kind: ChatKind, to: Option<&str>, mut text: String) -> Handled {
        let (player, room) = self.player_in_room(sender)?;
        let is_private = matches!(kind, ChatKind::Private | ChatKind::Beep);
        let mut audience = match kind {
            _ if is_private => vec![self.private_listener(player, to.ok_or(Code::BadOptions)?)?],
            ChatKind::Announce => {
                require(player.may(Permissions::CHAT_ANNOUNCE), Code::NoPermission)?;
                self.everyone_in_a_room()
            }
            ChatKind::Table => self.place_of(sender)?.ok_or(Code::NoTable)?.0.occupants.values().copied().collect(),
            _ => self.rooms[room].members.iter().copied().collect(),
        };
        if !self.sanctions.is_empty() && self.sanctions.contains(&(Name::new(&player.name), Sanction::Gag)) {
            // A gagged player is not told, and can still appeal to a host.
            let is_host = |listener| self.player(listener).is_ok_and(|player| player.account.permissions.is_host());
            audience.retain(|&listener| listener == sender || is_private && is_host(listener));
        }
        if kind == ChatKind::Beep {
            text.clear();
        }
        let from = player.name.clone();
        self.confirm(sender, Action::Chat);
        self.broadcast(audience, Notice::Chat { kind, from, text });
        Ok(())
    }

    pub(crate) fn announce_as_server(&mut self, text: String) {
        let notice = Notice::Chat { kind: ChatKind::Announce, from: SERVER_NAME.into(), text };
        self.broadcast(self.everyone_in_a_room(), notice);
    }

    /// Says something as the server to those at a table.
    pub(crate) fn tell_table(&mut self, key: TableKey, text: String) {
        let audience = self.table(key).map(|table| table.occupants.values().copied().collect()).unwrap_or_default();
        self.broadcast(audience, Notice::Chat { kind: ChatKind::Table, from: SERVER_NAME.into(), text });
    }

    fn private_listener(&self, speaker: &Player, name: &str) -> Handled<ConnectionId> {
        let (connection, listener) = self.find_player(name)?;
        require(listener.room.is_some(), Code::UserLookup)?;
        // Partners at a table could otherwise tell each other their cards.
        let both = [speaker, listener];
        let exempt = both.iter().any(|player| player.may(Permissions::EDIT_PRIVMSG));
        require(exempt || both.iter().all(|player| player.table.is_none()), Code::AtTable)?;
        Ok(connection)
    }

    pub(crate) fn everyone_in_a_room(&self) -> Vec<ConnectionId> {
        self.rooms.iter().flat_map(|room| &room.members).copied().collect()
    }
}
