//! Starting, confining and ending the processes of a lobby server.

mod confinement;
mod daemon;
mod filter;
mod keeper;
mod priority;
mod spawn;
mod user;

pub use confinement::{Confinement, Grants, not_enforced};
pub use daemon::{Detached, detach};
pub use filter::Filter;
pub use keeper::Keeper;
pub use priority::give_way;
pub use spawn::{Child, Program, ResourceLimits, Spawner};
pub use user::{become_owner, become_user};
