//! A game in a pipe: it prints each new picture, and reads a line whenever it is the player's turn.

use std::io::{self, Write};
use std::os::fd::AsFd;

use ggzmod::Error;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::table::Table;
use super::{Phase, View};
use crate::{Signals, safe};

pub fn play(table: &mut Table<impl View>, signals: &Signals) -> Result<(), Error> {
    let (stdin, mut out) = (io::stdin(), io::stdout());
    let (mut shown, mut typed) = (String::new(), Vec::new());
    while !signals.asked_to_stop() {
        while !table.is_finished() && table.hear_next()? && !table.view.wants_pause() {}
        print_chat(table)?;
        let now = picture(&table.view, &table.view.status());
        if table.has_heard && now != shown {
            write!(out, "{now}")?;
            if let Some(clock) = table.clock() {
                writeln!(out, "{clock}")?;
            }
            shown = now;
        }
        // A script's input was not written with a second game in mind.
        if table.is_finished() || table.view.phase() == Phase::Rematch {
            break;
        }
        if table.view.wants_pause() && table.hear_next()? {
            continue;
        }
        let mut fds = table.descriptors();
        if table.view.phase() == Phase::MyTurn {
            match read_line(&mut typed)? {
                Typed::Line(line) => {
                    act_on(table, &line)?;
                    continue;
                }
                Typed::End => {
                    writeln!(out, "There is no more input, so you leave the table.")?;
                    if let Some(warning) = table.client.leaving_cost().warning() {
                        writeln!(out, "{warning}")?;
                    }
                    break;
                }
                Typed::NotYet => fds.push(stdin.as_fd()),
            }
        }
        signals.wait(&fds)?;
    }
    Ok(())
}

pub fn print_chat(table: &mut Table<impl View>) -> io::Result<()> {
    for line in table.chat.drain(..) {
        writeln!(io::stdout(), "{line}")?;
    }
    Ok(())
}

/// The game's picture with a sentence under it, as plain text.
pub fn picture(view: &impl View, sentence: &str) -> String {
    let lines = view.draw(None).into_iter().map(|line| line.to_string()).chain([sentence.to_owned()]);
    lines.fold("\n".to_owned(), |text, line| text + safe(&line).trim_end() + "\n")
}

fn act_on(table: &mut Table<impl View>, line: &str) -> Result<(), Error> {
    // An empty line takes the first choice, as Enter does on the full screen.
    if line.trim().is_empty()
        && let Some((words, requests)) = table.view.choose_first()
    {
        table.send(&requests);
        return Ok(writeln!(io::stdout(), "> {}", safe(&words))?);
    }
    let choices = table.view.choices();
    let line = match choices.first() {
        Some(first) if line.trim().is_empty() => &first.label,
        _ => line,
    };
    writeln!(io::stdout(), "> {}", safe(line))?;
    if let Err(cause) = table.choose(line) {
        writeln!(io::stdout(), "{cause}")?;
    }
    Ok(())
}

enum Typed {
    Line(String),
    NotYet,
    End,
}

/// Reads byte by byte, because bytes in a buffer would not wake `poll`.
fn read_line(typed: &mut Vec<u8>) -> io::Result<Typed> {
    let stdin = io::stdin();
    while poll(&mut [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO).is_ok_and(|ready| ready > 0) {
        let mut byte = [0];
        match (nix::unistd::read(&stdin, &mut byte)?, byte) {
            (0, _) if typed.is_empty() => return Ok(Typed::End),
            (0, _) | (_, [b'\n']) => {
                return Ok(Typed::Line(String::from_utf8_lossy(&std::mem::take(typed)).trim_end().to_owned()));
            }
            _ => typed.extend(byte),
        }
    }
    Ok(Typed::NotYet)
}
