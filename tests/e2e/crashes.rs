//! Matches that outlast a crash of their game, or of the server.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use ggz_board::{End, Verdict};
use ggz_proto::control::{FromGame, MANAGED_SAVEGAME_SUFFIX, ToGame};
use ggz_proto::lobby::{LeaveReason, TableChange};
use ggz_proto::wire::Message;
use ggz_proto::{Seat, TableState};
use ggz_tictactoe::protocol::{Notice, Request};
use ggz_tictactoe::rules::Board;
use ggzdmod::turns::json::{Line, Value, json};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Home, Peer, Server, Setup, receive, wait_readable};
use crate::tictactoe::play;

/// The process of the server's only table.
struct Process(Pid);

impl Process {
    fn next(server: &mut Server) -> Self {
        let line = server.log.expect_next(" runs as process ");
        Self(Pid::from_raw(line.rsplit(' ').next().unwrap().parse().unwrap()))
    }

    fn kill(&self) {
        kill(self.0, Signal::SIGKILL).unwrap();
    }

    /// Returns once another has taken its place.
    fn crash(&mut self, server: &mut Server) {
        self.kill();
        *self = Self::next(server);
    }

    fn savegame(&self) -> Option<PathBuf> {
        let mut files = fs::read_dir(format!("/proc/{}/cwd", self.0)).unwrap().map(|file| file.unwrap().path());
        files.find(|path| path.to_string_lossy().ends_with(MANAGED_SAVEGAME_SUFFIX))
    }

    /// Waits until the savegame says that everyone has been told everything.
    fn settle(&self) {
        let changes = Inotify::init(InitFlags::IN_CLOEXEC).unwrap();
        changes.add_watch(format!("/proc/{}/cwd", self.0).as_str(), AddWatchFlags::IN_MODIFY).unwrap();
        let savegame = self.savegame().unwrap();
        while !fs::read_to_string(&savegame).unwrap().lines().last().unwrap().starts_with("#settled") {
            wait_readable(&changes);
            changes.read_events().unwrap();
        }
    }

    /// Leaves any savegame as a process does that has just taken a message.
    fn unsettle(&self) {
        if let Some(savegame) = self.savegame() {
            self.settle();
            File::options().append(true).open(savegame).unwrap().write_all(b"#\n").unwrap();
        }
    }
}

/// What a client makes of a message.
pub enum Cue<R> {
    /// It is one that people get when they arrive.
    Welcome,
    Answer(R),
    End,
    Other,
}

#[derive(Clone, Copy, PartialEq)]
enum Crash {
    /// Everyone has been told everything, and must not notice.
    Idle,
    /// The answer has gone with the process, so the question must come again.
    Busy,
    /// It is no crash: the process has ended to sleep.
    Asleep,
}

