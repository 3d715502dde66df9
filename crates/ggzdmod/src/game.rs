//! The callbacks that a game implements.

use ggz_proto::referee::ToReferee;

use crate::wire::Message;
use crate::{Error, Seat, Table, TableState, Thought};

/// A game's reactions to what happens at its table. Each has a default that does nothing.
///
/// The table is updated before a callback runs, so `old` is the seat or name as it was, and the
/// table has it as it is. Someone who changes places leaves the one and then joins the other.
#[allow(unused_variables)]
pub trait Game {
    /// What players and spectators send.
    type Request: Message;

    /// The class of each named bot, for use under an original `ggzd`, which does not tell a game
    /// its `[NamedBots]`.
    const NAMED_BOTS: &'static [(&'static str, &'static str)] = &[];

    /// STATE: the table's state changed. The first call, with `old` as [`TableState::Created`],
    /// says that the seats are known, and is the place to set the game up or to restore it.
    fn on_state(&mut self, table: &mut Table, old: TableState) {}

    /// JOIN: a person sat down, and can be sent messages.
    fn on_join(&mut self, table: &mut Table, seat: usize, old: &Seat) {}

    /// LEAVE: a person left their seat.
    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {}

    /// SEAT: a seat changed in any other way, such as from open to a bot's.
    fn on_seat(&mut self, table: &mut Table, seat: usize, old: &Seat) {}

    /// SPECTATOR_JOIN: a person began to watch, and can be sent messages.
    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {}

    /// SPECTATOR_LEAVE: the person called `old` stopped watching.
    fn on_spectator_leave(&mut self, table: &mut Table, number: usize, old: &str) {}

    /// SPECTATOR_SEAT: another person took the place of the spectator called `old`.
    fn on_spectator_seat(&mut self, table: &mut Table, number: usize, old: &str) {}

    /// PLAYER_DATA: a player sent a whole message.
    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: Self::Request) {}

    /// SPECTATOR_DATA: a spectator sent a whole message.
    fn on_spectator_data(&mut self, table: &mut Table, number: usize, request: Self::Request) {}

    /// ERROR: something went wrong. The error says whether the table goes on.
    fn on_error(&mut self, table: &mut Table, error: &Error) {}

    /// The timer that was [set](Table::set_timer) with this `id` has run out.
    fn on_timer(&mut self, table: &mut Table, id: u32) {}

    /// The work that was given to [`Table::think`] has finished.
    fn on_thought(&mut self, table: &mut Table, thought: Thought) {}

    /// Only the referee is sent these.
    #[doc(hidden)]
    fn on_order(&mut self, table: &mut Table, order: ToReferee) {}

    /// The table is idle. A game that gives a note here lets its process end, and another takes its place when
    /// a message, an arrival or a timer is due. The note has all that the game needs besides what it has
    /// [saved](Table::save). The process may go on all the same.
    fn on_sleep(&mut self, table: &mut Table) -> Option<String> {
        None
    }

    /// The first callback of a process that takes over from one that [slept](Self::on_sleep). The table is as
    /// it was, with its people and timers, and has the savegame to [restore](Table::restore). Its people
    /// should be told nothing. After an error the game is started again as after a crash.
    fn on_wake(&mut self, table: &mut Table, note: &str) -> Result<(), String> {
        Err("this game does not sleep".into())
    }
}
