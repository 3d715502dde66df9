//! The lobby's running text, and the commands that can be typed into it.

use std::collections::VecDeque;

use anyhow::{Result, bail};
use ggz_terminal::safe;
use ggzcore::lobby::{AdminAction, ChatKind, Notice, Permissions, Request};
use ratatui::style::Style;

const MAX_LINES: usize = 1000;

#[derive(Default)]
pub struct Log {
    /// Safe to show.
    pub lines: VecDeque<(Style, String)>,
    /// How many rows the user has scrolled back.
    pub scrolled: usize,
}

impl Log {
    /// `me` is the user's name.
    pub fn hear(&mut self, notice: &Notice, me: &str) {
        match notice {
            Notice::Recorded(stored) => {
                if let Some(summary) = crate::history::summary(stored, me) {
                    self.note(summary);
                }
            }
            Notice::Chat { kind, from, text } => {
                let (style, line) = match kind {
                    ChatKind::Private => (Style::new().magenta(), format!("{from} to you: {text}")),
                    ChatKind::Beep => (Style::new().magenta(), format!("{from} beeps you.")),
                    ChatKind::Announce => (Style::new().yellow().bold(), format!("{from} announces: {text}")),
                    ChatKind::Table => (Style::new().green(), format!("{from} at the table: {text}")),
                    _ => (Style::new(), format!("{from}: {text}")),
                };
                self.add(style, &line);
            }
            Notice::Motd { text, .. } => {
                for line in text.lines() {
                    self.add(Style::new().cyan(), &without_colours(line));
                }
            }
            _ => {}
        }
    }

    pub fn note(&mut self, text: String) {
        self.add(Style::new().dim(), &text);
    }

    pub fn call(&mut self, text: &str) {
        self.add(Style::new().green().bold(), text);
    }

    pub fn error(&mut self, text: String) {
        self.add(Style::new().red().bold(), &text);
    }

    fn add(&mut self, style: Style, text: &str) {
        if self.lines.len() == MAX_LINES {
            self.lines.pop_front();
        }
        self.lines.push_back((style, safe(text)));
    }
}

/// The request for a line that was typed, and what to note once the server has accepted it.
pub fn parse(line: &str) -> Result<(Request, Option<String>)> {
    let chat =
        |kind, to: Option<&str>, text: &str| Request::Chat { kind, to: to.map(str::to_owned), text: text.to_owned() };
    let Some(command) = line.strip_prefix('/') else { return Ok((chat(ChatKind::Normal, None, line), None)) };
    let (verb, all) = first_word(command);
    let (name, rest) = first_word(all);
    let done = Some(format!("Done: /{verb} {name}"));
    Ok(match (verb, AdminAction::from_keyword(verb)) {
        ("msg", _) if !rest.is_empty() => {
            (chat(ChatKind::Private, Some(name), rest), Some(format!("You to {name}: {rest}")))
        }
        ("beep", _) if !name.is_empty() => (chat(ChatKind::Beep, Some(name), ""), done),
        ("table", _) if !all.is_empty() => (chat(ChatKind::Table, None, all), None),
        ("announce", _) if !all.is_empty() => (chat(ChatKind::Announce, None, all), None),
        ("grant" | "revoke", _) => {
            let Some(permission) = Permissions::from_keyword(rest) else {
                bail!("the permissions are {}", Permissions::all().keywords().collect::<Vec<_>>().join(", "));
            };
            (
                Request::SetPermission {
                    player: name.to_owned(),
                    permission: Some(permission),
                    granted: verb == "grant",
                },
                done,
            )
        }
        (_, action @ Some(_)) if !name.is_empty() => {
            let reason = Some(if rest.is_empty() { "A host has removed you." } else { rest }.to_owned());
            (Request::Admin { action, player: name.to_owned(), reason }, done)
        }
        _ => bail!("that is no whole command; press Esc and then ? for the list"),
    })
}

pub fn first_word(text: &str) -> (&str, &str) {
    text.split_once(' ').map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// The server leaves `%c0` to `%c9` and `%%` to the client.
fn without_colours(line: &str) -> String {
    let pieces = line
        .split("%%")
        .map(|piece| (0..10).fold(piece.to_owned(), |text, colour| text.replace(&format!("%c{colour}"), "")));
    pieces.collect::<Vec<_>>().join("%")
}
