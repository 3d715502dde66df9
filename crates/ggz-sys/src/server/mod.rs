//! Starting, confining and ending the processes of a lobby server.

mod confinement;
mod daemon;
mod keeper;
mod spawn;
mod user;

pub use confinement::{Confinement, Grants, not_enforced};
pub use daemon::{Detached, detach};
pub use keeper::Keeper;
pub use spawn::{Child, Program, ResourceLimits, Spawner};
pub use user::{become_owner, become_user};
