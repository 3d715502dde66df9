//! Starting, confining and ending the processes of a lobby server.

mod child;
mod confinement;
mod daemon;
mod filter;
mod keeper;
mod parent;
mod priority;
mod signals;
mod spawn;
mod user;

pub use child::Child;
pub use confinement::{Confinement, Grants, is_shortage, not_enforced};
pub use daemon::{Detached, detach};
pub use filter::Filter;
pub use keeper::Keeper;
#[doc(hidden)]
pub use parent::Parent;
pub use priority::give_way;
pub use signals::is_ignored;
pub use spawn::{Program, ResourceLimits, Spawner};
pub use user::{become_owner, become_user};
