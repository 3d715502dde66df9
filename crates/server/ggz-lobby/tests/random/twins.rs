//! The same random world, in which most clients are personal: people have several connections, visitors watch,
//! tables are private, and logins are ended from elsewhere.

use ggz_lobby::{ConnectionId, Event};
use ggz_proto::lobby::{LoginKind, Request, Secret, TablePlan};
use rand::RngExt;
use rand::seq::IteratorRandom;

use crate::World;

#[test]
fn twins_and_visitors_confuse_no_client_and_leave_nothing_behind() {
    let mut twins_met = 0;
    for seed in 0..150 {
        println!("seed {seed}");
        let mut world = World::new(seed);
        for _ in 0..1000 {
            for client in world.clients.values_mut() {
                client.meets_twins = true;
            }
            let client = world.clients.keys().copied().choose(&mut world.random);
            match client.filter(|&client| !world.lobby.session_waits(client) && world.random.random_bool(0.4)) {
                Some(client) => world.act_personally(client),
                None => world.step(),
            }
            twins_met += usize::from(world.lobby.player_rows().len() > world.lobby.player_count());
        }
        world.wind_up();
    }
    assert!(twins_met > 30_000, "there were twins in only {twins_met} steps");
}

impl World {
    fn act_personally(&mut self, client: ConnectionId) {
        let name = ["ann", "ANN", "bob"][self.random.random_range(0..3)].to_owned();
        let (table, flag) = (self.random.random_range(1..3), self.random.random_bool(0.3));
        if self.clients[&client].name.is_none() {
            self.tell(Event::Request(client, Request::Personal));
            let login =
                Request::Login { kind: LoginKind::Normal, name, password: Some(Secret::new("pw")), email: None };
            return self.send(client, if flag { Request::Visit } else { login });
        }
        let request = match self.random.random_range(0..40) {
            0 => Request::Forget { everywhere: flag },
            1 => Request::BecomeAccount(Secret::new("pw")),
            2 => Request::Remember,
            3 => Request::Report { player: name, reason: "why".into() },
            4..8 => Request::Decline { room: 0, table },
            8..12 => {
                let mut plan = TablePlan::new(String::new(), vec![self.seat(), self.seat()]);
                plan.is_private = flag;
                Request::OpenTable(plan)
            }
            12..30 => Request::Join { table: Some(table), seat: None, spectator: flag },
            _ => return self.act_as(client),
        };
        if matches!(request, Request::OpenTable(_) | Request::Join { .. }) {
            self.connections += 1;
            let channel = ConnectionId(self.connections);
            self.parked.insert(channel);
            self.tell(Event::ChannelOpened { owner: client, channel });
        }
        self.clients.get_mut(&client).unwrap().owed.push_back(request.clone());
        self.tell(Event::Request(client, request));
    }
}
