//! A room so full that its news waits, cancels out, and leaves things out.

use super::*;

fn crowded_room(seed: u64) -> World {
    let game = "[GameInfo]\nName = G\n[LaunchInfo]\nExecutablePath = g\n[TableOptions]\nPlayersAllowed = 2\n\
                AllowSpectators = 1\nAllowLeave = 1\nHoldSeat = 60\nAfterHold = forfeit\n";
    let room = Source::new("a", "[RoomInfo]\nGameType = G\nMaxTables = 9999\nMaxPlayers = 9999\n");
    let catalog = Catalog::from_sources(&[Source::new("g", game)], &[room], &[], &mut Diagnostics::default());
    let mut config = ServerConfig::default();
    (config.max_clients, config.max_tables, config.ping_frequency) = Default::default();
    (config.limits.connections_per_address, config.limits.requests_per_second) = (0, 0);
    config.limits.empty_tables = 0;
    World::with(catalog, config, StdRng::seed_from_u64(seed))
}

impl World {
    fn ask(&mut self, client: ConnectionId, request: Request) {
        self.clients.get_mut(&client).unwrap().owed.extend(request.action().map(|_| request.clone()));
        self.tell(Event::Request(client, request));
        while let Some((id, _)) = self.jobs.pop_front() {
            self.tell(Event::Answered(id, Answer::Done));
        }
    }

    /// The replica checks each list against what its news has added up to.
    fn list(&mut self, client: ConnectionId) {
        for kind in [ListKind::Table, ListKind::Player] {
            self.ask(client, Request::List { kind, full: false });
        }
    }

    fn arrive(&mut self, name: &str, wants_overview: bool) -> ConnectionId {
        let client = self.connect();
        let replica = self.clients.get_mut(&client).unwrap();
        (replica.is_crowded, replica.has_overview) = (true, wants_overview);
        if wants_overview {
            self.ask(client, Request::Overview);
        }
        self.ask(client, Request::Login { kind: LoginKind::Guest, name: name.into(), password: None, email: None });
        self.ask(client, Request::Enter(Some(0)));
        self.list(client);
        client
    }

    fn open_channel(&mut self, owner: ConnectionId) {
        self.connections += 1;
        let channel = ConnectionId(self.connections);
        self.parked.insert(channel);
        self.tell(Event::ChannelOpened { owner, channel });
    }

    fn launch(&mut self, host: ConnectionId) -> (TableKey, usize) {
        self.open_channel(host);
        self.ask(host, Request::Launch { game: Some(0), description: String::new(), seats: vec![Some(Seat::Open); 2] });
        let key = *self.games.last().unwrap();
        self.tell(Event::FromGame(key, FromGame::State(TableState::Waiting)));
        (key, self.clients[&host].table.unwrap())
    }

    fn join(&mut self, joiner: ConnectionId, table: usize, spectator: bool) {
        self.open_channel(joiner);
        self.ask(joiner, Request::Join { table: Some(table), seat: None, spectator });
    }

    fn pass(&mut self, millis: u64) {
        self.now += Duration::from_millis(millis);
        self.tell(Event::Tick);
    }

    fn tables_known_to(&self, client: ConnectionId) -> Vec<usize> {
        self.clients[&client].tables.as_ref().unwrap().keys().copied().collect()
    }
}

#[test]
fn each_clients_news_adds_up_to_its_lists_and_has_its_own_table() {
    for seed in 0..4 {
        let mut world = crowded_room(seed);
        for step in 0..2500 {
            let client = world.clients.keys().copied().choose(&mut world.random);
            let is_free = client.is_some_and(|client| world.clients[&client].table.is_none());
            match (world.random.random_range(0..100), client) {
                (0..20, _) if world.clients.len() < 250 => _ = world.arrive(&format!("p{step}"), step % 8 != 0),
                (20..25, Some(client)) => world.disconnect(client),
                (25..45, Some(client)) if is_free => _ = world.launch(client),
                (45..70, Some(client)) if is_free => {
                    let (table, spectator) = (world.random.random_range(1..90), world.random.random_bool(0.2));
                    world.join(client, table, spectator);
                }
                (70..76, Some(client)) => world.ask(client, Request::Leave { force: true, spectator: false }),
                (76..84, Some(client)) => world.list(client),
                (84..90, _) => world.pass(40),
                _ => {}
            }
            for client in world.clients.values() {
                let Some(table) = client.table.map(|number| &client.tables.as_ref().unwrap()[&number]) else {
                    continue;
                };
                for name in table.seats.iter().filter(|seat| seat.is_player()).map(Seat::name) {
                    assert!(
                        client.players.as_ref().unwrap().contains(name),
                        "seed {seed}: {name} is unknown at their table"
                    );
                }
            }
        }
        assert!(world.lobby.table_count() > 60, "the overview has left nothing out");
        for client in Vec::from_iter(world.clients.keys().copied()) {
            world.list(client);
        }
        world.wind_up();
    }
}

#[test]
fn what_has_come_and_gone_is_not_told_and_an_overview_does_not_grow_with_the_room() {
    let mut world = crowded_room(0);
    let [whole, overview] = [("whole", false), ("overview", true)].map(|(name, wants)| world.arrive(name, wants));
    for number in 0..400 {
        let host = world.arrive(&format!("p{number}"), true);
        world.launch(host);
    }
    world.pass(2000);
    assert_eq!([whole, overview].map(|client| world.tables_known_to(client).len()), [400, 50]);
    assert!(world.clients[&overview].heard < 250, "{} notices", world.clients[&overview].heard);

    let before = world.clients[&whole].heard;
    for number in 0..3000 {
        let visitor = world.arrive(&format!("v{number}"), false);
        world.ask(visitor, Request::Logout);
    }
    world.pass(2000);
    assert!(world.clients[&whole].heard - before <= 2000, "{} notices", world.clients[&whole].heard - before);

    let last = world.clients.values().find(|client| client.name.as_deref() == Some("p399")).unwrap().table.unwrap();
    assert!(!world.tables_known_to(overview).contains(&last));
    world.clients.get_mut(&overview).unwrap().tables = None;
    world.ask(overview, Request::TablesOf("P399".into()));
    assert!(world.tables_known_to(overview).contains(&last));
}

#[test]
fn slow_matches_keep_their_seats_and_do_not_fill_the_list() {
    let mut world = crowded_room(0);
    let onlooker = world.arrive("onlooker", false);
    for number in 0..520 {
        let [one, other] = ["a", "b"].map(|side| world.arrive(&format!("{side}{number}"), true));
        let (key, table) = world.launch(one);
        world.join(other, table, false);
        world.tell(Event::FromGame(key, FromGame::MatchBegins(MatchTerms::default().slow(true))));
        world.ask(one, Request::Leave { force: false, spectator: false });
        world.disconnect(one);
        world.ask(other, Request::Logout);
    }
    world.pass(86_400_000);
    world.list(onlooker);
    assert_eq!((world.lobby.table_count(), world.tables_known_to(onlooker).len()), (520, 500));

    let back = world.arrive("b519", false);
    assert!(world.tables_known_to(back).contains(&520));
    world.join(back, 520, false);
    world.list(onlooker);
    assert_eq!(world.clients[&back].table, Some(520));
    assert!(world.tables_known_to(onlooker).contains(&520));
}
