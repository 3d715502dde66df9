//! What the bundled game clients share. A game supplies a [`View`], and gets a full screen with a
//! cursor and table chat on a terminal, or plain lines in a pipe.

mod full_screen;
mod lines;
mod table;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use ggzmod::wire::Message;
use ggzmod::{Client, Error, Seat, State};
use ratatui::text::Line;

use crate::{Signals, is_interactive, reason};
use table::Table;

/// A game as one player or spectator sees it.
pub trait View {
    /// What the game's server sends.
    type Notice: Message;

    /// What is sent to it.
    type Request: Message;

    /// The game's name.
    fn title(&self) -> String;

    /// Takes in a message, and gives what is to be sent at once in answer.
    fn hear(&mut self, notice: Self::Notice) -> Vec<Self::Request>;

    /// The game's picture, with the choice that has this label marked.
    fn draw(&self, selected: Option<&str>) -> Vec<Line<'static>>;

    /// One sentence on where the game stands, or on what the player is to do.
    fn status(&self) -> String;

    /// What the game is waiting for.
    fn phase(&self) -> Phase;

    /// What the player can choose from while it is their turn.
    fn choices(&self) -> Vec<Choice>;

    /// Acts on what the player chose or typed, or says in a sentence why that will not do.
    fn choose(&mut self, text: &str) -> Result<Vec<Self::Request>, String>;

    /// Makes the first move on offer, if the first of the choices is not that. Gives it in words, and what to send.
    fn choose_first(&mut self) -> Option<(String, Vec<Self::Request>)> {
        None
    }

    /// Takes in what the lobby says of the seats and of the player's own, for a server that does not say it itself.
    fn note_seats(&mut self, _seats: &[Seat], _own: Option<usize>) {}

    /// Whether the picture should stay for a moment before the next message changes it.
    fn wants_pause(&self) -> bool {
        false
    }

    /// Acts on `/VERB REST`, if that is a command of the game's own.
    fn command(&mut self, _verb: &str, _rest: &str) -> Option<Result<Vec<Self::Request>, String>> {
        None
    }

    /// Those of its own commands that can be used now.
    fn commands(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// When the time for the present move runs out, if there is a clock.
    fn deadline(&self) -> Option<Instant> {
        None
    }
}

/// What a game is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Others.
    Waiting,
    /// This player.
    MyTurn,
    /// The game is over, and this player can choose to play another.
    Rematch,
    /// Nothing: it is over.
    Over,
}

/// Something that a player can choose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    /// What they type for it.
    pub label: String,
    /// Its column and row in the picture, in any unit, for the arrow keys.
    pub at: (usize, usize),
}

/// What to call the occupant of the table seat `number`. Bots of one name go by their seats.
pub fn distinct_name<'a>(seat: &Seat, number: usize, all: impl IntoIterator<Item = &'a Seat>) -> String {
    let has_namesake = seat.is_bot() && all.into_iter().filter(|other| *other == seat).count() > 1;
    if has_namesake { format!("{} {}", seat.name(), number + 1) } else { seat.name().to_owned() }
}

/// Plays one table, and gives the process's exit code.
pub fn run(view: impl View) -> ExitCode {
    let title = view.title();
    match play(view) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::NotUnderGgz) => {
            eprintln!(
                "This is the {title} client for GGZ. It is not run by hand: `ggz` starts it when you launch or join a table."
            );
            ExitCode::from(2)
        }
        Err(error) => {
            eprintln!("{title}: {}", reason(&error));
            ExitCode::FAILURE
        }
    }
}

fn play(view: impl View) -> Result<(), Error> {
    let mut client = Client::connect()?;
    let channel = client.wait_for_channel()?;
    client.follow_leaving_cost()?;
    client.set_state(State::Playing)?;
    let signals = Signals::catch()?;
    let mut table = Table::new(view, client, channel);
    if is_interactive() {
        full_screen::play(&mut table, &signals)?;
        table.await_explanation(&signals)?;
        write!(io::stdout(), "{}", parting_words(&table))?;
    } else {
        lines::play(&mut table, &signals)?;
        table.await_explanation(&signals)?;
        lines::print_chat(&mut table)?;
    }
    Ok(())
}

/// What stays on the terminal when the full screen has gone. A question would now be out of date.
fn parting_words(table: &Table<impl View>) -> String {
    match table.view.phase() {
        Phase::Over | Phase::Rematch => lines::picture(&table.view, &table.view.status()),
        _ if !table.has_heard => String::new(),
        _ if table.is_finished() => {
            let reason = table.last_announcement.as_deref().unwrap_or_default();
            lines::picture(&table.view, format!("{reason} You are no longer at the table.").trim_start())
        }
        _ => "You have left the table.\n".into(),
    }
}