/// A server with the bundled games, whose descriptions have been through `edit`.
pub fn bundled_with(edit: fn(String) -> String) -> Server {
    let read = |name: &str| fs::read_to_string(format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let add = |setup: Setup, game: &str| {
        let (description, room) = (edit(read(&format!("dsc/{game}.dsc"))), format!("rooms/{game}.room"));
        setup.file(&format!("games/{game}.dsc"), description).file(&room, read(&room))
    };
    ["tictactoe", "reversi", "connectx", "spades", "hearts"].into_iter().fold(Setup::new(), add).start()
}

pub fn bundled() -> Server {
    bundled_with(|description| description)
}

pub fn matches(server: &Server) -> u32 {
    server.database().query_row("SELECT count(*) FROM matches", [], |row| row.get(0)).unwrap()
}

/// Has ann play a match against `bots` while a fan watches. The game is killed at each of her
/// questions whose number, from 0, is in `crashes`.
fn play_through<N: Message, R: Message>(
    mut server: Server,
    (room, bots): (&str, &[&str]),
    mut client: impl FnMut(N) -> Cue<R> + Clone,
    crashes: &[(usize, Crash)],
) {
    let ([mut ann, mut fan], mut fans_client) = (server.guests(["ann", "fan"]), client.clone());
    ann.enter_named(room).start_launch(&[&["open"], bots].concat());
    ann.joined();
    fan.enter_named(room).join(1, true);
    wait_readable(&*fan.channel());

    let mut process = Process::next(&mut server);
    let (mut questions, mut must_be_quiet) = (0, false);
    loop {
        match client(receive(ann.channel())) {
            Cue::Welcome => assert!(!must_be_quiet, "ann is welcomed again"),
            Cue::Answer(request) => {
                let crash = crashes.iter().find(|(at, _)| *at == questions).map(|&(_, crash)| crash);
                questions += 1;
                if crash == Some(Crash::Asleep) {
                    must_be_quiet = true;
                    server.log.expect_next("falls asleep");
                } else if let Some(crash) = crash {
                    must_be_quiet = crash == Crash::Idle;
                    if must_be_quiet {
                        process.settle()
                    } else {
                        process.unsettle()
                    }
                    process.crash(&mut server);
                }
                if crash != Some(Crash::Busy) {
                    ann.channel().send(&request).unwrap();
                }
            }
            Cue::End => break,
            Cue::Other => {}
        }
    }
    assert!(crashes.iter().all(|&(at, _)| at < questions), "it was over after {questions} questions");
    while !matches!(fans_client(receive(fan.channel())), Cue::End) {}
    assert_eq!(matches(&server), 1);
}

/// One match with crashes at its start, one with crashes in its course, and one that sleeps before each answer.
fn outlasts_crashes<N: Message, R: Message>(
    start: fn() -> Server,
    table: (&str, &[&str]),
    client: impl FnMut(N) -> Cue<R> + Clone,
    middle: usize,
) {
    // The first question comes twice, so at a card table the third is for the options.
    play_through(start(), table, client.clone(), &[(0, Crash::Busy), (2, Crash::Busy)]);
    play_through(
        start().sleepy(),
        table,
        client.clone(),
        &Vec::from_iter((0..=middle + 1).map(|at| (at, Crash::Asleep))),
    );
    play_through(start(), table, client, &[(middle, Crash::Idle), (middle + 1, Crash::Busy)]);
}

#[test]
fn tic_tac_toe_outlasts_crashes() {
    let (mut board, mut sent) = (Board::default(), 0);
    let client = move |notice| {
        match notice {
            Notice::Players(_) => return Cue::Welcome,
            Notice::GameOver(_) => return Cue::End,
            Notice::YourTurn => {
                sent = board.free_squares().next().unwrap();
                return Cue::Answer(Request::Move(sent as i32));
            }
            Notice::Verdict(verdict) => {
                assert_eq!(verdict, Verdict::Accepted);
                board.mark(sent);
            }
            Notice::Move(_, square) => {
                assert_eq!(board.owner(square), None);
                board.mark(square);
            }
            Notice::Sync(_, shown) => assert_eq!(shown, board),
            Notice::Seat(_) => {}
        }
        Cue::Other
    };
    outlasts_crashes(bundled, ("Tic-Tac-Toe", &["bot"]), client, 1);
}

#[test]
fn reversi_outlasts_crashes() {
    use ggz_reversi::protocol::{Notice, Request, Turn};
    let mut board = ggz_reversi::rules::Board::default();
    let client = move |notice| {
        match notice {
            Notice::Players(_) => return Cue::Welcome,
            Notice::GameOver(_) => return Cue::End,
            Notice::Turn(Turn::Refused) => panic!("a move is refused"),
            Notice::Turn(Turn::Move(square)) => board = board.after(square).unwrap(),
            Notice::Turn(Turn::Pass) => board = board.passed(),
            Notice::Start => {}
            Notice::Sync(shown, _) => {
                assert_eq!(shown, board);
                return Cue::Other;
            }
            Notice::Seat(_) => return Cue::Other,
        }
        let square = ggz_reversi::rules::squares(board.playable()).next().filter(|_| board.turn == 0);
        square.map_or(Cue::Other, |square| Cue::Answer(Request::Move(square as i32)))
    };
    outlasts_crashes(bundled, ("Reversi", &["bot:Flipper"]), client, 2);
}

#[test]
fn connectx_outlasts_crashes() {
    use ggz_connectx::protocol::{Notice, Request};
    use ggz_connectx::rules::{Board, Size};
    let mut board = Board::new(Size::CONNECT_FOUR);
    let client = move |notice| {
        match notice {
            Notice::Players(_) => return Cue::Welcome,
            Notice::GameOver(_) => return Cue::End,
            Notice::ChooseOptions => return Cue::Answer(Request::Options(board.size())),
            Notice::YourTurn => return Cue::Answer(Request::Move(board.free_columns().next().unwrap() as i32)),
            Notice::Verdict(verdict, column) => {
                assert_eq!(verdict, Verdict::Accepted);
                board.drop_piece(0, column as usize);
            }
            Notice::Move(column) => board.drop_piece(board.turn(), column),
            Notice::Sync(_, shown) => assert_eq!(shown, board),
            Notice::Seat(_) | Notice::Options(_) => {}
        }
        Cue::Other
    };
    outlasts_crashes(bundled, ("ConnectX", &["bot:Plinko"]), client, 2);
}

/// Chooses the shortest game, and then always the first bid or card.
pub fn card_player(notice: ggz_cards::protocol::Notice) -> Cue<ggz_cards::protocol::Request> {
    use ggz_cards::protocol::{Notice, Prompt, Request};
    let choose = |prompt: &Prompt| {
        let shortest = prompt.labels.iter().position(|label| label == "One hand" || label == "Game to 20");
        shortest.unwrap_or(prompt.default) as i32
    };
    Cue::Answer(match notice {
        Notice::AskReady => Request::Ready,
        Notice::ChooseOptions(prompts) => Request::Options(prompts.iter().map(choose).collect()),
        Notice::AskBid(_) => Request::Bid(0),
        Notice::AskPlay(_, cards) => Request::Play(cards[0]),
        Notice::BadPlay(reason) => panic!("{reason}"),
        Notice::Players(_) => return Cue::Welcome,
        Notice::GameOver(_) => return Cue::End,
        _ => return Cue::Other,
    })
}

#[test]
fn spades_outlasts_crashes() {
    outlasts_crashes(bundled, ("Spades", &["bot"; 3]), card_player, 6);
}

#[test]
fn hearts_outlasts_crashes() {
    outlasts_crashes(bundled, ("Hearts", &["bot"; 3]), card_player, 6);
}

fn resuming() -> Setup {
    Setup::new().game("TableOptions", "ResumeAfterCrash = 1")
}

#[test]
fn a_game_of_the_turn_layer_outlasts_crashes() {
    let start = || {
        let program = Home::binaries().join("examples/countdown");
        resuming().game("LaunchInfo", &format!("ExecutablePath = {}", program.display())).start()
    };
    let mut last = None;
    let client = move |Line(state): Line<Value>| {
        assert_eq!(state["type"], "state");
        match state["moves"][0].as_u64() {
            Some(number) => {
                assert!(last.replace(number).is_none_or(|last| number <= last), "a move is lost");
                Cue::Answer(Line(json!({ "move": number })))
            }
            None if state["results"].is_array() => Cue::End,
            None => Cue::Other,
        }
    };
    outlasts_crashes(start, ("Stage", &["bot"]), client, 1);
}

/// A `jsonl` game that obeys each message, which is a list of commands, and shows whoever arrives
/// the number that it was started from.
fn obedient_game() -> Server {
    let script = r#"read -r launch; echo '{"command":"ready"}'
        saved=$(echo "$launch" | grep -o '"saved":[0-9a-z]*')
        while read -r event; do case $event in
            *'"event":"message"'*) echo "$event" | sed 's/.*"data":\[\({"command.*}\),0\].*/\1/; s/},{/}\n{/g' ;;
            *'join"'*) echo '{"command":"send","to":"all","data":{'"$saved"'}}' ;;
        esac; done"#;
    resuming().script(script).game("LaunchInfo", "Interface = jsonl").start()
}

