//! What the keys do.

use anyhow::{Context, Result, ensure};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ggz_terminal::Field;
use ggzcore::lobby::TableInfo;
use ggzcore::{Error, Goal};

use super::dialogs::Dialog;
use super::{Lobby, Pane, chat};
use crate::{lists, play, words};

const PANES: [Pane; 4] = [Pane::Rooms, Pane::Tables, Pane::Players, Pane::Chat];
const SCROLL_ROWS: usize = 5;

impl Lobby {
    pub(super) fn press(&mut self, key: KeyEvent) -> Result<()> {
        match (key.code, &mut self.dialog) {
            (KeyCode::Char('c'), _) if key.modifiers.contains(KeyModifiers::CONTROL) => self.quitting = true,
            (KeyCode::Esc, _) if self.reconnection.is_some() => {
                self.reconnection = None;
                self.dialog = Some(Dialog::login(&self.target));
            }
            _ if self.reconnection.is_some() => {}
            (KeyCode::Esc, Some(_)) => {
                self.dialog = None;
                // Without a connection, nothing is behind the login dialog.
                self.quitting = self.client.is_none();
            }
            (KeyCode::Enter, Some(_)) => self.submit()?,
            (_, Some(dialog)) if dialog.is_form() => dialog.press(key),
            (_, Some(_)) => self.dialog = None,
            (KeyCode::Tab, None) => self.focus = PANES[(self.focus as usize + 1) % PANES.len()],
            (KeyCode::BackTab, None) => self.focus = PANES[(self.focus as usize + PANES.len() - 1) % PANES.len()],
            (KeyCode::PageUp, None) => self.log.scrolled += SCROLL_ROWS,
            (KeyCode::PageDown, None) => self.log.scrolled = self.log.scrolled.saturating_sub(SCROLL_ROWS),
            (_, None) if self.focus == Pane::Chat => self.press_in_chat(key)?,
            (code, None) => self.press_in_list(code)?,
        }
        Ok(())
    }

