use ggz_proto::lobby::Code;

use crate::{Handled, require};

/// Who the server's own chat is from.
pub const SERVER_NAME: &str = "[Server]";

/// C clients keep no more than this.
const MAX_NAME_BYTES: usize = 16;

/// A player's name as it is compared: without ASCII case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(String);

impl Name {
    pub fn new(spelling: &str) -> Self {
        Self(spelling.to_ascii_lowercase())
    }

    /// The name, if someone may log in with it.
    pub fn checked(spelling: &str) -> Handled<Self> {
        require(spelling.len() <= MAX_NAME_BYTES, Code::TooLong)?;
        let is_legal = |byte: u8| byte.is_ascii_graphic() && !b"%&\\".contains(&byte);
        let is_special = ["", "<none>", SERVER_NAME].iter().any(|each| each.eq_ignore_ascii_case(spelling));
        require(spelling.bytes().all(is_legal) && !is_special, Code::BadUsername)?;
        Ok(Self::new(spelling))
    }
}
