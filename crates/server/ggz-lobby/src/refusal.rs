//! Saying no to a request.

use std::fmt::Display;

use ggz_conf::Limit;
use ggz_proto::lobby::Code;

use crate::Offence;

/// Why a request changed nothing.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    /// All that an original client understands.
    pub code: Code,
    /// The reason in words, which our clients show.
    pub detail: Option<String>,
    /// What the operator is told of it, if it is their business.
    pub offence: Option<Offence>,
}

/// What became of a request. A rule confirms its own success, and its caller sends the refusal.
pub(crate) type Handled<T = ()> = Result<T, Refusal>;

impl Refusal {
    pub fn because(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: Some(detail.into()), offence: None }
    }

    /// For passing a limit. `allowed` says in words what the limit is.
    pub fn over_limit(limit: Limit, code: Code, allowed: impl Display) -> Self {
        Self::because(code, format!("{allowed} ({limit})")).reported_as(Offence::Limit(limit))
    }

    pub fn reported_as(self, offence: Offence) -> Self {
        Self { offence: Some(offence), ..self }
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
        Self { code, detail: None, offence: None }
    }
}

/// Refuses with `code` unless `allowed`.
pub(crate) fn require(allowed: bool, code: Code) -> Handled {
    if allowed { Ok(()) } else { Err(code.into()) }
}
