//! `ggz-config`.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::support::{Home, Outcome, Server, assert_has};

const STAGED: &str = "stage/etc/ggz.modules";
const SERVER: &str = ".local/share/ggz/server";

fn module(engine: &str, command: &str) -> String {
    format!(
        "[ModuleInfo]\nName = {engine}\nVersion = 1\nAuthor = A\nFrontend = any\nEnvironment = console\nProtocolEngine = {engine}\nProtocolVersion = 5\nCommandLine = {command}\n"
    )
}

fn staged(home: &Home, arguments: &str) -> Outcome {
    Outcome::of(home.command(&format!("ggz-config -D {arguments}")).env("DESTDIR", home.path("stage")), "")
}

/// A folder with a game whose server and client are scripts that start the bundled Tic-Tac-Toe's.
fn package(home: &Home) {
    home.write("noughts/noughts.dsc", "[GameInfo]\r\nName = Noughts\r\n[LaunchInfo]\r\nExecutablePath = bin/server\r\n[Protocol]\r\nEngine = Noughts\r\nVersion = 5\r\n[TableOptions]\r\nPlayersAllowed = 2\r\nBotsAllowed = 1\r\n");
    home.script("noughts/bin/server", r#"exec "${0%/*}/engine""#);
    assert!(
        std::process::Command::new("cp")
            .arg(Home::binaries().join("ggzd-tictactoe"))
            .arg(home.path("noughts/bin/engine"))
            .status()
            .unwrap()
            .success()
    );
    home.script("noughts/client", "exec ggz-tictactoe");
    home.write("noughts/module.dsc", module("Noughts", "client"));
}

/// A folder `name` with a game of that name, in the file `id.dsc`.
fn bare_package(home: &Home, name: &str, id: &str, command: &str) {
    home.write(
        &format!("{name}/{id}.dsc"),
        format!("[GameInfo]\nName = {name}\n[LaunchInfo]\nExecutablePath = {command}\n"),
    );
}

fn game(home: &Home, arguments: &str) -> Outcome {
    home.run(&format!("ggz-config game {arguments} --try-out"))
}

#[test]
fn twenty_installs_at_once_lose_nothing() {
    let home = Home::new();
    std::thread::scope(|scope| {
        for number in 0..20 {
            let home = &home;
            home.write(&format!("{number}.dsc"), module(&format!("Game {number}"), "true"));
            scope.spawn(move || staged(home, &format!("--inst -m {number}.dsc")).success());
        }
    });
    let listed = Outcome::of(home.command("ggz-config --list").env("GGZ_REGISTRIES", home.path(STAGED)), "");
    assert_eq!((listed.out.matches("Module: Game ").count(), listed.err.as_str()), (20, ""));
    assert_has(&home.read(STAGED), r"Game\ 19");
    assert_eq!(fs::read_dir(home.path("stage/etc")).unwrap().count(), 1);
}

#[test]
fn exit_codes_are_the_originals_and_folders_are_open_to_all() {
    let home = Home::new();
    home.write("a.dsc", module("A", "true"));
    home.write("a.png", "icon");
    home.script("shy", "umask 077; DESTDIR=$PWD/stage exec ggz-config -D -i -m a.dsc -R extra -I a.png");
    home.run("./shy").success();
    let mode = |name| home.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(
        ["stage/etc/ggz.modules.d", "stage/etc/ggz.modules.d/extra", "stage/usr/share/ggz/ggz-config/a.png"].map(mode),
        [0o755, 0o644, 0o644]
    );

    let codes = ["-i -m a.dsc -R extra", "-r -m a.dsc", "-i -m none.dsc", "--fromfile=a.dsc", "-r -m a.dsc -R extra"]
        .map(|line| staged(&home, line).code);
    assert_eq!(codes, [255, 255, 1, 1, 0].map(Some));
    assert!(!home.path("stage/usr/share/ggz/ggz-config/a.png").exists());
    assert_eq!(home.run("ggz-config --protocol --configdir").success(), "10\n");
}

#[test]
fn a_broken_registry_is_left_alone_until_check_repairs_it() {
    let home = Home::new();
    home.write("b.dsc", module("B", "true"));
    let broken = module("A", "true").replace("ModuleInfo", "p1") + "[p2]\nName = Halfway\n";
    home.write(STAGED, &broken);
    let refused = staged(&home, "-i -m b.dsc");
    assert_has(&refused.err, " ggz-config --check -D` repairs it");
    assert_eq!((refused.code, home.read(STAGED)), (Some(255), broken));

    assert_has(&staged(&home, "--check").success(), "the module [p2] Halfway has no Version");
    staged(&home, "-i -m b.dsc").success();
    assert!(home.read(STAGED).starts_with("[Games]\n*Engines* = A B\nA = p1\nB = p2\n\n[p1]\nAuthor = A\n"));
}

#[test]
fn an_installed_game_is_playable_on_a_try_out_server_until_it_is_removed() {
    let home = Home::new();
    package(&home);
    for advice in ["A running ggzd offers it at once", "New tables run the new program"] {
        assert_has(&game(&home, "install noughts").success(), advice);
    }
    fs::remove_dir_all(home.path("noughts")).unwrap();
    assert_has(&home.run("ggz-config game list --try-out").success(), "installed; rooms: Noughts");

    let server = Server::start(home, Server::TRY_OUT);
    let home = &server.home;
    assert_has(
        &Outcome::of(&mut home.command(&server.ggz("play noughts --bot")), &"\n".repeat(5)).success(),
        "AI wins.",
    );
    home.run("ggz-config game remove noughts --try-out").success();
    assert!(
        ["games", "rooms", "bin"]
            .iter()
            .all(|folder| fs::read_dir(home.path(SERVER).join(folder)).unwrap().count() == 0)
    );
    assert!(!home.run("ggz-config --list").success().contains("Noughts"));
}

#[test]
fn a_server_that_does_not_watch_its_files_is_said_to_need_a_reload() {
    for (watches, advice) in [(0, "after `ggzctl -f ggzd.conf reload`"), (1, "at once")] {
        let home = Home::new();
        package(&home);
        let folders = format!("ConfDir = {0}\nGameDir = {0}\n", home.path("site").display());
        home.write("ggzd.conf", format!("[General]\nReconfigureRooms = {watches}\n[Directories]\n{folders}"));
        // As root, its client would go into the system's registry.
        fs::remove_file(home.path("noughts/module.dsc")).unwrap();
        for action in ["install", "install", "remove"] {
            assert_has(&home.run(&format!("ggz-config game {action} noughts -f ggzd.conf")).success(), advice);
        }
    }
}

#[test]
fn a_game_is_installed_whole_or_not_at_all() {
    let faults: [(&str, &str, &str); 4] = [
        ("noughts/bin/server", "", "it is not executable"),
        ("noughts/a.room", "[RoomInfo]\nGameType = Nought\n", "did you mean Noughts?"),
        (".local/share/ggz/server/rooms/noughts.room", "[RoomInfo]\n", "--force replaces it"),
        (".config/ggz/ggz.modules", "[p1]\n", "is broken"),
    ];
    for (name, contents, cause) in faults {
        let home = Home::new();
        package(&home);
        let _ = fs::remove_file(home.path(name));
        home.write(name, contents);
        let outcome = home.run("ggz-config game install noughts --try-out");
        assert_has(&outcome.err, cause);
        let left = home.run(&format!("find . -path ./{SERVER}/*/* ! -path ./{name}")).success();
        assert_eq!((outcome.code == Some(0), left.as_str()), (false, ""), "{name}");
    }
}

#[test]
fn latin_1_and_quotes_are_warned_of_but_stop_nothing() {
    let latin_1 = |text: String| text.replace("Author = A", "Author = Ä").chars().map(|c| c as u8).collect::<Vec<_>>();
    let home = Home::new();
    home.write(
        STAGED,
        latin_1("[Games]\n*Engines* = A\nA = p1\n".to_owned() + &module("A", "true").replace("ModuleInfo", "p1")),
    );
    home.write("b.dsc", latin_1(module("\"B\"", "true")));
    let installed = staged(&home, "-i -m b.dsc");
    assert_has(&installed.err, "warning: b.dsc:4: this is not UTF-8");
    assert_has(&installed.err, "warning: b.dsc:7: the quotes in ProtocolEngine");
    installed.success();
    staged(&home, "-r -m b.dsc").success();

    home.write(&format!("{SERVER}/rooms/mill.room"), latin_1("[RoomInfo]\nName = Mühle\n".into()));
    assert_has(&home.run("ggzd --try-out --check").success(), "mill.room:2: this is not UTF-8");
}

#[test]
fn an_engine_that_a_registry_cannot_list_is_refused_or_dropped() {
    let home = Home::new();
    for engine in ["[A]", "[A", "#A", ";A", "A=B", "*engines*"] {
        home.write("a.dsc", module(engine, "true"));
        let refused = staged(&home, "-i -m a.dsc");
        assert_has(&refused.err, &format!("a.dsc:7: the engine cannot be called {engine}:"));
        assert_eq!(refused.code, Some(1));

        home.write(STAGED, module(engine, "true").replace("ModuleInfo", "p1"));
        assert_has(&staged(&home, "--check").success(), "the engine cannot be called");
        assert_has(&staged(&home, "--check").success(), "is sound");
    }
    home.write("a.dsc", module("C# [x]: 1;2", "true"));
    staged(&home, "-i -m a.dsc").success();
    assert_has(&staged(&home, "--check").success(), "is sound");
}

#[test]
fn a_registry_keeps_its_owner_and_mode() {
    let home = Home::new();
    home.write("a.dsc", module("A", "true"));
    let registry = home.write(STAGED, "");
    fs::set_permissions(&registry, fs::Permissions::from_mode(0o664)).unwrap();
    // Anyone but root can at most move it to another of their groups.
    if chown(&registry, Some(1), Some(2)).is_err() {
        for group in nix::unistd::getgroups().unwrap().iter() {
            // The last group that works is the one that stays.
            let _ = chown(&registry, None, Some(group.as_raw()));
        }
    }
    let access = || registry.metadata().map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = access();
    staged(&home, "-i -m a.dsc").success();
    assert_eq!(access(), before);
}

#[test]
fn the_advice_for_a_broken_registry_repairs_that_registry() {
    let registries = [
        ("it's staged/etc/ggz.modules", "-D"),
        ("it's staged/etc/ggz.modules.d/a;b", "-D -R a;b"),
        (".config/ggz/ggz.modules", "--personal"),
        (".config/ggz/ggz.modules.d/extra", "--personal --registry=extra"),
    ];
    for (registry, flags) in registries {
        let home = Home::new();
        home.write("a.dsc", module("A", "true"));
        home.write(registry, "[p1]\n");
        let mut install = home.command(&format!("ggz-config -i -m a.dsc {flags}"));
        let refused = Outcome::of(install.env("DESTDIR", home.path("it's staged")), "");
        let advice = refused.err.split('`').nth(1).unwrap();
        // A bare --check would go to the system's registry.
        assert!(advice.contains(" -D") || advice.contains(" --personal"), "{advice}");
        Outcome::of(home.command("sh -c").arg(advice), "").success();
        Outcome::of(&mut install, "").success();
    }
}

#[test]
fn the_first_query_or_help_ends_the_run() {
    let home = Home::new();
    for line in ["--p", "-p -h", "-ph", "-p -u", "-p --fromfile", "-f -p -v"] {
        assert_eq!(home.run(&format!("ggz-config {line}")).success(), "10\n", "{line}");
    }
    for line in ["-h -p", "-hp", "-u -p", "--he --fromfile", "game new -h"] {
        assert_has(&home.run(&format!("ggz-config {line}")).success(), "Usage:");
    }
    assert_eq!(home.run("ggz-config --fromfile -p").code, Some(1));
}

#[test]
fn a_plain_install_prints_nothing() {
    let home = Home::new();
    home.write(STAGED, "");
    home.write("a.dsc", module("A", "true") + "Homepage = http://example.com\nGame = A\n");
    let installed = staged(&home, "-i -m a.dsc");
    assert_eq!((installed.code, installed.out + &installed.err), (Some(0), String::new()));
}

#[test]
fn another_game_with_the_same_file_name_is_replaced_only_by_force() {
    let home = Home::new();
    for (name, id) in [("Chess", "game"), ("Go", "game"), ("Othello", "reversi")] {
        bare_package(&home, name, id, "/bin/sh");
    }
    game(&home, "install Chess").success();
    game(&home, "install Go").fails_with("game.dsc is already the file of another game, Chess;");
    game(&home, "install Othello").fails_with("another game, Reversi;");
    assert_has(&game(&home, "list").success(), "installed; rooms: Chess");

    game(&home, "install Go --force").success();
    let listed = game(&home, "list").success();
    assert!(listed.contains("installed; rooms: Go") && !listed.contains("installed; rooms: Chess"), "{listed}");
}

#[test]
fn rooms_of_the_same_file_name_do_not_replace_each_other() {
    let home = Home::new();
    for name in ["Chess", "Go"] {
        bare_package(&home, name, name, "/bin/sh");
        for room in ["beginners", "entry", "reversi"] {
            home.write(
                &format!("{name}/{room}.room"),
                format!("[RoomInfo]\nName = {name}-{room}\nGameType = {name}\n"),
            );
        }
        game(&home, &format!("install {name}")).success();
    }
    bare_package(&home, "Thief", "Go.entry", "/bin/sh");
    game(&home, "install Thief --force").fails_with("Go.entry.room is a room of Go;");
    game(&home, "remove Chess").success();
    let listed = game(&home, "list").success();
    assert_has(&listed, "installed; rooms: Go-beginners, Go-entry, Go-reversi\n");
    assert_has(&listed, "bundled; rooms: Reversi\n");
    assert!(!home.path(SERVER).join("rooms/entry.room").exists());
}

#[test]
fn a_wrapped_client_is_registered_with_its_installed_files() {
    let home = Home::new();
    package(&home);
    home.write("noughts/target/book", "");
    let wrap = |exec| home.write("noughts/module.dsc", module("Noughts", &format!("ggzwrap --exec={exec} -i 0 -o 1")));
    wrap("./missing");
    assert_has(&game(&home, "install noughts").err, "names ./missing, which cannot be run");

    wrap(r"./client\ --book=target/book");
    let spaced = Outcome::of(
        home.command("ggz-config game install noughts --try-out").env("XDG_DATA_HOME", home.path("a b")),
        "",
    );
    assert_has(&spaced.err, "ggzwrap splits its command at spaces");

    game(&home, "install noughts").success();
    let [client, book] = ["client", "target/book"].map(|file| home.path(SERVER).join("bin/noughts.game").join(file));
    let expected = format!(r"= ggzwrap --exec={}\ --book={} -i 0 -o 1", client.display(), book.display());
    assert_has(&home.read(".config/ggz/ggz.modules"), &expected);
    assert!(client.exists() && book.exists());
}

#[test]
fn what_an_install_does_not_take_is_named() {
    let home = Home::new();
    bare_package(&home, "Go", "go", "../shared/server ../shared/book ../Go/rules");
    let [server, book] =
        [home.script("shared/server", ""), home.write("shared/book", "")].map(|file| file.canonicalize().unwrap());
    for file in ["Go/rules", "Go/rooms/blitz.room", "Go/client/module.dsc"] {
        home.write(file, "");
    }
    symlink("../shared", home.path("Go/data")).unwrap();
    let installed = game(&home, "install Go");
    let warnings = [
        "shared/server is outside the game's folder",
        "shared/book is outside the game's folder",
        "rooms/blitz.room is in a subfolder",
        "client/module.dsc is in a subfolder",
        "Go/data is a link to a folder",
    ];
    for warning in warnings.iter() {
        assert_has(&installed.err, warning);
    }
    assert_eq!((installed.code, installed.err.lines().count()), (Some(0), warnings.len()));
    let rules = home.path(SERVER).join("bin/go.game/rules");
    let command = format!("= {} {} {}\n", server.display(), book.display(), rules.display());
    assert_has(&home.read(&format!("{SERVER}/games/go.dsc")), &command);
}

#[test]
fn a_script_needs_its_interpreter() {
    let first_lines = [
        ("#!/no/such/python2.7 -u", 1, "try `#!/usr/bin/env python3`"),
        ("#!/no/such/ruby", 1, "try `#!/usr/bin/env ruby`"),
        ("#!/usr/bin/env sh\r", 1, "ends in CRLF"),
        ("#!/usr/bin/env no-such-language", 0, "needs no-such-language, which is not in PATH"),
    ];
    for (line, code, advice) in first_lines {
        for program in ["noughts/bin/server", "noughts/client"] {
            let home = Home::new();
            package(&home);
            home.write(program, format!("{line}\n"));
            let outcome = game(&home, "install noughts");
            assert_has(&outcome.err, advice);
            assert_eq!(outcome.code, Some(code));
        }
    }
}

#[test]
fn the_list_says_why_a_game_is_missing_and_a_bundled_one_stays() {
    let home = Home::new();
    game(&home, "remove tictactoe").fails_with("TicTacToe is bundled with ggzd");
    assert_eq!(game(&home, "list").err, "");
    home.write(&format!("{SERVER}/games/go.dsc"), "[GameInfo]\nName = Go\n");
    let listed = game(&home, "list");
    assert_has(&listed.err, "go.dsc:1: [LaunchInfo] needs a value for ExecutablePath");
    assert_has(&listed.success(), "bundled; rooms: ");
}

#[test]
fn an_interpreter_that_only_the_installer_would_find_is_named() {
    let home = Home::new();
    package(&home);
    home.write("noughts/bin/server", "#!/usr/bin/env ggzd-jsonl\n");
    assert_has(&game(&home, "install noughts").err, "needs ggzd-jsonl, which is not in PATH (/usr/local/bin:");
}
