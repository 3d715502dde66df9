//! The commands that take a player to a table.

use std::time::Duration;

use anyhow::{Context, Result};
use ggz_terminal::{SavedModes, Signals, is_interactive};
use ggzcore::lobby::{LeaveReason, Notice};
use ggzcore::{Client, Error, GameSession, Goal, Module, Resumed, TableState, View};

use crate::cli::TableCommand;
use crate::game_clients::GameClients;
use crate::login::Target;
use crate::seats::{self, Wish};
use crate::words;

/// How soon a signal is noticed while reconnecting.
const TICK: Duration = Duration::from_millis(100);

pub fn run(client: &mut Client, command: &TableCommand, target: &Target, game_clients: &GameClients) -> Result<()> {
    if is_interactive() {
        target.remember();
    }
    let room = target.room.as_deref().context("name a room; `ggz tables` lists the tables in all of them")?;
    client.enter(client.view().find_room(room)?.id)?;
    let mut goal = goal(client.view(), command, target.table)?;
    let (signals, mut has_been_at_table) = (Signals::catch()?, false);
    loop {
        let module =
            game_clients.choose(client.view().game()?, |problem| eprintln!("ggz: {}", words::sentence(&problem)))?;
        let Err(error) = in_foreground(client, &module, goal, &signals, |_| {}) else { return Ok(()) };
        let view = client.view();
        if view.left_because == Some(LeaveReason::GameOver) && error.downcast_ref().is_some_and(Error::is_fatal) {
            // The game is over, and the connection was needed for nothing else.
            return Ok(());
        }
        has_been_at_table = view.table.is_some() || has_been_at_table && view.left_because.is_none();
        let Some(mut reconnection) = has_been_at_table.then(|| target.reconnect(client, &error)).flatten() else {
            return Err(error);
        };
        eprintln!("ggz: {}", words::reconnecting(&error, target.patience));
        let Resumed { client: new, goal: way_back, .. } = loop {
            match reconnection.wait(TICK) {
                Some(outcome) => break outcome?,
                None if signals.asked_to_stop() => return Ok(()),
                None => {}
            }
        };
        target.note_tls(&new);
        *client = new;
        goal = way_back?.ok_or(Error::PlaceLost)?;
        eprintln!("ggz: {}", words::RECONNECTED);
    }
}

/// Lets a game client have the terminal until it is finished.
pub fn in_foreground(
    client: &mut Client,
    module: &Module,
    goal: Goal,
    signals: &Signals,
    mut hear: impl FnMut(&Notice),
) -> Result<()> {
    let _modes = SavedModes::save();
    let outcome = GameSession::start(client, module, goal)?.run_while(client, |notice| {
        notice.into_iter().for_each(&mut hear);
        !signals.asked_to_stop()
    });
    // Ctrl-C reaches the game too, and what it does then is no failure.
    Ok(if signals.asked_to_stop() { Ok(()) } else { outcome }?)
}

pub fn launch_goal(view: &View, wishes: &[Wish], description: &str) -> Result<Goal> {
    Ok(Goal::Launch { description: description.to_owned(), seats: seats::resolve(wishes, view.game()?, &view.name)? })
}

fn goal(view: &View, command: &TableCommand, table_in_uri: Option<usize>) -> Result<Goal> {
    let game = view.game()?;
    let with_a_seat = || view.tables.values().filter(|table| table.seat_for(&view.name).is_some());
    match command {
        TableCommand::Play { bot: Some(bot), .. } => launch_goal(view, &seats::against_bots(game, bot)?, ""),
        TableCommand::Play { bot: None, .. } => {
            let waiting = with_a_seat().find(|table| table.state == TableState::Waiting).map(|table| table.id);
            table_in_uri
                .or(waiting)
                .map_or_else(|| launch_goal(view, &seats::for_people(game), ""), |table| Ok(Goal::Join(table)))
        }
        TableCommand::Launch { seats, description, .. } if seats.is_empty() => {
            launch_goal(view, &seats::for_people(game), description)
        }
        TableCommand::Launch { seats, description, .. } => launch_goal(view, seats, description),
        TableCommand::Join { table, .. } => {
            let first = with_a_seat().next().map(|table| table.id);
            table.or(table_in_uri).or(first).map(Goal::Join).context("no table in that room has a seat for you")
        }
        TableCommand::Watch { table, .. } => watch_goal(view, table.or(table_in_uri)),
    }
}

pub fn watch_goal(view: &View, table: Option<usize>) -> Result<Goal> {
    let game = view.game()?;
    anyhow::ensure!(game.spectators, "{} does not allow spectators", game.name);
    table.or(view.tables.keys().next().copied()).map(Goal::Watch).context("there is no table in that room")
}
