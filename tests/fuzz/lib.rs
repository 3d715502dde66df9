//! The laws that the crates' property tests check, for the fuzzer to check too.

#[path = "../../crates/ggz-conf/tests/laws/mod.rs"]
pub mod conf;
#[path = "../../crates/ggz-proto/tests/laws/mod.rs"]
pub mod proto;
