//! GGZ's configuration files, read into valid types.
//!
//! Reading never stops at the first problem. Each goes into [`Diagnostics`] with its file, line and
//! cause, and a reader gives `None` only for a file that cannot be used at all.

mod catalog;
mod changes;
mod cluster;
mod diagnostics;
mod document;
mod encoding;
mod fields;
mod game;
mod guards;
mod limits;
mod list;
mod localized;
mod logs;
mod module;
pub mod paths;
mod postgres;
mod registry;
mod room;
mod sandbox;
mod server;
mod values;
mod web;

#[cfg(test)]
mod every_key;

pub use catalog::{Bundle, Catalog};
pub use cluster::{ClusterConfig, NatsConfig, NatsLogin};
pub use diagnostics::{Diagnostic, Diagnostics, Severity};
pub use document::Source;
pub use game::{AfterHold, GameDescription, Interface, KeptStatistics, engine_of};
pub use limits::{Limit, Limits};
pub use list::{join_list, split_list};
pub use localized::Localized;
pub use logs::{LogConfig, LogDestination};
pub use module::{Environment, Module};
pub use postgres::PostgresConfig;
pub use registry::Registry;
pub use room::{EntryRestriction, RoomDescription};
pub use sandbox::Sandbox;
pub use server::{Encryption, LegacyDigest, RegistrationPolicy, Selection, ServerConfig};
pub use values::parse_duration;
pub use web::{Endpoint, WebConfig, parse_network, same_origin};
