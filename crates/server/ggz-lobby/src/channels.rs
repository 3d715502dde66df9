//! The second connection, which a player opens for a game.

use ggz_proto::lobby::{Action, Code, Notice, Secret};
use log::warn;

use crate::token::Token;
use crate::{ConnectionId, Effect, Handled, Lobby, Refusal, require};

/// What a channel must show to be taken for a player's.
pub(crate) enum Proof {
    /// Only that it comes from their address, which is all that an original client can.
    Address,
    /// This token as well.
    Token(Token),
    /// A token that they have yet to ask for.
    NextToken,
}

impl Lobby {
    pub(crate) fn issue_channel_token(&mut self, connection: ConnectionId) -> Handled {
        let token = Token::new(&mut self.random);
        self.player_mut(connection)?.channel_proof = Proof::Token(token);
        self.send(connection, Notice::ChannelToken(token.secret()));
        Ok(())
    }

    pub(crate) fn claim_channel(&mut self, channel: ConnectionId, name: &str, token: Option<&Secret>) -> Handled {
        require(!self.players.contains_key(&channel), Code::AlreadyLoggedIn)?;
        if let Err(refusal) = self.accept_channel(channel, name, token) {
            let cause = refusal.detail.as_deref().unwrap_or("nobody of that name is logged in");
            let address = self.sessions.get(&channel).map(|session| session.address.to_string()).unwrap_or_default();
            warn!(target: "security", "refused a channel for {name:.32} from {address}: {cause}");
            self.refuse(channel, Action::Channel, refusal);
            self.hang_up(channel);
        }
        Ok(())
    }

    /// Parks a connection whose session has ended, if it is a channel and its player is still here.
    pub(crate) fn park_channel(&mut self, channel: ConnectionId) -> bool {
        let owner = self.sessions.get(&channel).and_then(|session| session.channel_of);
        let Some(player) = owner.and_then(|owner| self.players.get_mut(&owner)) else { return false };
        self.effects.extend(player.parked_channel.replace(channel).map(Effect::Close));
        self.effects.push_back(Effect::Park(channel));
        self.remove_session(channel);
        true
    }

    fn accept_channel(&mut self, channel: ConnectionId, name: &str, token: Option<&Secret>) -> Handled {
        let (owner, player) = self.find_player(name)?;
        let address = |connection| self.sessions.get(&connection).map(|session| session.address);
        if address(channel) != address(owner) {
            return Err(Refusal::because(Code::NoPermission, "a channel must come from its player's address"));
        }
        let next_proof = match (&player.channel_proof, token) {
            (Proof::Address, _) => Proof::Address,
            (Proof::Token(issued), Some(shown)) if issued.is(shown) => Proof::NextToken,
            _ => return Err(Refusal::because(Code::NoPermission, "this player's channels need a fresh token")),
        };
        self.player_mut(owner)?.channel_proof = next_proof;
        if let Some(session) = self.sessions.get_mut(&channel) {
            session.channel_of = Some(owner);
        }
        Ok(())
    }
}
