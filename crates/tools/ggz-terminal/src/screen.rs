//! Taking over the terminal, and giving it back whatever happens.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use crossterm::event::{self, Event, KeyEvent, KeyEventKind};
use crossterm::{cursor, execute, style, terminal};
use nix::sys::termios::{self, SetArg, Termios};
use ratatui::{DefaultTerminal, Frame};

/// Whether a person is at a terminal that can show a full screen.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

/// The whole terminal, in raw mode. Dropping this, or a panic, gives it back as it was.
pub struct Screen(DefaultTerminal);

impl Screen {
    /// Takes over the terminal.
    pub fn open() -> io::Result<Self> {
        let opened = ratatui::try_init();
        if opened.is_err() {
            // Raw mode may be on by now. The first error is the one worth telling.
            let _ = ratatui::try_restore();
        }
        opened.map(Self)
    }

    /// Shows what `draw` draws. Only what has changed is written.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.0.draw(draw).map(drop)
    }

    /// Rings the terminal's bell.
    pub fn ring(&mut self) -> io::Result<()> {
        io::stdout().write_all(b"\x07").and_then(|()| io::stdout().flush())
    }

    /// The next key that has been pressed, without waiting for one.
    pub fn next_key(&mut self) -> io::Result<Option<KeyEvent>> {
        // With no time at all, crossterm would not even look.
        while event::poll(Duration::from_millis(1))? {
            match event::read()? {
                Event::Key(key) if key.kind != KeyEventKind::Release => return Ok(Some(key)),
                _ => {}
            }
        }
        Ok(None)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        // This fails only if the terminal has gone.
        let _ = ratatui::try_restore().and(self.0.show_cursor());
    }
}

/// The terminal's modes before another program gets it. Dropping this puts them back, since that
/// program may have died without doing so.
pub struct SavedModes(Option<Termios>);

impl SavedModes {
    /// Notes the modes, if there is a terminal.
    pub fn save() -> Self {
        Self(termios::tcgetattr(io::stdin()).ok())
    }
}

impl Drop for SavedModes {
    fn drop(&mut self) {
        let Some(saved) = &self.0 else { return };
        let has_changed = termios::tcgetattr(io::stdin()).is_ok_and(|now| now != *saved);
        if !has_changed {
            return;
        }
        // These fail only if the terminal has gone.
        let _ = termios::tcsetattr(io::stdin(), SetArg::TCSANOW, saved);
        if io::stdout().is_terminal() {
            let _ = execute!(io::stdout(), terminal::LeaveAlternateScreen, cursor::Show, style::ResetColor);
            let _ = writeln!(io::stdout());
        }
    }
}
