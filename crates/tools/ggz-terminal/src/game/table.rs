//! A game client's two connections, and the commands that can be typed at a table.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use ggzmod::{Channel, Client, Error, Event, LeavingCost, Place, Seat, State};

use super::{Phase, View};
use crate::{Signals, clock_face, reason, safe};

const MATCH_COMMANDS: &str = "/resign  /draw  /clock";
const COMMANDS: &str = "/stand  /sit [SEAT]   Host: /bot  /open SEAT  /boot NAME";

/// How long the lobby gets to say why a channel has closed.
const EXPLANATION_WITHIN: Duration = Duration::from_secs(1);

/// A game with its two connections.
pub struct Table<V> {
    pub view: V,
    pub client: Client,
    /// Lines of table chat, made safe.
    pub chat: Vec<String>,
    pub has_heard: bool,
    /// What the server has said since the game last spoke, which may be why the table has ended.
    pub last_announcement: Option<String>,
    channel: Channel,
    is_closed: bool,
    /// Whether the last thing typed was a `/stand` that was answered with its cost.
    is_warned: bool,
}

impl<V: View> Table<V> {
    pub fn new(view: V, client: Client, channel: Channel) -> Self {
        Self {
            view,
            client,
            chat: Vec::new(),
            has_heard: false,
            last_announcement: None,
            channel,
            is_closed: false,
            is_warned: false,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.is_closed || self.view.phase() == Phase::Over
    }

    pub fn would_forfeit(&self) -> bool {
        matches!(self.client.leaving_cost(), LeavingCost::Forfeit | LeavingCost::RatedForfeit)
    }

    /// A sentence on the time for this move, if there is a clock.
    pub fn clock(&self) -> Option<String> {
        Some(format!("{} left.", clock_face(self.view.deadline()?.saturating_duration_since(Instant::now()))))
    }

    /// What can be typed after a slash.
    pub fn commands(&self) -> String {
        let own = self.view.commands();
        [if own.is_empty() { vec![MATCH_COMMANDS] } else { own }, vec![COMMANDS]].concat().join("  ")
    }

    pub fn descriptors(&self) -> Vec<BorrowedFd<'_>> {
        vec![self.client.as_fd(), self.channel.as_fd()]
    }

    /// Takes in the core client's news and the game's next message, and says whether there was one.
    pub fn hear_next(&mut self) -> Result<bool, Error> {
        while let Some(event) = self.client.next_event()? {
            self.take_event(event);
        }
        self.view.note_seats(self.client.seats(), self.client.place().and_then(Place::seat));
        match self.channel.try_receive() {
            Ok(Some(notice)) => {
                self.has_heard = true;
                self.last_announcement = None;
                let answers = self.view.hear(notice);
                self.send(&answers);
                return Ok(true);
            }
            Ok(None) => self.is_closed = self.client.state() == State::Done,
            Err(Error::Closed) => self.is_closed = true,
            Err(error) => return Err(error),
        }
        Ok(false)
    }

    /// If the channel has closed in mid-game, waits for the core client to hear why. Otherwise it
    /// would take this program's exit for the player's wish to leave, and tell them nothing.
    pub fn await_explanation(&mut self, signals: &Signals) -> Result<(), Error> {
        let is_cut_off = self.is_closed && self.view.phase() != Phase::Over;
        let since = Instant::now();
        while is_cut_off && self.client.state() != State::Done && since.elapsed() < EXPLANATION_WITHIN {
            match self.client.next_event()? {
                Some(event) => self.take_event(event),
                None => {
                    signals.wait(&[self.client.as_fd()])?;
                }
            }
        }
        Ok(())
    }

    /// Acts on a line that the player typed, or says why it will not do.
    pub fn choose(&mut self, text: &str) -> Result<(), String> {
        let was_warned = std::mem::take(&mut self.is_warned);
        if text.trim() == "/stand"
            && !was_warned
            && let Some(warning) = self.client.leaving_cost().warning()
        {
            self.is_warned = true;
            return Err(format!("{warning} Type /stand again to do that."));
        }
        if let Some(command) = text.trim().strip_prefix('/') {
            let (verb, rest) = command.split_once(' ').unwrap_or((command, ""));
            if let Some(requests) = self.view.command(verb, rest.trim()) {
                self.send(&requests.map_err(|cause| safe(&cause))?);
                return Ok(());
            }
            return self.command(verb, rest).ok_or_else(|| self.commands())?.map_err(|error| reason(&error));
        }
        if !matches!(self.view.phase(), Phase::MyTurn | Phase::Rematch) {
            let is_watching = self.client.is_spectator();
            return Err(
                if is_watching { "You are watching. /sit takes a free seat." } else { "It is not your turn." }.into()
            );
        }
        let requests = self.view.choose(text.trim()).map_err(|cause| safe(&cause))?;
        self.send(&requests);
        Ok(())
    }

    fn take_event(&mut self, event: Event) {
        if let Event::Chat { from, text } = event {
            self.chat.push(safe(&format!("{from}: {text}")));
            if from == "[Server]" {
                self.last_announcement = Some(text);
            }
        }
    }

    /// Passes a request on to the core client, if it is one. People count seats from 1.
    fn command(&mut self, verb: &str, rest: &str) -> Option<Result<(), Error>> {
        let seat = rest
            .trim()
            .parse::<usize>()
            .ok()
            .and_then(|seat| seat.checked_sub(1))
            .filter(|&seat| seat < self.client.seats().len());
        let first_open = self.client.seats().iter().position(|seat| *seat == Seat::Open || seat.is_closed());
        Some(match verb {
            "say" => self.client.chat(rest),
            // The core client takes these out of the chat, since ggzmod has no message for them.
            "resign" | "draw" | "rematch" | "decline" | "clock" => self.client.chat(&format!("/{verb}")),
            "bot" => self.client.request_bot(seat.or(first_open)?),
            "open" => self.client.request_open(seat?),
            "boot" if !rest.is_empty() => self.client.request_boot(rest.trim()),
            "stand" => self.client.request_stand(),
            "sit" => self.client.request_sit(seat),
            _ => return None,
        })
    }

    /// If the server has gone, the next read says so.
    pub fn send(&mut self, requests: &[V::Request]) {
        for request in requests {
            if self.channel.send(request).is_err() {
                return;
            }
        }
    }
}
