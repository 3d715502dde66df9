//! A core client.

use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use ggzcore::lobby::{Code, Notice, PastMatch, Ranking, Request, Secret};
use ggzcore::{Address, Client, Credentials, Error, GameSession, Goal, MatchProgress, QuickMatch, Reconnection};
use ggzcore::{Registry, Resumed, Seat, Security, Tls, Uri, View};

fn find_table(client: &mut Client) -> Result<Goal, Error> {
    if !QuickMatch::is_offered(client) {
        let launch = Goal::Launch { description: String::new(), seats: vec![Seat::Open] };
        return Ok(QuickMatch::waiting_table(client.view(), Some(2)).map_or(launch, Goal::Join));
    }
    let mut wait = QuickMatch::start(client, None)?;
    while let Some(notice) = client.next_notice()? {
        wait.hear(&notice);
        if let Some(MatchProgress { present: 1, seats: 2, bots_offered: true, .. }) = wait.progress() {
            wait.accept_bots(client)?;
        }
        if wait.step(client)? == Some(Goal::Matched) {
            return Ok(Goal::Matched);
        }
    }
    wait.cancel(client)?;
    Ok(Goal::Watch(1))
}

fn play(client: &mut Client) -> Result<(), Error> {
    let installed = Registry::installed(&mut Default::default());
    let module = ggzcore::choose_module(&installed, client.view().game()?, ggzcore::has_display())?;
    let goal = find_table(client)?;
    let mut session = GameSession::start(client, module, goal.clone())?;
    session.hear(&Notice::Ping);
    let _ = (session.step(client), session.as_fd());
    session.finish(client)?;
    GameSession::start(client, module, goal.clone())?.run_while(client, |notice: Option<&Notice>| notice.is_some())?;
    GameSession::start(client, module, goal)?.run(client)
}

fn main() -> Result<(), Error> {
    let Uri { address, name, password, room, table, .. } = "ggz://127.0.0.1".parse()?;
    let mut security = Security::default();
    security.tls = [Tls::WhenOffered, Tls::Required, Tls::Declined][table.unwrap_or(0)];
    security.ca_file = None;
    Client::connect(&Address { host: address.host.clone(), port: address.port })?.logout();
    let mut client = Client::connect_with(&address, &security)?;
    let credentials = [Credentials::Guest, Credentials::Register(Secret::new("new"))];
    client.login(&name.unwrap_or_default(), &password.map_or(credentials[0].clone(), Credentials::Password))?;
    client.enter(client.view().find_room(&room.unwrap_or_default())?.id)?;
    client.send(&Request::Motd)?;
    client.request(&Request::Enter(Some(0)))?;
    let _: (Duration, Vec<PastMatch>) = (client.ping()?, client.history("ann")?);
    let _: (Option<Vec<Ranking>>, OwnedFd) = (client.leaderboard(0)?, client.open_channel()?);
    let View { name, games, rooms, room, players, tables, table, left_because, .. } = client.view();
    println!("{name} {games:?} {rooms:?} {room:?} {players:?} {tables:?} {table:?} {left_because:?}");
    println!("{} {:?} {:?}", client.is_secure(), client.greeting(), client.view().game_of(&rooms[&0]));

    let Err(error) = play(&mut client) else { return Ok(()) };
    if error.is_fatal() && error.code() != Some(Code::NoPermission) {
        let mut attempts = Reconnection::start(&client, &error, Duration::from_secs(1)).ok_or(Error::Disconnected)?;
        let Resumed { client, goal, .. } = attempts.wait(Duration::ZERO).ok_or(Error::Silent)??;
        let _: (_, Option<Goal>) = (client.as_fd(), goal?);
    }
    Ok(())
}
