//! A game client.

use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;

use ggzmod::wire::{DecodeError, Framing, Message, Reader, Writer};
use ggzmod::{Channel, Client, Error, Event, Place, PlayerDetails, Ranking, Seat, State, Stats};

struct Number(i32);

impl Message for Number {
    const FRAMING: Framing = Framing::Dio;

    fn encode(&self, out: &mut Writer) {
        out.int(self.0);
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        input.int().map(Self)
    }
}

fn talk(mut channel: Channel) -> Result<(), Error> {
    channel.send(&Number(1))?;
    let Number(answer) = channel.receive()?;
    let _: Option<Number> = channel.try_receive()?;
    channel.write_all(&answer.to_be_bytes())?;
    channel.read_exact(&mut [0])?;
    let _ = Channel::from(OwnedFd::from(channel)).as_fd();
    Ok(())
}

fn main() -> Result<(), Error> {
    let mut client =
        if ggzmod::is_ggz_mode() { Client::connect()? } else { Client::with_socket(UnixStream::pair()?.0) };
    talk(client.wait_for_channel()?)?;
    client.set_state(State::Playing)?;
    client.request_stand()?;
    client.request_sit(None)?;
    client.request_boot("bob")?;
    client.request_bot(1)?;
    client.request_open(1)?;
    client.request_info(Some(0))?;
    client.request_rankings()?;
    let _: (&str, Option<Place>, bool, &[Seat]) =
        (client.name(), client.place(), client.is_spectator(), client.seats());
    let _: (Vec<(usize, &str)>, Stats) = (client.spectators().collect(), client.stats(Place::Seat(0)));
    let _ = client.as_fd();
    let _: Option<Event> = client.next_event()?;
    loop {
        match client.wait_event()? {
            Event::State(State::Done) => return Ok(()),
            Event::State(State::Created | State::Connected | State::Waiting | State::Playing) => {}
            Event::Channel(channel) => talk(channel)?,
            Event::Chat { from, text } => client.chat(&format!("{from}: {text}"))?,
            Event::Info(players) => drop::<Vec<PlayerDetails>>(players),
            Event::Rankings(rankings) => drop::<Vec<Ranking>>(rankings),
            Event::Player | Event::Stats | Event::Seat(_) | Event::Spectator(_) => println!("{:?}", client.state()),
            _ => {}
        }
    }
}