fn sit_at(server: &Server, seats: &[&str]) -> Peer {
    let [mut ann] = server.guests(["ann"]);
    ann.start_launch(seats);
    assert_eq!(receive::<Line<Value>>(ann.channel()).0, json!({ "saved": null }));
    ann
}

fn command(peer: &mut Peer, commands: &[Value]) {
    peer.channel().send(&Line([commands, &[json!(0)]].concat())).unwrap();
}

fn echo() -> Value {
    json!({ "command": "send", "seat": 0, "data": "echo" })
}

/// Returns once the game has obeyed.
fn have_obeyed(peer: &mut Peer, commands: &[Value]) {
    command(peer, &[commands, &[echo()]].concat());
    while receive::<Line<Value>>(peer.channel()).0 != "echo" {}
}

fn save(number: usize) -> Value {
    json!({ "command": "save", "data": number })
}

fn report() -> Value {
    json!({ "command": "report", "results": ["win", "loss"] })
}

#[test]
fn a_jsonl_game_goes_on_from_its_save_and_a_repeated_result_counts_once() {
    let mut server = obedient_game();
    let (mut ann, mut process) = (sit_at(&server, &["open", "bot"]), Process::next(&mut server));
    for commands in [vec![save(1)], vec![save(2), report()]] {
        have_obeyed(&mut ann, &commands);
        process.crash(&mut server);
        assert_eq!(receive::<Line<Value>>(ann.channel()).0, json!({ "saved": commands.len() }));
    }
    have_obeyed(&mut ann, &[report()]);
    assert_eq!(matches(&server), 1);
    have_obeyed(&mut ann, &[save(3), report()]);
    assert_eq!(matches(&server), 2);
}

