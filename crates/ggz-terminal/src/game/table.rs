use std::os::fd::{AsFd, BorrowedFd};

use ggzmod::wire::Message;
use ggzmod::{Channel, Client, Error, Event, State};

use super::{Phase, View};
use crate::safe;

/// A game with its two connections.
pub struct Table<V> {
    pub view: V,
    pub client: Client,
    /// Lines of table chat, made safe.
    pub chat: Vec<String>,
    pub has_heard: bool,
    channel: Channel,
    is_closed: bool,
}

impl<V: View> Table<V> {
    pub fn new(view: V, client: Client, channel: Channel) -> Self {
        Self { view, client, chat: Vec::new(), has_heard: false, channel, is_closed: false }
    }

    pub fn is_finished(&self) -> bool {
        self.is_closed || self.view.phase() == Phase::Over
    }

    pub fn descriptors(&self) -> Vec<BorrowedFd<'_>> {
        vec![self.client.as_fd(), self.channel.as_fd()]
    }

    /// Takes in the core client's news and the game's next message, and says whether there was one.
    pub fn hear_next(&mut self) -> Result<bool, Error> {
        while let Some(event) = self.client.next_event()? {
            if let Event::Chat { from, text } = event {
                self.chat.push(safe(&format!("{from}: {text}")));
            }
        }
        match self.channel.try_receive_with(V::Notice::FRAMING, |input| self.view.decode(input)) {
            Ok(Some(notice)) => {
                self.has_heard = true;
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

    /// Acts on a line that the player typed, or says why it will not do.
    pub fn choose(&mut self, text: &str) -> Result<(), String> {
        if !matches!(self.view.phase(), Phase::MyTurn | Phase::Rematch) {
            return Err("It is not your turn.".into());
        }
        let requests = self.view.choose(text.trim()).map_err(|cause| safe(&cause))?;
        self.send(&requests);
        Ok(())
    }

    /// If the server has gone, the next read says so.
    fn send(&mut self, requests: &[V::Request]) {
        let _ = requests.iter().try_for_each(|request| self.channel.send(request));
    }
}
