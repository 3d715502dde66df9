//! The commands that take a player to a table.

use std::time::Duration;

use anyhow::{Context, Result};
use ggz_terminal::{SavedModes, Signals, is_interactive};
use ggzcore::lobby::{LeaveReason, Notice};
use ggzcore::{Client, Error, GameSession, Goal, Module, QuickMatch, Resumed, Seat, View};

use crate::cli::TableCommand;
use crate::game_clients::GameClients;
use crate::login::Target;
use crate::seats::{self, SeatChoice};
use crate::{waiting, words};

/// How soon a signal is noticed while reconnecting.
const TICK: Duration = Duration::from_millis(100);

/// How the player gets to a table.
#[derive(Clone)]
pub enum Plan {
    Go(Goal),
    /// A quick match, for this many seats.
    Wait(Option<usize>),
}

pub fn run(client: &mut Client, command: &TableCommand, target: &Target, game_clients: &GameClients) -> Result<()> {
    if is_interactive() {
        target.remember();
    }
    let room = target.room.as_deref().context("name a room; `ggz tables` lists the tables in all of them")?;
    // A table that is named by its number may be in no overview.
    if matches!(command, TableCommand::Play { .. } | TableCommand::Launch { .. }) && target.table.is_none() {
        client.ask_for_overview()?;
    }
    client.enter(client.view().find_room(room)?.id)?;
    let mut plan = plan(client, command, target.table)?;
    let signals = Signals::catch()?;
    let mut has_been_at_table = false;
    loop {
        let module =
            game_clients.choose(client.view().game()?, |problem| eprintln!("ggz: {}", words::sentence(&problem)))?;
        let goal = match plan.clone() {
            Plan::Go(goal) => Ok(Some(goal)),
            Plan::Wait(seats) => waiting::for_a_match(client, seats, &signals),
        };
        let was_waiting = goal.is_err();
        let played = match goal {
            Ok(Some(goal)) => in_foreground(client, &module, goal, &signals, |_| {}),
            // The player has stopped waiting.
            Ok(None) => Ok(()),
            Err(error) => Err(error),
        };
        let Err(error) = played else { return Ok(()) };
        let view = client.view();
        if view.left_because == Some(LeaveReason::GameOver) && error.downcast_ref().is_some_and(Error::is_fatal) {
            // The game is over, and the connection was needed for nothing else.
            return Ok(());
        }
        // The game can speak before the news of the seat has come, so that is no reason to give up.
        let is_on_the_way = was_waiting || !has_been_at_table && view.table.is_none() && view.left_because.is_none();
        has_been_at_table = view.table.is_some() || has_been_at_table && view.left_because.is_none();
        if !has_been_at_table && !is_on_the_way {
            return Err(error);
        }
        let Some(mut reconnection) = target.reconnect(client, &error) else { return Err(error) };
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
        match way_back? {
            Some(goal) => plan = Plan::Go(goal),
            None if is_on_the_way => {}
            None => return Err(Error::PlaceLost.into()),
        }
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
        if let Some(notice) = notice {
            hear(notice);
        }
        !signals.asked_to_stop()
    });
    // Ctrl-C reaches the game too, and what it does then is no failure.
    if signals.asked_to_stop() {
        return Ok(());
    }
    Ok(outcome?)
}

pub fn launch_goal(view: &View, choices: &[SeatChoice], description: &str) -> Result<Goal> {
    Ok(Goal::Launch { description: description.to_owned(), seats: seats::resolve(choices, view.game()?, &view.name)? })
}

/// A game with whoever else wants one. Without quick match, that is a waiting table or else a new one.
pub fn with_people(client: &Client, size: Option<usize>) -> Result<Plan> {
    let (view, game) = (client.view(), client.view().game()?);
    let choices = size.map_or_else(|| Ok(seats::for_people(game)), |size| seats::of_size(game, size, Seat::Open))?;
    if QuickMatch::is_offered(client) {
        return Ok(Plan::Wait(size));
    }
    Ok(Plan::Go(match QuickMatch::waiting_table(view, size) {
        Some(table) => Goal::Join(table),
        None => launch_goal(view, &choices, "")?,
    }))
}

fn plan(client: &Client, command: &TableCommand, table_in_uri: Option<usize>) -> Result<Plan> {
    let (view, game) = (client.view(), client.view().game()?);
    Ok(Plan::Go(match command {
        TableCommand::Play { bot: Some(bot), seats: None, .. } => {
            launch_goal(view, &seats::against_bots(game, bot)?, "")?
        }
        TableCommand::Play { bot: Some(bot), seats: Some(size), .. } => {
            launch_goal(view, &seats::of_size(game, *size, Seat::Bot(bot.clone()))?, "")?
        }
        TableCommand::Play { bot: None, seats, .. } => match table_in_uri {
            Some(table) => Goal::Join(table),
            None => return with_people(client, *seats),
        },
        TableCommand::Launch { seats, description, .. } if seats.is_empty() => {
            launch_goal(view, &seats::for_people(game), description)?
        }
        TableCommand::Launch { seats, description, .. } => launch_goal(view, seats, description)?,
        TableCommand::Join { table, .. } => {
            let first = view.tables.values().find(|table| table.seat_for(&view.name).is_some()).map(|table| table.id);
            Goal::Join(table.or(table_in_uri).or(first).context("no table in that room has a seat for you")?)
        }
        TableCommand::Watch { table, .. } => watch_goal(view, table.or(table_in_uri))?,
    }))
}

pub fn watch_goal(view: &View, table: Option<usize>) -> Result<Goal> {
    let game = view.game()?;
    anyhow::ensure!(game.spectators, "{} does not allow spectators", game.name);
    table.or(view.tables.keys().next().copied()).map(Goal::Watch).context("there is no table in that room")
}
