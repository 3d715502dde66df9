//! An author's tools. They reach rules in any language by the calls of `ggz-rules`, with no server.

mod check;
mod dev;
mod project;
mod sources;

pub use check::check;
pub use dev::dev;
pub use project::Output;
