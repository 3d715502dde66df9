//! Players' names: which are allowed, and when two are the same.

use ggz_proto::lobby::Code;

/// Who the server's own chat is from.
pub const SERVER_NAME: &str = "[Server]";

/// C clients keep no more than this.
const MAX_NAME_BYTES: usize = 16;

/// A player's name as it is compared: without ASCII case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(String);

impl Name {
    /// The name that `spelling` is one way to write.
    pub fn new(spelling: &str) -> Self {
        Self(spelling.to_ascii_lowercase())
    }

    /// One way to write it.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The name if someone may log in with it, and otherwise the code with which a login is refused.
    pub fn checked(spelling: &str) -> Result<Self, Code> {
        if spelling.len() > MAX_NAME_BYTES {
            return Err(Code::TooLong);
        }
        let is_legal = |byte: u8| byte.is_ascii_graphic() && !b"%&\\".contains(&byte);
        let is_reserved = ["", "<none>", SERVER_NAME].iter().any(|each| each.eq_ignore_ascii_case(spelling));
        if is_reserved || !spelling.bytes().all(is_legal) {
            return Err(Code::BadUsername);
        }
        Ok(Self::new(spelling))
    }
}
