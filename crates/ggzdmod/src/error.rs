//! What can go wrong at a table.

use std::io;

use crate::Place;
use crate::wire::DecodeError;

/// Something that went wrong at a table.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The process was not started by `ggzd`.
    #[error("this program was not started by ggzd")]
    NotUnderGgz,
    /// `ggzd` has closed the control socket, which is how a table normally ends. The table is done.
    #[error("ggzd has closed the table")]
    Closed,
    /// `ggzd` sent something that makes no sense. The table is done.
    #[error("cannot understand ggzd: {0}")]
    Control(DecodeError),
    /// Someone sent bytes that are no message. They are dropped, and the table goes on.
    #[error("{0:?} sent something that is no message: {1}")]
    Garbled(Place, DecodeError),
    /// Someone has left too much unread. Their channel is closed, and the table goes on.
    #[error("{0:?} has stopped reading")]
    Stalled(Place),
    /// The table was to go on from a savegame that cannot be used. It is left as it is, and the table is done.
    #[error("cannot go on from the savegame {0}")]
    Savegame(String),
    /// The table was to wake from what another version of the game has left. The process ends, and the next
    /// goes on from the savegame.
    #[error("cannot wake the table: {0}")]
    Memento(String),
    /// A system call failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}
