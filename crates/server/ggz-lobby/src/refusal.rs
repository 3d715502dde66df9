//! Saying no to a request.

use ggz_proto::lobby::Code;

/// Why a request changed nothing.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    /// All that an original client understands.
    pub code: Code,
    /// The reason in words, which our clients show.
    pub detail: Option<String>,
}

/// What became of a request. A rule confirms its own success, and its caller sends the refusal.
pub(crate) type Handled<T = ()> = Result<T, Refusal>;

impl Refusal {
    pub fn because(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: Some(detail.into()) }
    }

    pub fn store_failed() -> Self {
        Self::because(Code::ServerError, "the server cannot use its database just now")
    }

    pub fn game_did_not_start() -> Self {
        Self::because(Code::LaunchFail, "the game's server did not start")
    }
}

impl From<Code> for Refusal {
    fn from(code: Code) -> Self {
        Self { code, detail: None }
    }
}

/// Refuses with `code` unless `allowed`.
pub(crate) fn require(allowed: bool, code: Code) -> Handled {
    if allowed { Ok(()) } else { Err(code.into()) }
}
