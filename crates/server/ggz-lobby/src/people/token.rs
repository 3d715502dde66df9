//! The secrets with which a client logs in again or claims a channel.

use ggz_proto::lobby::Secret;
use rand::RngExt;
use rand::rngs::StdRng;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// A secret that the server gave to a client, and that nobody can guess.
#[derive(Clone, Copy)]
pub(super) struct Token([u8; 16]);

impl Token {
    pub fn new(random: &mut StdRng) -> Self {
        Self(random.random())
    }

    /// The token that has been shown, if it has the form of one.
    pub fn read(shown: &Secret) -> Option<Self> {
        let token = Self(u128::from_str_radix(shown.expose(), 16).ok()?.to_be_bytes());
        token.is(shown).then_some(token)
    }

    pub fn secret(self) -> Secret {
        Secret::new(format!("{:032x}", u128::from_be_bytes(self.0)))
    }

    /// Compares in constant time, so that a guess learns nothing from how soon it is refused.
    pub fn is(self, shown: &Secret) -> bool {
        self.secret().expose().as_bytes().ct_eq(shown.expose().as_bytes()).into()
    }
}

/// What is kept of a token for a later login. It is of no use to whoever reads it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct TokenDigest(pub [u8; 32]);

impl TokenDigest {
    pub fn of(token: Token) -> Self {
        Self(Sha256::digest(token.0).into())
    }

    /// The token, if it is the one that has been shown.
    pub fn redeem(self, shown: &Secret) -> Option<Token> {
        Token::read(shown).filter(|&token| Self::of(token).0.ct_eq(&self.0).into())
    }
}
