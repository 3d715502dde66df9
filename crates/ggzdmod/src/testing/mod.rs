//! Testing a game with no `ggzd`, no sockets and no waiting.
//!
//! ```
//! # use ggzdmod::turns::json::Line;
//! # use ggzdmod::{Game, Place, Seat, Table};
//! use ggzdmod::testing::TestTable;
//!
//! struct Greeter;
//!
//! impl Game for Greeter {
//!     type Request = Line<String>;
//!
//!     fn on_join(&mut self, table: &mut Table, seat: usize, old: &Seat) {
//!         let greeting = if matches!(old, Seat::Abandoned(_)) { "Welcome back" } else { "Hello" };
//!         table.send(Place::Seat(seat), &Line(greeting.to_owned()));
//!         table.set_state(ggzdmod::TableState::Playing);
//!     }
//! }
//!
//! let mut table = TestTable::new(Greeter, [Seat::Open]);
//! table.sit("ann");
//! table.leave("ann");
//! table.sit("ann");
//! assert_eq!(table.received::<Line<String>>("ann"), [Line("Hello".into()), Line("Welcome back".into())]);
//! ```

mod self_play;
mod table;

pub use self_play::{Failure, self_play};
pub use table::TestTable;
