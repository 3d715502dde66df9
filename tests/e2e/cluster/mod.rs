//! Several nodes on a real PostgreSQL and a real NATS. They are ignored unless they are asked for, since they start both.

mod balancer;
mod faults;
mod one_lobby;
mod operating;

use std::time::Instant;

use ggz_board::{End, Verdict};
use ggz_proto::lobby::{Code, LoginKind, Request};
use ggz_test_postgres::Postgres;
use ggz_tictactoe::protocol::Notice;

use crate::reconnect::with_tictactoe;
use crate::support::{Nats, PATIENCE, Peer, Server, Setup, assert_has, receive};
use crate::tictactoe::{play, skip_to};

const ROOM: &str = "Tic-Tac-Toe";

/// With these, in turn, the first seat wins.
const SQUARES: [i32; 5] = [0, 3, 1, 4, 2];

struct Cluster {
    postgres: Postgres,
    nats: Nats,
}

impl Cluster {
    fn start() -> Self {
        let mut nats = Nats::new("");
        nats.start();
        Self { postgres: Postgres::start(), nats }
    }

    fn setup(&self, name: &str) -> Setup {
        let keys = format!("Node = {name}\nNats = nats://127.0.0.1:{}\nLease = 4", self.nats.port);
        with_tictactoe().conf("General", &self.postgres.keys()).conf("Cluster", &keys).conf("Metrics", "Port = 0")
    }

    /// The first has the lobby.
    fn nodes<const N: usize>(&self, names: [&str; N]) -> [Server; N] {
        names.map(|name| serving(self.setup(name)))
    }

    #[track_caller]
    fn assert_ann_has_won_once(&self) {
        let results = "SELECT string_agg(name || ' ' || outcome, ', ' ORDER BY name) FROM match_players";
        assert_eq!(self.postgres.sql(results), "ann win, bob loss");
        assert_eq!(self.postgres.sql("SELECT wins FROM standings WHERE name = 'ann'"), "1");
        assert_eq!(self.postgres.sql("SELECT count(*) FROM saved_tables"), "0");
        assert_eq!(self.postgres.sql("SELECT count(*) FROM savegames"), "0");
    }
}

fn serving(setup: Setup) -> Server {
    let mut node = setup.start();
    node.log.expect("serving as the node");
    node
}

/// Logs in as one of our clients would, which comes back by itself.
fn visit(node: &Server, name: &str, kind: LoginKind) -> Peer {
    let mut peer = node.personal_login(name, kind, "secret");
    peer.write(&Request::ResumeToken.to_xml());
    peer.enter_named(ROOM);
    peer
}

/// Ann launches at the first node, bob joins at the second, and they make this many moves.
fn begin_match(at: [&Server; 2], moves: usize) -> [Peer; 2] {
    let mut players = [visit(at[0], "ann", LoginKind::Register), visit(at[1], "bob", LoginKind::Register)];
    players[0].start_launch(&["reserved:ann", "reserved:bob"]);
    players[0].joined();
    players[1].join(1, false);
    for turn in 0..moves {
        play(&mut players[turn % 2], SQUARES[turn]);
    }
    players
}

/// Logs in anew, and takes the seat that waits. Gives how many squares the board has filled.
fn come_back(node: &Server, name: &str) -> (Peer, usize) {
    let mut peer = visit(node, name, LoginKind::Normal);
    let table = peer.first_table();
    peer.join(table.id, false);
    loop {
        if let Notice::Sync(_, board) = receive(peer.channel()) {
            return (peer, <[Option<usize>; 9]>::from(board).iter().flatten().count());
        }
    }
}

/// Both come back to a match with so many moves, and ann wins it.
#[track_caller]
fn finish_match(at: [&Server; 2], moves: usize) {
    let ((ann, ann_sees), (bob, bob_sees)) = (come_back(at[0], "ann"), come_back(at[1], "bob"));
    assert_eq!([ann_sees, bob_sees], [moves; 2]);
    play_on(&mut [ann, bob], moves);
}

fn play_on(players: &mut [Peer; 2], moves: usize) {
    for turn in moves..SQUARES.len() {
        send_move(&mut players[turn % 2], turn);
        // News of the other's going and coming may be in between.
        skip_to(&mut players[turn % 2], &Notice::Verdict(Verdict::Accepted));
    }
    for player in players {
        skip_to(player, &Notice::GameOver(End::Won(0)));
    }
}

/// Does not wait for what comes of it.
fn send_move(player: &mut Peer, turn: usize) {
    skip_to(player, &Notice::YourTurn);
    player.channel().send(&ggz_tictactoe::protocol::Request::Move(SQUARES[turn])).unwrap();
}

/// A node's other threads log a fault before its loop, which answers this, has heard of it.
#[track_caller]
fn await_health(node: &mut Server, wanted: &str) {
    let deadline = Instant::now() + PATIENCE;
    while !node.monitor("/health").contains(wanted) && Instant::now() < deadline {}
    assert_has(&node.monitor("/health"), wanted);
}

fn node_of_table(asked: &Server) -> String {
    asked.home.ask("tables")[0]["node"].as_str().unwrap().to_owned()
}

fn guest_login(node: &Server, name: &str) -> Code {
    node.connect().login(name, LoginKind::Guest, "")
}
