//! A game on real sockets, with the test as its `ggzd`.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use ggz_proto::control::{Dialect, FromGame, Launch, ToGame};
use ggz_sys::Outbox;
use ggzdmod::turns::json::Line;
use ggzdmod::wire::Message;
use ggzdmod::{Error, Game, Place, Seat, Server, Table, TableState, Thought};

/// Notes each callback, echoes what it is sent, and thinks until it is let go.
#[derive(Default)]
struct Recorder {
    calls: Vec<String>,
    let_go: Option<Receiver<()>>,
}

impl Game for Recorder {
    type Request = Line<String>;
    const NAMED_BOTS: &[(&str, &str)] = &[("Robby", "easy")];

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        self.calls.push(format!("state {old:?} {:?}", table.bot_class(table.seats()[2].name())));
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.calls.push(format!("join {seat} {old:?} {:?}", table.player_data::<u8>(Place::Seat(seat))));
        table.set_player_data(Place::Seat(seat), 7_u8);
        if let Some(let_go) = self.let_go.take() {
            table.think(move || let_go.recv().is_ok());
        }
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        self.calls.push(format!("leave {seat} {:?}", table.seats()[seat]));
    }

    fn on_spectator_join(&mut self, _: &mut Table, number: usize) {
        self.calls.push(format!("watch {number}"));
    }

    fn on_spectator_leave(&mut self, _: &mut Table, number: usize, old: &str) {
        self.calls.push(format!("unwatch {number} {old}"));
    }

    fn on_player_data(&mut self, table: &mut Table, _seat: usize, request: Line<String>) {
        table.broadcast(&request);
    }

    fn on_thought(&mut self, table: &mut Table, thought: Thought) {
        table.broadcast(&Line(format!("thought {:?}", thought.take::<bool>())));
    }
}

/// Launches a table and seats ann, and gives her end of the channel.
fn open(control: &UnixStream, dialect: Dialect) -> BufReader<UnixStream> {
    let (near, far) = UnixStream::pair().unwrap();
    let mut outbox = Outbox::default();
    let seats = vec![Seat::Open, Seat::Open, Seat::Bot("Robby".into())];
    outbox.push(&ToGame::Launch(Launch { dialect, game: "g".into(), savegame: None, seats }).to_bytes());
    outbox.push(&ToGame::Seat(0, Seat::Player("ann".into())).to_bytes());
    outbox.attach(far.into());
    outbox.flush(control).unwrap();
    BufReader::new(near)
}

fn next_line(channel: &mut impl BufRead) -> String {
    channel.lines().next().unwrap().unwrap()
}

#[test]
fn a_games_own_loop_reads_both_dialects_and_a_person_keeps_their_data_when_moving() {
    for dialect in [Dialect::Old, Dialect::New] {
        let (mut control, its_control) = UnixStream::pair().unwrap();
        let mut server = Server::with_socket(Recorder::default(), its_control).unwrap();
        let _ann = open(&control, dialect);
        for (from, to) in [(Place::Seat(0), Place::Spectator(0)), (Place::Spectator(0), Place::Seat(1))] {
            control.write_all(&ToGame::Reseat { from, to }.to_bytes()).unwrap();
        }
        for _ in 0..3 {
            assert_eq!(server.dispatch().unwrap(), TableState::Waiting);
        }
        let expected = [
            "state Created Some(\"easy\")",
            "join 0 Open None",
            "leave 0 Open",
            "watch 0",
            "unwatch 0 ann",
            "join 1 Open Some(7)",
        ];
        assert_eq!(server.act(|game, _| game.calls.clone()), expected);
    }
}

#[test]
fn the_table_goes_on_while_a_bot_thinks() {
    let ((control, its_control), (release, let_go)) = (UnixStream::pair().unwrap(), mpsc::channel());
    let game = thread::spawn(|| {
        Server::with_socket(Recorder { let_go: Some(let_go), ..Recorder::default() }, its_control)?.run().map(drop)
    });
    let mut ann = open(&control, Dialect::New);
    ann.get_mut().write_all(b"\"hello\"\n").unwrap();
    assert_eq!(next_line(&mut ann), "\"hello\"");
    release.send(()).unwrap();
    assert_eq!(next_line(&mut ann), "\"thought Some(true)\"");
    drop(control);
    game.join().unwrap().unwrap();
}

#[test]
fn a_launch_that_is_garbled_or_cut_short_ends_the_game_without_it_reporting_ready() {
    let launch = ToGame::Launch(Launch { game: "g".into(), seats: vec![Seat::Open], ..Launch::default() }).to_bytes();
    for bytes in [&launch[..12], &[&launch[..15], &[0x7f; 12]].concat()] {
        let (mut control, its_control) = UnixStream::pair().unwrap();
        control.write_all(bytes).unwrap();
        control.shutdown(std::net::Shutdown::Write).unwrap();
        let outcome = Server::with_socket(Recorder::default(), its_control).unwrap().run().map(|game| game.calls);
        assert!(matches!(outcome.as_deref(), Ok([]) | Err(Error::Control(_))));
        let mut said = Vec::new();
        control.read_to_end(&mut said).unwrap();
        assert_eq!(said, FromGame::State(TableState::Done).to_bytes());
    }
}
