//! The secrets with which a client resumes its session or claims a channel.

use ggz_proto::lobby::Secret;
use rand::RngExt;
use rand::rngs::StdRng;
use subtle::ConstantTimeEq;

/// A secret that the server gave to a client, and that nobody can guess.
#[derive(Clone, Copy)]
pub(super) struct Token([u8; 16]);

impl Token {
    pub fn new(random: &mut StdRng) -> Self {
        Self(random.random())
    }

    pub fn secret(self) -> Secret {
        Secret::new(format!("{:032x}", u128::from_be_bytes(self.0)))
    }

    /// Compares in constant time, so that a guess learns nothing from how soon it is refused.
    pub fn is(self, shown: &Secret) -> bool {
        self.secret().expose().as_bytes().ct_eq(shown.expose().as_bytes()).into()
    }
}