#[test]
fn nothing_is_acknowledged_that_a_kill_of_the_server_would_lose() {
    let (bot, done) = (json!({ "command": "bot", "seat": 1 }), json!({ "command": "state", "state": "done" }));
    for (before, last) in [
        (vec![], vec![bot.clone(), save(1), echo()]),
        (vec![save(1)], vec![bot.clone(), report(), echo()]),
        (vec![save(1)], vec![bot.clone(), report(), echo(), done]),
    ] {
        let mut server = obedient_game();
        let mut ann = sit_at(&server, &["open", "open"]);
        have_obeyed(&mut ann, &before);
        let lock = server.database();
        lock.execute_batch("BEGIN EXCLUSIVE").unwrap();
        command(&mut ann, &last);
        // This shows that the game has come as far as sending.
        ann.table_update(&TableChange::Seat(1, Seat::Bot(String::new())));
        server.stop(Signal::SIGKILL);
        wait_readable(&*ann.channel());
        let heard = ann.channel().try_receive::<Line<Value>>();
        assert!(matches!(heard, Err(ggzmod::Error::Closed)), "{heard:?} after {last:?}");
    }
}

#[test]
fn a_half_written_message_is_completed() {
    let mut server = obedient_game();
    let (mut ann, mut process) = (sit_at(&server, &["open"]), Process::next(&mut server));
    let [mut fan] = server.guests(["fan"]);
    fan.join(1, true);
    assert_eq!(receive::<Line<Value>>(fan.channel()).0, json!({ "saved": null }));
    let long = "x".repeat(50_001);
    let fills_the_socket = |number: &usize| {
        have_obeyed(&mut ann, &[json!({ "command": "send", "spectator": 0, "data": long }), save(*number)]);
        have_obeyed(&mut ann, &[]);
        let savegame = fs::read_to_string(process.savegame().unwrap()).unwrap();
        !savegame.lines().rev().take_while(|line| line.starts_with('#')).any(|line| line.starts_with("#settled"))
    };
    let sent = (1..10_000).find(fills_the_socket).unwrap();
    process.crash(&mut server);

    let mut lines = std::iter::repeat_with(|| receive::<Line<Value>>(fan.channel()).0);
    assert_eq!(lines.find(|line| *line != *long), Some(json!({ "saved": sent })));
}

/// Ann has played the centre, and everyone has read all that they were sent.
fn after_one_move(server: &mut Server) -> ([Peer; 3], Process) {
    let [mut ann, mut bob, mut fan] = server.guests(["ann", "bob", "fan"]);
    ann.enter_named("Tic-Tac-Toe").start_launch(&["open", "open"]);
    ann.joined();
    fan.enter_named("Tic-Tac-Toe").join(1, true);
    bob.enter_named("Tic-Tac-Toe").join(1, false);
    play(&mut ann, 4);
    while receive::<Notice>(bob.channel()) != Notice::YourTurn {}
    while receive::<Notice>(fan.channel()) != Notice::Move(0, 4) {}
    ([ann, bob, fan], Process::next(server))
}

#[track_caller]
fn assert_all_hear_only_bobs_move([ann, bob, fan]: &mut [Peer; 3]) {
    assert_eq!(receive::<Notice>(bob.channel()), Notice::Verdict(Verdict::Accepted));
    assert_eq!([ann, fan].map(|peer| receive::<Notice>(peer.channel())), [Notice::Move(1, 0), Notice::Move(1, 0)]);
}

