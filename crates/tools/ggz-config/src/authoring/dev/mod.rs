//! `ggz-config game dev`: a page with every seat of a game, which follows the author's files.

mod http;
mod workbench;

use std::io::Write;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use anyhow::{Context, Result};

use crate::cli::Trial;
use crate::say;
use http::Visit;
use workbench::Workbench;

/// How often the files are looked at, and a bot may move.
const TICK: Duration = Duration::from_millis(300);

pub fn dev(trial: &Trial, port: u16) -> Result<()> {
    let mut workbench = Workbench::open(trial)?;
    let listener =
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).with_context(|| format!("cannot listen on port {port}"))?;
    say(format!(
        "Open http://{}/ to play. Saving a file reloads the game, and Ctrl-C ends this.",
        listener.local_addr()?
    ))?;
    let (post, visits) = mpsc::channel();
    thread::spawn(move || http::serve(&listener, &post));
    // The referee's objections to the rules are shown in the page.
    panic::set_hook(Box::new(|_| {}));

    let mut pages: Vec<TcpStream> = Vec::new();
    loop {
        let has_news = match visits.recv_timeout(TICK) {
            Ok(Visit::Follow(page)) => {
                pages.push(page);
                true
            }
            Ok(Visit::Command(command)) => {
                workbench.obey(command);
                true
            }
            Ok(Visit::OwnPage(file, stream)) => {
                http::send_own_page(stream, workbench.page_folder(), &file);
                false
            }
            Err(RecvTimeoutError::Timeout) => workbench.reload_if_saved(trial) || workbench.move_bot(),
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
        if has_news {
            let event = format!("data: {}\n\n", workbench.picture());
            pages.retain_mut(|page| page.write_all(event.as_bytes()).is_ok());
        }
    }
}
