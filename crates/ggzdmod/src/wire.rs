//! A game's messages, which are described once, as Rust types. Their reader and their writer are derived.
//!
//! ```
//! use ggzdmod::wire::{Field, Inbox, Message};
//!
//! #[derive(Debug, PartialEq, Field)]
//! struct Square(#[wire(as = u8)] usize, #[wire(as = u8)] usize);
//!
//! #[derive(Debug, PartialEq, Message)]
//! #[wire(dio)]
//! #[repr(i8)]
//! enum Request {
//!     Resign = 0,
//!     Move { from: Square, to: Square } = 4,
//!     Say(String) = 5,
//! }
//!
//! let request = Request::Move { from: Square(1, 2), to: Square(1, 4) };
//! assert_eq!(request.to_bytes(), [0, 7, 4, 1, 2, 1, 4]);
//!
//! let mut inbox = Inbox::default();
//! inbox.push(&request.to_bytes());
//! assert_eq!(inbox.take(), Some(Ok(request)));
//! ```
//!
//! A struct is its [fields](trait@Field) in order. An enum is an opcode and then its variant's fields. The opcode is the
//! discriminant, as wide as the `repr` says, or else an `int`. Bytes that do not fit are a [`DecodeError`].
//!
//! | `#[wire(…)]` | on | says |
//! |---|---|---|
//! | `easysock`, `dio` | a message | its [`Framing`]: none, or a packet with its length |
//! | `as = TYPE` | a type, a variant or a field | it goes as that other type, which is its [`Form`]. For a variant, that is the form of the tuple of its fields |
//! | `max = N` | a `usize` or a `Vec` | a greater number or a longer list is an error |
//! | `count = EXPRESSION` | a `Vec` | it has no count of its own. The expression may name earlier fields, and the sender sees to it that they agree |
//! | `until_end` | a `Vec` that is last in a packet | it has no count, and takes the rest |
//! | `or = VALUE` | a field in a packet | its value if the packet ends too soon |
//!
//! For anything else, implement [`Field`](trait@Field) or [`Message`](trait@Message) with a [`Reader`] and a [`Writer`].

pub use ggz_derive::{ServerField as Field, ServerMessage as Message};
pub use ggz_proto::wire::*;