#[test]
fn a_quiet_replay_sends_no_byte() {
    let mut server = bundled();
    let (mut people, mut process) = after_one_move(&mut server);
    process.settle();
    process.crash(&mut server);
    people[1].channel().send(&Request::Move(0)).unwrap();
    assert_all_hear_only_bobs_move(&mut people);
}

#[test]
fn a_half_sent_request_survives() {
    let mut server = bundled();
    let (mut people, mut process) = after_one_move(&mut server);
    let [ann, bob, _] = &mut people;
    let request = Request::Move(0).to_bytes();
    bob.channel().write_all(&request[..5]).unwrap();
    // By its second answer, the game has had a look at bob's bytes.
    for _ in 0..2 {
        ann.channel().send(&Request::Sync).unwrap();
        assert!(matches!(receive(ann.channel()), Notice::Sync(..)));
    }
    process.settle();
    process.crash(&mut server);
    bob.channel().write_all(&request[5..]).unwrap();
    assert_all_hear_only_bobs_move(&mut people);
}

#[test]
fn a_crash_after_the_end_tells_of_it_again_and_counts_nothing() {
    let mut server = bundled();
    let ([mut ann, mut bob, _fan], mut process) = after_one_move(&mut server);
    bob.channel().send(&Request::Move(0)).unwrap();
    play(&mut ann, 3);
    play(&mut bob, 1);
    play(&mut ann, 5);
    for _ in 0..2 {
        assert_eq!(receive::<Notice>(ann.channel()), Notice::GameOver(End::Won(0)));
        process.crash(&mut server);
        while !matches!(receive(ann.channel()), Notice::Players(roster) if roster.is_full()) {}
    }
    assert_eq!(receive::<Notice>(ann.channel()), Notice::GameOver(End::Won(0)));
    assert_eq!(matches(&server), 1);
}

#[test]
fn the_third_crash_in_a_minute_ends_the_table() {
    let mut server = bundled();
    let (mut people, mut process) = after_one_move(&mut server);
    process.crash(&mut server);
    process.crash(&mut server);
    process.kill();
    assert_eq!(people.each_mut().map(Peer::left), [const { LeaveReason::GameError }; 3]);
    assert_eq!((people[0].tables(), matches(&server)), (vec![], 0));
}

#[test]
fn a_game_that_did_not_opt_in_ends_at_its_first_crash() {
    let server = Setup::new().start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["open"]);
    game.send(&FromGame::KnowsResume);
    game.send(&FromGame::Savegame("one".into()));
    game.set_state(TableState::Playing);
    drop(game);
    assert_eq!((ann.left(), ann.tables()), (LeaveReason::GameError, vec![]));
}

#[test]
fn a_game_that_does_not_know_of_replays_sees_its_people_join() {
    let server = resuming().start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["open", "bot:Robby"]);
    game.send(&FromGame::Savegame("one".into()));
    game.set_state(TableState::Playing);
    drop(game);

    let mut game = server.puppet();
    assert_eq!(game.launch.savegame.as_deref(), Some("one"));
    assert_eq!(game.launch.seats, [Seat::Reserved("ann".into()), Seat::Bot("Robby".into())]);
    assert_eq!(game.next(), ToGame::Seat(0, Seat::Player("ann".into())));
    ggzmod::Channel::from(game.channels.pop_front().unwrap()).send(&Line("again".to_owned())).unwrap();
    assert_eq!(receive::<Line<String>>(ann.channel()).0, "again");
}

#[test]
fn a_restored_table_outlasts_a_crash_before_it_is_ready() {
    let mut server = resuming().start();
    let [mut ann] = server.guests(["ann"]);
    let mut game = server.table(&mut ann, &["reserved:ann"]);
    game.send(&FromGame::Savegame("one".into()));
    game.set_state(TableState::Playing);
    server.crash_and_restart(Server::COMMAND);
    drop(server.puppet());

    let (game, [mut ann]) = (server.puppet().ready(), server.guests(["ann"]));
    assert_eq!(game.launch.savegame.as_deref(), Some("one"));
    assert_eq!(ann.tables()[0].seats, [Seat::Reserved("ann".into())]);
}
