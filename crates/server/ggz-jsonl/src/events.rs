//! What a `jsonl` program is told.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{self, ChildStdin, ChildStdout};

use ggzdmod::turns::json::{Line, Notice, Value, json};
use ggzdmod::wire::{MAX_MESSAGE, Message};
use ggzdmod::{Error, Game, Place, Seat, Table, TableState};

use crate::commands::Command;

/// With this much that the program has not read, people's messages are refused.
const MAX_QUEUED_BYTES: usize = 1 << 20;

/// A savegame fits.
pub const MAX_LINE_BYTES: usize = 16 * MAX_MESSAGE;

/// The game whose rules are in another process.
pub struct Relay {
    pub input: ChildStdin,
    pub output: BufReader<ChildStdout>,
    /// Events that the program has not taken yet.
    pub queued: Vec<u8>,
}

impl Relay {
    /// Acts on one line that the program printed, and says whether it was `ready`.
    pub fn obey(table: &mut Table, line: &[u8]) -> bool {
        let command = serde_json::from_slice::<Command>(line).map_err(|error| error.to_string());
        let is_ready = matches!(command, Ok(Command::Ready {}));
        if let Err(cause) = command.and_then(|command| command.carry_out(table))
            && !line.trim_ascii().is_empty()
        {
            eprintln!(
                "the program printed {:.200}, which is no command: {cause:.200}",
                format!("\"{}\"", String::from_utf8_lossy(line.trim_ascii_end()))
            );
        }
        is_ready
    }

    fn tell(&mut self, table: &Table, kind: &str, mut event: Value) {
        let seat = |seat: &Seat| {
            let class = if seat.is_bot() { table.bot_class(seat.name()) } else { None };
            json!({ "type": seat.keyword(), "name": seat.name(), "class": class })
        };
        event["event"] = kind.into();
        event["seats"] = table.seats().iter().map(seat).collect();
        self.queued.extend(Line(event).to_bytes());
    }

    fn tell_message(&mut self, table: &mut Table, place: Place, data: Value) {
        if self.queued.len() > MAX_QUEUED_BYTES {
            return table.send(place, &Notice::Refused { reason: "The game is too busy.".into() });
        }
        let key = if place.is_spectator() { "spectator" } else { "seat" };
        self.tell(table, "message", json!({ key: place.number(), "data": data }));
    }

    /// Says whether the program got ready before it ended. `ggzd` limits how long that may take.
    fn wait_until_ready(&mut self, table: &mut Table) -> bool {
        // If the program has ended already, its last words are still worth logging.
        let _ = self.input.write_all(&std::mem::take(&mut self.queued));
        loop {
            let mut line = Vec::new();
            let read = (&mut self.output).take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line);
            if matches!(read, Ok(0) | Err(_)) {
                return false;
            }
            if Self::obey(table, &line) {
                return true;
            }
        }
    }
}

impl Game for Relay {
    type Request = Line<Value>;

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if old == TableState::Created {
            let event = json!({ "game": table.game_name(), "saved": table.restore::<Value>() });
            self.tell(table, "launch", event);
            if !self.wait_until_ready(table) {
                eprintln!("the program ended before it printed {}", json!({ "command": "ready" }));
                process::exit(1);
            }
        }
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        self.tell(table, "join", json!({ "seat": seat, "name": table.seats()[seat].name() }));
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.tell(table, "leave", json!({ "seat": seat, "name": old.name() }));
    }

    fn on_seat(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        self.tell(table, "seat", json!({ "seat": seat }));
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        self.tell(
            table,
            "spectator_join",
            json!({ "spectator": number, "name": table.name_at(Place::Spectator(number)) }),
        );
    }

    fn on_spectator_leave(&mut self, table: &mut Table, number: usize, old: &str) {
        self.tell(table, "spectator_leave", json!({ "spectator": number, "name": old }));
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, Line(data): Line<Value>) {
        self.tell_message(table, Place::Seat(seat), data);
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, Line(data): Line<Value>) {
        self.tell_message(table, Place::Spectator(number), data);
    }

    fn on_error(&mut self, table: &mut Table, error: &Error) {
        if let Error::Garbled(place, cause) = error {
            table.send(*place, &Notice::Refused { reason: format!("That is no line of JSON: {cause}.") });
        }
    }

    fn on_timer(&mut self, table: &mut Table, id: u32) {
        self.tell(table, "timer", json!({ "id": id }));
    }
}
