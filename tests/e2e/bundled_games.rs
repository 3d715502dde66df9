//! Chess, Go and the later card games: their engines, their files, and who is offered what.

use ggz_cards::protocol::{Notice as CardNotice, Request as CardRequest};
use ggz_proto::lobby::{Code, LoginKind};
use nix::sys::signal::Signal;

use crate::game_clients::play_through;
use crate::support::{Home, Outcome, Server, assert_has, receive};

/// A try-out server on which `game` has these further lines at the end of its `.dsc`.
fn with_more(game: &str, lines: impl Fn(&Home) -> String) -> Server {
    let home = Home::new();
    let bundled = ggz::BUNDLE.descriptions().into_iter().find(|(id, _)| *id == game).unwrap().1;
    home.write(&format!(".local/share/ggz/server/games/{game}.dsc"), format!("{bundled}{}\n", lines(&home)));
    Server::start(home, Server::TRY_OUT)
}

fn whole_log(server: &mut Server) -> String {
    server.stop(Signal::SIGTERM);
    server.log.finish()
}

fn assert_ends(line: &str) {
    assert!([" win!", " win.", " wins.", " draw."].iter().any(|end| line.ends_with(end)), "{line}");
}

#[test]
fn empty_lines_play_each_to_its_end() {
    let server = Server::try_out();
    for game in ["chess", "go", "whist", "euchre", "sueca", "lapocha", "scopa", "scopa --seats 2"] {
        assert_ends(&play_through(&server, &format!("{game} --bot")));
    }
}

#[test]
fn a_match_is_exported_however_it_has_ended() {
    let server = Server::try_out();
    let play = |arguments: &str, input: &str| {
        Outcome::of(&mut server.home.command(&server.ggz(&format!("-n ann {arguments}"))), input).success()
    };
    play("launch chess me bot --option first_seat_plays=white", "e4\nNf3\n/resign\n");
    let pgn = play("replay --export", "");
    assert_has(&pgn, "[White \"ann\"]");
    assert!(pgn.contains("\n\n1. e4 ") && pgn.contains(" 2. Nf3 ") && pgn.ends_with(" 0-1\n\n"), "{pgn}");

    play("launch go me bot --option handicap=2", "/resign\n");
    assert_has(&play("replay --export", ""), "RE[W+R]HA[2]AB[cg][gc]\n;W[");

    play_through(&server, "tictactoe --bot");
    server.home.run(&server.ggz("-n ann replay --export")).fails_with("has no file format");
}

#[test]
#[ignore = "needs stockfish and gnugo"]
fn engines_play_whole_games() {
    for (game, class) in [
        ("chess", "uci:/usr/games/stockfish"),
        ("go", "gtp:/usr/games/gnugo --mode gtp --level 1 --chinese-rules --positional-superko"),
    ] {
        let mut server = with_more(game, |_| format!("Outsider = {class}"));
        assert_eq!(play_through(&server, &format!("{game} --bot=outsider")), "Outsider wins.");
        let log = whole_log(&mut server);
        assert!(!log.contains("built-in bot"), "{log}");
    }
}

#[test]
fn an_engine_is_confined_and_the_built_in_bot_moves_for_one_that_fails() {
    let answers = |moves: &str| {
        format!(
            "while read -r line; do case $line in uci) echo uciok;; isready) echo readyok;; go*) echo bestmove {moves};; esac; done"
        )
    };
    let spy = format!("cat ../../ggzd.secret >&2; {}", answers("e1e8"));
    for (body, fault) in [
        (None, "cannot be started"),
        (Some("exit"), "has ended"),
        (Some(&spy), "has answered with the illegal move \"e1e8\""),
    ] {
        let mut server = with_more("chess", |home| {
            let path = body.map_or(home.path("engine/missing"), |body| home.script("engine/run", body));
            format!("Broken = uci:{}", path.display())
        });
        let games = server.home.run(&server.ggz("--json games")).success();
        assert!(games.contains("\"engine\"") && !games.contains("uci:"), "{games}");
        assert_ends(&play_through(&server, "chess --bot=broken"));
        let log = whole_log(&mut server);
        assert_eq!(log.matches(fault).count(), 3, "{log}");
        assert_eq!(log.contains("ggzd.secret: Permission denied"), body == Some(&spy), "{log}");
    }
}

#[test]
fn hearts_has_passing_unless_an_original_client_launches_it() {
    let server = Server::try_out();
    let [original] = server.guests(["ann"]);
    for (mut launcher, questions) in [(original, 5), (server.personal_login("bob", LoginKind::Guest, ""), 6)] {
        launcher.enter_named("Hearts");
        assert_eq!(launcher.launch(&["open", "bot", "bot", "bot"]), Code::Ok);
        let channel = launcher.channel();
        let is_passing = loop {
            match receive(channel) {
                CardNotice::AskReady => channel.send(&CardRequest::Ready).unwrap(),
                CardNotice::ChooseOptions(prompts) => {
                    assert_eq!(prompts.len(), questions);
                    channel
                        .send(&CardRequest::Options(prompts.iter().map(|each| each.default as i32).collect()))
                        .unwrap();
                }
                CardNotice::AskBid(_) => break true,
                CardNotice::AskPlay(..) => break false,
                _ => {}
            }
        };
        assert_eq!(is_passing, questions == 6);
    }
}

#[test]
fn scopa_is_left_out_in_silence_where_there_is_no_python() {
    let server = with_more("scopa", |_| "[Sandbox]\nEnvironment = PATH=/nowhere".into());
    let rooms = server.home.run(&server.ggz("rooms")).success();
    assert!(rooms.contains("Sueca") && !rooms.contains("Scopa"), "{rooms}");
}

#[test]
fn an_authors_game_keeps_a_name_that_a_bundled_one_now_has() {
    let home = Home::new();
    for (folder, name) in [("go", "go"), ("mine", "Chess")] {
        home.run(&format!("ggz-config game new {folder} --lang python")).success();
        home.edit(&format!("{folder}/{folder}.dsc"), &format!("Name = {folder}"), &format!("Name = {name}"));
        home.edit(&format!("{folder}/{folder}.room"), &format!("GameType = {folder}"), &format!("GameType = {name}"));
        home.run(&format!("ggz-config game install --try-out {folder}")).success();
    }
    home.run("ggzd --try-out --port 0 --check --strict").success();
    let listed = home.run("ggz-config game list --try-out").success();
    let origins: Vec<&str> =
        listed.lines().filter(|line| ["go ", "Go ", "Chess "].iter().any(|name| line.starts_with(name))).collect();
    assert!(origins.len() == 2 && origins.iter().all(|line| line.contains("installed")), "{listed}");
}

#[test]
fn tictactoe_is_played_under_either_name_of_its_protocol() {
    let server = with_more("tictactoe", |_| "[Protocol]\nVersion = dio/5+dev".into());
    assert_ends(&play_through(&server, "tictactoe --bot"));
}
