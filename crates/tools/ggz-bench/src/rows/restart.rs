//! A restart under running matches. The players are `ggzcore` clients, which come back as `ggz` does.

use std::ffi::OsString;
use std::net::TcpStream;
use std::os::fd::AsFd;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use ggz_proto::lobby::Request;
use ggzcore::{Address, Client, Credentials, Error, Goal, Reconnection, Resumed, Uri};
use nix::poll::{PollFd, PollFlags, poll};

use crate::cli::count;
use crate::duel::Duel;
use crate::player::{guest_name, join_request, open_table_request};
use crate::report::{Report, Unit, microseconds};
use crate::rooms::{Room, Rooms};
use crate::run::Run;

/// Each player has a thread.
const MOST_MATCHES: usize = 5000;

#[derive(Debug, Args)]
pub struct Options {
    /// How many matches are running, spread over the game's rooms
    #[arg(value_name = "N", value_parser = count(1))]
    matches: usize,

    /// The command that has the server restarted, such as `systemctl restart ggzd`
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

struct Player {
    client: Client,
    /// A seat whose channel has closed would be held already.
    _duel: Duel,
}

pub fn measure(run: &Run, options: &Options) -> Result<Report> {
    ensure!(options.matches <= MOST_MATCHES, "a restart has at most {MOST_MATCHES} matches");
    let rooms = Rooms::list(run)?.of_tictactoe(&run.game)?;
    let address = format!("ggz://{}", run.dialer.server()).parse::<Uri>()?.address;
    let mut players = Vec::new();
    for number in run.rounds("seating", options.matches) {
        players.extend(begin_match(run, &address, rooms[number % rooms.len()])?);
    }
    let matches = players.len() / 2;

    let patience = run.patience;
    let spawn = |player| thread::Builder::new().spawn(move || come_back(player, patience));
    let threads: Vec<_> = players.into_iter().map(spawn).collect::<Result<_, _>>()?;
    let began = Instant::now();
    let status = Command::new(&options.command[0]).args(&options.command[1..]).status();
    ensure!(status.context("cannot run the command")?.success(), "the command has failed");

    // Nobody goes before all are back, since that would end their match.
    let outcomes: Vec<_> = threads.into_iter().map(|thread| thread.join().expect("a player does not panic")).collect();
    let times: Vec<_> =
        outcomes.iter().flatten().map(|(back_at, _)| back_at.saturating_duration_since(began)).collect();
    let mut report = Report::default();
    report.count("matches", matches);
    report.count("players_lost", outcomes.len() - times.len());
    report.times("back_in_seat", &times);
    if let Some(&last) = times.iter().max() {
        report.single("last_back", Unit::Microseconds, microseconds(last));
    }
    if let Some(error) = outcomes.into_iter().find_map(Result::err) {
        report.note(format!("a player did not get back: {error:#}"));
    }
    Ok(report)
}

/// Seats two guests, who each make a move.
fn begin_match(run: &Run, address: &Address, room: Room) -> Result<[Player; 2]> {
    let arrive = || {
        let mut client = Client::connect(address)?;
        client.login(&guest_name(), &Credentials::Guest)?;
        client.ask_for_overview()?;
        client.enter(room.id)?;
        anyhow::Ok(client)
    };
    let (mut first, mut second) = (arrive()?, arrive()?);
    let first_channel = sit_down(&mut first, &open_table_request(room), run.patience)?;
    let table = first.view().table.context("the launcher has no seat")?;
    let second_channel = sit_down(&mut second, &join_request(table, false), run.patience)?;
    let mut duels = [first_channel, second_channel].map(Duel::on);
    for duel in &mut duels {
        let square = duel.await_turn()?.context("the game has ended early")?;
        duel.play(square)?;
    }
    let [first_duel, second_duel] = duels;
    Ok([Player { client: first, _duel: first_duel }, Player { client: second, _duel: second_duel }])
}

/// Gives the channel once the player is seated and the game has spoken.
fn sit_down(client: &mut Client, request: &Request, patience: Duration) -> Result<TcpStream> {
    let channel = TcpStream::from(client.open_channel()?);
    channel.set_read_timeout(Some(patience))?;
    client.request(request)?;
    let deadline = Instant::now() + patience;
    while client.view().table.is_none() {
        ensure!(Instant::now() < deadline, "the server stalled: no seat");
        listen(client)?;
    }
    ensure!(channel.peek(&mut [0]).context("the game is silent")? > 0, "the game closed its channel");
    Ok(channel)
}

/// Gives the moment at which the game has spoken to the player again, and what keeps them there.
fn come_back(mut player: Player, patience: Duration) -> Result<(Instant, (Client, TcpStream))> {
    let deadline = Instant::now() + patience;
    let loss = loop {
        match listen(&mut player.client) {
            Ok(()) => ensure!(Instant::now() < deadline, "the server was not restarted"),
            Err(loss) => break loss,
        }
    };
    let mut reconnection = Reconnection::start(&player.client, &loss, patience).ok_or(loss)?;
    let Resumed { mut client, goal, .. } = reconnection.wait(2 * patience).context("the server is not back")??;
    let Some(Goal::Join(table)) = goal? else { bail!("the table has gone") };
    let channel = sit_down(&mut client, &join_request(table, false), patience)?;
    Ok((Instant::now(), (client, channel)))
}

/// Takes one notice, or waits a moment for one.
fn listen(client: &mut Client) -> Result<(), Error> {
    if client.next_notice()?.is_none() {
        // The caller looks again, whatever has ended the wait.
        let _ = poll(&mut [PollFd::new(client.as_fd(), PollFlags::POLLIN)], 1000_u16);
    }
    Ok(())
}
