//! `ggz replay`: a finished match, step by step.

use std::io;
use std::os::fd::AsFd;

use anyhow::{Context, Result, ensure};
use ggz_json::{Frame, Names};
use ggz_terminal::ratatui::crossterm::event::KeyCode;
use ggz_terminal::ratatui::layout::{Constraint, Layout};
use ggz_terminal::ratatui::text::Line;
use ggz_terminal::ratatui::widgets::Paragraph;
use ggz_terminal::{Screen, Signals, framed, key_hints, safe};
use ggzcore::Client;
use ggzcore::lobby::StoredMatch;
use serde_json::Value;

use crate::history::{is_person_called, to_json};
use crate::lists::{print_json, print_lines};

struct Replay {
    about: StoredMatch,
    frames: Vec<Frame>,
    names: Names,
    /// Whose views are shown. None is a spectator.
    seat: Option<usize>,
}

/// What is made of a replay.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Steps,
    Json,
    Transcript,
}

pub fn show(client: &mut Client, number: Option<usize>, seat: Option<usize>, form: Form) -> Result<()> {
    let me = client.view().name.clone();
    let number = match number {
        Some(number) => number,
        None => client.matches(&me)?.first().with_context(|| format!("{me} has finished no match here"))?.id,
    };
    let (about, text) = client.replay(number)?;
    ensure!(about.pages > 0, "match {number} has no replay: {} did not keep one", about.result.game);
    if form == Form::Json {
        let mut whole = to_json(&about, &me);
        whole["steps"] = text.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()).collect();
        return print_json(&whole);
    }
    let players = &about.result.players;
    ensure!(seat.is_none_or(|seat| (1..=players.len()).contains(&seat)), "the match had seats 1 to {}", players.len());
    let replay = Replay {
        frames: text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect(),
        names: Names(players.iter().map(|player| player.name.clone()).collect()),
        seat: seat.map(|seat| seat - 1).or(players.iter().position(|player| is_person_called(player, &me))),
        about,
    };
    ensure!(!replay.frames.is_empty(), "the replay of match {number} cannot be read");
    if form == Form::Transcript {
        let file = Frame::transcript(&replay.frames, &replay.names);
        let file =
            file.with_context(|| format!("{} has no file format; --json gives its steps", replay.about.result.game))?;
        return print_lines(&file.lines().map(str::to_owned).collect::<Vec<_>>());
    }
    if ggz_terminal::is_interactive() { replay.browse() } else { replay.print() }
}

impl Replay {
    fn print(&self) -> Result<()> {
        let mut lines = Vec::new();
        for (step, frame) in self.frames.iter().enumerate() {
            lines.push(format!("Step {step}"));
            lines.extend(frame.draw(self.seat, &self.names).iter().map(|line| line.to_string().trim_end().to_owned()));
            lines.push(String::new());
        }
        lines.push(self.result());
        print_lines(&lines)
    }

    fn browse(mut self) -> Result<()> {
        let (signals, mut screen, stdin) = (Signals::catch()?, Screen::open()?, io::stdin());
        let (mut step, last) = (0, self.frames.len() - 1);
        while !signals.asked_to_stop() {
            screen.draw(|frame| {
                let [main, status, keys] =
                    Layout::vertical([Constraint::Fill(1), 1.into(), 1.into()]).areas(frame.area());
                let picture = Paragraph::new(self.frames[step].draw(self.seat, &self.names));
                frame.render_widget(picture.block(framed(&self.about.result.game)), main);
                let viewer = self.seat.map_or("a spectator", |seat| self.names.of(seat));
                let ending = if step == last { self.result() } else { String::new() };
                frame.render_widget(
                    Line::from(safe(&format!(" Step {step} of {last}, as {viewer} saw it. {ending}"))),
                    status,
                );
                frame.render_widget(
                    key_hints(&[("← →", "step"), ("Home End", "jump"), ("Tab", "another's view"), ("Esc", "leave")]),
                    keys,
                );
            })?;
            match screen.next_key()?.map(|key| key.code) {
                None => {
                    signals.wait(&[stdin.as_fd()])?;
                }
                Some(KeyCode::Left | KeyCode::Up) => step = step.saturating_sub(1),
                Some(KeyCode::Right | KeyCode::Down | KeyCode::Enter | KeyCode::Char(' ')) => step = last.min(step + 1),
                Some(KeyCode::Home) => step = 0,
                Some(KeyCode::End) => step = last,
                Some(KeyCode::Tab) => {
                    self.seat = Some(self.seat.map_or(0, |seat| seat + 1)).filter(|&seat| seat < self.names.0.len())
                }
                Some(KeyCode::Esc | KeyCode::Char('q' | 'c')) => break,
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn result(&self) -> String {
        let parts =
            self.about.result.players.iter().map(|player| format!("{}: {}", player.name, player.outcome.keyword()));
        parts.collect::<Vec<_>>().join(", ")
    }
}
