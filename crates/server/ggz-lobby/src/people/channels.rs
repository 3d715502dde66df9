//! The second connection, which a player opens for a game.
//!
//! It starts as a session like any other, names its player, and ends the session. Its socket is then
//! *parked* until the player joins a table, whose game gets it.

use ggz_proto::lobby::{Action, Code, Notice, Request, Secret};

use super::People;
use super::token::Token;
use crate::context::Context;
use crate::refusal::{Handled, Refusal, require};
use crate::{ConnectionId, Effect, Lobby, Offence};

/// What a channel must show to be taken for a player's.
pub(super) enum ChannelProof {
    /// Only that it comes from their address, which is all that an original client can.
    Address,
    /// This token as well.
    Token(Token),
    /// A token that they have yet to ask for.
    NextToken,
}

impl People {
    pub fn issue_channel_token(&mut self, cx: &mut Context, connection: ConnectionId) -> Handled {
        let token = Token::new(&mut cx.random);
        self.player_mut(connection)?.channel_proof = ChannelProof::Token(token);
        cx.send(connection, Notice::ChannelToken(token.secret()));
        Ok(())
    }

    pub fn close_parked_channel(&mut self, cx: &mut Context, connection: ConnectionId) {
        if let Ok(player) = self.player_mut(connection)
            && let Some(channel) = player.take_channel()
        {
            cx.emit(Effect::Close(channel));
        }
    }

    /// Parks a connection whose session has ended, if it is a channel and its player is still here.
    /// Says whether it did.
    pub(super) fn park_channel(&mut self, cx: &mut Context, channel: ConnectionId) -> bool {
        let Some(owner) = self.session(channel).and_then(|session| session.channel_of) else { return false };
        let Ok(player) = self.player_mut(owner) else { return false };
        if let Some(unused) = player.parked_channel.replace(channel) {
            cx.emit(Effect::Close(unused));
        }
        cx.emit(Effect::Park(channel));
        self.remove_session(cx, channel);
        true
    }

    fn accept_channel(&mut self, channel: ConnectionId, name: &str, token: Option<&Secret>) -> Handled {
        self.find(name)?;
        let address_of = |connection| self.session(connection).map(|session| session.address);
        let nearby: Vec<_> =
            self.all_called(name).filter(|&(each, _)| address_of(each) == address_of(channel)).collect();
        if nearby.is_empty() {
            return Err(Refusal::because(Code::NoPermission, "a channel must come from its player's address"));
        }
        let by_token = nearby.iter().find(|(_, player)| match (&player.channel_proof, token) {
            (ChannelProof::Token(issued), Some(shown)) => issued.is(shown),
            _ => false,
        });
        let by_address = nearby.iter().find(|(_, player)| matches!(player.channel_proof, ChannelProof::Address));
        let (owner, next_proof) = match (by_token, by_address) {
            (Some(&(owner, _)), _) => (owner, ChannelProof::NextToken),
            (None, Some(&(owner, _))) => (owner, ChannelProof::Address),
            (None, None) => {
                return Err(Refusal::because(Code::NoPermission, "this player's channels need a fresh token"));
            }
        };
        self.player_mut(owner)?.channel_proof = next_proof;
        if let Some(session) = self.session_mut(channel) {
            session.channel_of = Some(owner);
        }
        Ok(())
    }
}

impl Lobby {
    /// A channel inside a player's own connection needs no proof, and from then on any other needs a token.
    pub(crate) fn park_inner_channel(&mut self, owner: ConnectionId, channel: ConnectionId) {
        let admitted = self.admit_request(owner, &Request::OpenChannel(0));
        match admitted.and_then(|()| self.people.player_mut(owner)) {
            Ok(player) => {
                player.channel_proof = ChannelProof::NextToken;
                if let Some(unused) = player.parked_channel.replace(channel) {
                    self.cx.emit(Effect::Close(unused));
                }
            }
            Err(refusal) => {
                self.cx.refuse(owner, Action::Channel, refusal);
                self.cx.emit(Effect::Close(channel));
            }
        }
    }

    /// A claim that is accepted has no answer. One that is not ends the connection.
    pub(crate) fn claim_channel(&mut self, channel: ConnectionId, name: &str, token: Option<&Secret>) -> Handled {
        require(!self.people.is_logged_in(channel), Code::AlreadyLoggedIn)?;
        require(self.people.session(channel).is_some(), Code::NotLoggedIn)?;
        if let Err(refusal) = self.people.accept_channel(channel, name, token) {
            self.cx.refuse(channel, Action::Channel, refusal.reported_as(Offence::Channel(name.to_owned())));
            self.hang_up(channel);
        }
        Ok(())
    }
}