    /// The keys that matter where the user is.
    pub(super) fn key_hints(&self) -> &'static [(&'static str, &'static str)] {
        match (&self.dialog, self.focus) {
            _ if self.reconnection.is_some() => &[("Esc", "stop reconnecting"), ("Ctrl-C", "quit")],
            (Some(_), _) if self.client.is_none() => {
                &[("Enter", "log in"), ("↑↓", "row"), ("←→", "change"), ("Esc", "quit")]
            }
            (Some(dialog), _) if dialog.is_form() => {
                &[("Enter", "go ahead"), ("↑↓", "row"), ("←→", "change"), ("Esc", "cancel")]
            }
            (Some(_), _) => &[("Esc", "close")],
            (None, Pane::Rooms | Pane::Tables | Pane::Players) if self.wait.is_some() => {
                &[("Esc", "stop waiting"), ("b", "bots"), ("t", "talk"), ("Tab", "pane"), ("?", "help"), ("q", "quit")]
            }
            (None, Pane::Rooms) => &[
                ("↑↓", "choose"),
                ("Enter", "enter"),
                ("Tab", "pane"),
                ("t", "talk"),
                ("a", "account"),
                ("?", "help"),
                ("q", "quit"),
            ],
            (None, Pane::Tables) => &[
                ("Enter", "join"),
                ("m", "match"),
                ("n", "new"),
                ("b", "bots"),
                ("w", "watch"),
                ("h", "host"),
                ("Tab", "pane"),
                ("?", "help"),
                ("q", "quit"),
            ],
            (None, Pane::Players) => &[
                ("Enter", "write to"),
                ("r", "rankings"),
                ("Tab", "pane"),
                ("t", "talk"),
                ("?", "help"),
                ("q", "quit"),
            ],
            (None, Pane::Chat) => &[("Enter", "send"), ("PgUp", "scroll"), ("Tab", "pane"), ("Esc", "stop talking")],
        }
    }

    fn press_in_chat(&mut self, key: KeyEvent) -> Result<()> {
        match key.code {
            KeyCode::Esc => self.focus = if self.view()?.game().is_ok() { Pane::Tables } else { Pane::Rooms },
            KeyCode::Enter if !self.input.text().trim().is_empty() => {
                let line = self.input.text().trim().to_owned();
                if !self.obey_personal(&line)? {
                    let (request, note) = chat::parse(&line)?;
                    self.client()?.request(&request)?;
                    if let Some(note) = note {
                        self.log.note(note);
                    }
                }
                self.input = Field::default();
                self.log.scrolled = 0;
            }
            _ => self.input.press(key),
        }
        Ok(())
    }

    fn press_in_list(&mut self, code: KeyCode) -> Result<()> {
        let row = self.selected[self.focus as usize];
        match code {
            // Drawing keeps the selection inside the list.
            KeyCode::Up | KeyCode::Char('k') => self.selected[self.focus as usize] = row.saturating_sub(1),
            KeyCode::Down | KeyCode::Char('j') => self.selected[self.focus as usize] = row + 1,
            KeyCode::Left => self.focus = PANES[(self.focus as usize).saturating_sub(1)],
            KeyCode::Right => self.focus = PANES[(self.focus as usize + 1).min(Pane::Players as usize)],
            KeyCode::Enter => self.open_selected(row)?,
            KeyCode::Char('n') => {
                let (game, room) = (self.view()?.game()?.clone(), self.view()?.room.ok_or(Error::NoGame)?);
                let clocks = if self.client()?.is_personal() { self.client()?.about(room)?.clocks } else { Vec::new() };
                self.dialog = Some(Dialog::launch(&game, clocks));
            }
            KeyCode::Char('m') => self.find_match()?,
            KeyCode::Esc => self.stop_waiting()?,
            KeyCode::Char('b') => self.play_with_bots()?,
            KeyCode::Char('w') => self.start_game(play::watch_goal(self.view()?, Some(self.selected_table()?.id))?)?,
            KeyCode::Char('h') => self.dialog = Some(Dialog::host(self.selected_table()?)),
            KeyCode::Char('r') => {
                let view = self.view()?;
                let game = view.game()?.name.clone();
                let room = view.room.and_then(|id| view.rooms.get(&id)).ok_or(Error::NoGame)?.clone();
                let rankings = lists::rankings(self.client()?, &room)?;
                self.dialog = Some(Dialog::rankings(&game, &rankings, self.view()?));
            }
            KeyCode::Char('g') => self.dialog = Some(Dialog::own_tables(self.view()?)),
            KeyCode::Char('i') => {
                let (game, room) = (self.view()?.game()?.name.clone(), self.view()?.room.ok_or(Error::NoGame)?);
                self.dialog =
                    Some(Dialog::message(format!("How to play {game}"), &words::rules(&self.client()?.about(room)?)));
            }
            KeyCode::Char('t') => self.focus = Pane::Chat,
            KeyCode::Char('/') => {
                self.focus = Pane::Chat;
                self.input = Field::new("/");
            }
            KeyCode::Char('a') => self.dialog = Some(Dialog::login(&self.target)),
            KeyCode::Char('?') | KeyCode::F(1) => self.dialog = Some(Dialog::help()),
            KeyCode::Char('q') => self.quitting = true,
            _ => {}
        }
        Ok(())
    }

    fn open_selected(&mut self, row: usize) -> Result<()> {
        let view = self.view()?;
        match self.focus {
            Pane::Rooms => match view.rooms.keys().nth(row) {
                Some(&room) => self.enter(room),
                None => Ok(()),
            },
            Pane::Tables => {
                let table = self.selected_table()?;
                ensure!(table.seat_for(&view.name).is_some(), "the table is full");
                self.start_game(Goal::Join(table.id))
            }
            Pane::Players | Pane::Chat => {
                let name = view.players.keys().nth(row).context("nobody is here")?;
                self.input = Field::new(format!("/msg {name} "));
                self.focus = Pane::Chat;
                Ok(())
            }
        }
    }

    fn selected_table(&self) -> Result<&TableInfo> {
        let view = self.view()?;
        view.game()?;
        view.tables
            .values()
            .nth(self.selected[Pane::Tables as usize])
            .context("there is no table here yet; n launches one")
    }
}
