//! The wait of `ggz play` for others: a screen on a terminal, or lines in a pipe.

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::time::Instant;

use anyhow::Result;
use crossterm::event::{KeyCode, KeyModifiers};
use ggz_terminal::{Screen, Signals, is_interactive, key_hints, safe};
use ggzcore::{Client, Goal, MatchProgress, QuickMatch};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout};
use ratatui::style::Stylize;
use ratatui::text::{Line, Text};

use crate::words;

/// So that a flood of chat cannot keep the keys from being read.
const NOTICES_PER_STEP: usize = 500;

/// Waits until the player is seated, or gives none if they stop waiting.
pub fn for_a_match(client: &mut Client, seats: Option<usize>, signals: &Signals) -> Result<Option<Goal>> {
    let mut wait = QuickMatch::start(client, seats)?;
    let goal =
        if is_interactive() { on_screen(client, &mut wait, signals) } else { in_lines(client, &mut wait, signals) }?;
    if goal.is_none() {
        wait.cancel(client)?;
        writeln!(io::stdout(), "{}", words::STOPPED_WAITING)?;
    }
    Ok(goal)
}

/// Standard input is left alone, since it holds the moves.
fn in_lines(client: &mut Client, wait: &mut QuickMatch, signals: &Signals) -> Result<Option<Goal>> {
    let mut shown = None;
    while !signals.asked_to_stop() {
        if let Some(goal) = listen(client, wait)? {
            return Ok(Some(goal));
        }
        if let Some(progress) = wait.progress()
            && shown != Some(progress)
        {
            shown = Some(progress);
            let advice = if progress.bots_offered { " With --bot you would play against bots at once." } else { "" };
            writeln!(io::stdout(), "{}{advice}", words::waiting(Some(progress)))?;
        }
        signals.wait(&[client.as_fd()])?;
    }
    Ok(None)
}

fn on_screen(client: &mut Client, wait: &mut QuickMatch, signals: &Signals) -> Result<Option<Goal>> {
    let mut screen = Screen::open()?;
    let stdin = io::stdin();
    let since = Instant::now();
    let view = client.view();
    let room = view.room.and_then(|room| view.rooms.get(&room)).map_or("", |room| &room.name);
    let title = format!(" {} at {}: {room}", view.name, client.greeting().name);
    while !signals.asked_to_stop() {
        if let Some(goal) = listen(client, wait)? {
            return Ok(Some(goal));
        }
        screen.draw(|frame| draw(frame, &title, wait.progress(), since))?;
        match screen.next_key()?.map(|key| (key.code, key.modifiers)) {
            Some((KeyCode::Esc | KeyCode::Char('q'), _) | (KeyCode::Char('c'), KeyModifiers::CONTROL)) => break,
            Some((KeyCode::Enter, _)) if wait.progress().is_some_and(|progress| progress.bots_offered) => {
                wait.accept_bots(client)?
            }
            Some(_) => {}
            None => {
                signals.wait(&[client.as_fd(), stdin.as_fd()])?;
            }
        }
    }
    Ok(None)
}

fn listen(client: &mut Client, wait: &mut QuickMatch) -> Result<Option<Goal>> {
    for _ in 0..NOTICES_PER_STEP {
        let notice = client.next_notice()?;
        if let Some(notice) = &notice {
            wait.hear(notice);
        }
        // After each one, so that what is said at the table is left for the game.
        let goal = wait.step(client)?;
        if goal.is_some() || notice.is_none() {
            return Ok(goal);
        }
    }
    Ok(None)
}

fn draw(frame: &mut Frame<'_>, title: &str, progress: Option<MatchProgress>, since: Instant) {
    let [top, middle, bottom] = Layout::vertical([1.into(), Constraint::Fill(1), 1.into()]).areas(frame.area());
    let (offer, keys): (_, &[_]) = match progress {
        Some(progress) if progress.bots_offered => (
            "Bots can fill the table: press Enter, or wait on.",
            &[("Enter", "play with bots"), ("Esc", "stop waiting")],
        ),
        _ => ("", &[("Esc", "stop waiting")]),
    };
    let seconds = since.elapsed().as_secs();
    let lines = [
        Line::from(words::waiting(progress)).bold(),
        Line::from(format!("{}:{:02}", seconds / 60, seconds % 60)).dim(),
        Line::default(),
        Line::from(offer).green(),
    ];
    frame.render_widget(Line::from(safe(title)).reversed().bold(), top);
    frame.render_widget(Text::from_iter(lines).centered(), middle.centered_vertically(4.into()));
    frame.render_widget(key_hints(keys), bottom);
}
