//! The commands that take a player to a table.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use ggz_terminal::{SavedModes, Signals, is_interactive, safe};
use ggzcore::lobby::{LeaveReason, Notice, TablePlan};
use ggzcore::{Client, Error, GameSession, Goal, Module, QuickMatch, Resumed, Seat, View};

use crate::cli::{TableCommand, Terms};
use crate::game_clients::GameClients;
use crate::lists::print_lines;
use crate::login::Target;
use crate::muted::Muted;
use crate::seats::{self, SeatChoice};
use crate::{history, waiting, words};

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
        target.remember_with(client);
    }
    // A table that is named by its number may be in no overview.
    if !matches!(command, TableCommand::Join { .. } | TableCommand::Watch { .. }) && target.table.is_none() {
        client.ask_for_overview()?;
    }
    let table = enter_room(client, command, target)?;
    let mut plan = plan(client, command, table)?;
    let muted = Muted::recall();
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
        let mut notices = Vec::new();
        let keep_result =
            |notice: &Notice| notices.extend(matches!(notice, Notice::Recorded(_)).then(|| notice.clone()));
        let played = match goal {
            Ok(Some(goal)) => in_foreground(client, &module, goal, &signals, &muted, keep_result),
            // The player has stopped waiting.
            Ok(None) => Ok(()),
            Err(error) => Err(error),
        };
        let Err(error) = played else { return print_results(client, notices) };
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

/// In a pipe the game's own last lines stay the last.
fn print_results(client: &mut Client, mut notices: Vec<Notice>) -> Result<()> {
    if !is_interactive() {
        return Ok(());
    }
    notices.extend(std::iter::from_fn(|| client.next_notice().ok()?));
    let stored =
        notices.iter().filter_map(|notice| if let Notice::Recorded(stored) = notice { Some(stored) } else { None });
    print_lines(&Vec::from_iter(
        stored.filter_map(|stored| history::summary(stored, &client.view().name)).map(|words| safe(&words)),
    ))
}

/// Gives the table, if that is settled by the way to the room.
fn enter_room(client: &mut Client, command: &TableCommand, target: &Target) -> Result<Option<usize>> {
    let own = client.view().own_tables().first().map(|own| (own.room, own.table));
    let (room, table) = match (command, &target.room, own) {
        (TableCommand::Join { invitation: Some(link), .. }, ..) => {
            return Ok(Some(client.follow_invitation(link.rsplit('/').next().unwrap_or(link))?));
        }
        (_, Some(room), _) => (client.view().find_room(room)?.id, target.table),
        (TableCommand::Join { .. }, None, Some((room, table))) => (room, Some(table)),
        _ => bail!("name a room; `ggz tables` lists the tables in all of them"),
    };
    client.enter(room)?;
    Ok(table)
}

/// Lets a game client have the terminal until it is finished.
pub fn in_foreground(
    client: &mut Client,
    module: &Module,
    goal: Goal,
    signals: &Signals,
    muted: &Muted,
    mut hear: impl FnMut(&Notice),
) -> Result<()> {
    let _modes = SavedModes::save();
    let mut session = GameSession::start(client, module, goal)?;
    session.mute(muted.names());
    let outcome = session.run_while(client, |notice| {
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

/// A launch on the launcher's terms. With none, it is one that any server knows.
pub fn goal_on_terms(
    view: &View,
    choices: &[SeatChoice],
    description: &str,
    terms: &Terms,
    is_private: bool,
) -> Result<Goal> {
    let mut plan = TablePlan::new(description.to_owned(), seats::resolve(choices, view.game()?, &view.name)?);
    plan.options.extend(terms.options.iter().cloned().chain(terms.clock.clone().map(|clock| ("clock".into(), clock))));
    plan.is_private = is_private;
    if plan.options.is_empty() && !is_private { launch_goal(view, choices, description) } else { Ok(Goal::Open(plan)) }
}

/// A table for more than two stays public, so that others can fill it.
pub fn challenge_goal(client: &mut Client, opponent: &str, terms: &Terms) -> Result<Goal> {
    check_clock(client, terms)?;
    let view = client.view();
    let mut choices = seats::for_people(view.game()?);
    *choices.get_mut(1).context("that game is played alone")? = SeatChoice::Other(Seat::Reserved(opponent.to_owned()));
    Ok(match goal_on_terms(view, &choices, "", terms, choices.len() == 2)? {
        Goal::Launch { description, seats } => Goal::Open(TablePlan::new(description, seats)),
        goal => goal,
    })
}

/// The referee would only say so in the table's chat, and play on with its usual clock.
fn check_clock(client: &mut Client, terms: &Terms) -> Result<()> {
    let (Some(clock), Some(room)) = (&terms.clock, client.view().room) else { return Ok(()) };
    let clocks = client.about(room)?.clocks;
    ensure!(!clocks.is_empty(), "no clock can be chosen in this room");
    ensure!(clocks.contains(clock), "the clock can be {}, and not {clock}", clocks.join(", "));
    Ok(())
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

fn plan(client: &mut Client, command: &TableCommand, table_in_uri: Option<usize>) -> Result<Plan> {
    if let TableCommand::Launch { terms, .. } = command {
        check_clock(client, terms)?;
    }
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
        TableCommand::Launch { seats, description, private, terms, .. } => {
            let choices = if seats.is_empty() { &seats::for_people(game) } else { seats };
            goal_on_terms(view, choices, description, terms, *private)?
        }
        TableCommand::Challenge { opponent, terms, .. } => challenge_goal(client, opponent, terms)?,
        TableCommand::Join { table, .. } => {
            let first = view.tables.values().find(|table| table.seat_for(&view.name).is_some()).map(|table| table.id);
            Goal::Join(table.or(table_in_uri).or(first).context("no table in that room has a seat for you")?)
        }
        TableCommand::Watch { table, .. } => watch_goal(view, table.or(table_in_uri))?,
    }))
}

pub fn watch_goal(view: &View, table: Option<usize>) -> Result<Goal> {
    let game = view.game()?;
    ensure!(game.spectators, "{} does not allow spectators", game.name);
    table.or(view.tables.keys().next().copied()).map(Goal::Watch).context("there is no table in that room")
}
