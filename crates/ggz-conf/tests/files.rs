//! Files as people save them, and files that are wrong.

use std::fs;

use ggz_conf::*;
use ggz_proto::control::Dialect;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const GAME: &str = "[GameInfo]
Name = Mühle
Name[de_AT] = Mühlespiel
Name[de] = Mühlchen
Author = A. \"Nine\" Men # ; and C:\\
[LaunchInfo]
ExecutablePath = mill --title=a\\ b
ControlProtocol = 0.0.14
[TableOptions]
PlayersAllowed = 2..4 6
AllowLeave = 1
KillWhenEmpty = 0
[NamedBots]
Mr: Hard (AI) = hard
";

fn game(bytes: impl Into<Vec<u8>>) -> (Option<GameDescription>, Vec<String>) {
    let mut diagnostics = Diagnostics::default();
    let game = GameDescription::parse(&Source::new("mill.dsc", bytes), &mut diagnostics);
    (game, diagnostics.iter().map(ToString::to_string).collect())
}

fn config(text: &str) -> (Option<ServerConfig>, Vec<String>) {
    let mut diagnostics = Diagnostics::default();
    let config = ServerConfig::parse(&Source::new("ggzd.conf", text), &mut diagnostics);
    (config, diagnostics.iter().map(ToString::to_string).collect())
}

#[test]
fn a_clean_file_gives_its_values() {
    let (Some(game), problems) = game(GAME) else { panic!("the file was rejected") };
    assert_eq!(problems, [""; 0]);
    assert_eq!(
        ["C", "de_DE.UTF-8", "de_AT.UTF-8@euro"].map(|locale| game.name.get(locale)),
        ["Mühle", "Mühlchen", "Mühlespiel"]
    );
    assert_eq!(game.author, "A. \"Nine\" Men # ; and C:\\");
    assert_eq!((game.program.to_str(), &game.arguments[..]), (Some("mill"), &["--title=a b".to_owned()][..]));
    assert_eq!(game.players_allowed.iter().collect::<Vec<_>>(), [2, 3, 4, 6]);
    assert_eq!((game.allow_leave, game.kill_when_empty, game.dialect), (true, false, Some(Dialect::Old)));
    assert_eq!(game.named_bots["Mr: Hard (AI)"], "hard");
}

#[test]
fn every_way_of_saving_gives_the_same_game() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{GAME}");
    let variants = [
        GAME.replace('\n', "\r\n").into_bytes(),
        GAME.replace('\n', "\r").into_bytes(),
        GAME.replace('\n', " \t\n  ").into_bytes(),
        GAME.trim_end().into(),
        GAME.replace("GameInfo", "GAMEINFO")
            .replace("AllowLeave = 1", "allowleave=Yes")
            .replace("= 0\n", "= OFF\n")
            .into(),
        (GAME.to_owned() + "; one\n  # two = 2\n").into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(GAME, u16::to_le_bytes),
    ];
    for variant in variants {
        assert_eq!(game(variant.clone()), game(GAME), "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn latin_1_gives_the_same_game_with_one_warning() {
    let (loaded, problems) = game(GAME.chars().map(|c| c as u8).collect::<Vec<_>>());
    assert_eq!(loaded, game(GAME).0);
    assert_eq!(problems, ["mill.dsc:2: this is not UTF-8, and is read as Latin-1"]);
}

#[test]
fn a_quoted_protocol_keeps_its_quotes_with_a_warning() {
    let (loaded, problems) =
        game(GAME.replace("Author = A.", "Version = \"1\"\n#") + "[Protocol]\nEngine = \"Mill\"\nVersion = '2'\n");
    assert_eq!(loaded.unwrap().engine, "\"Mill\"");
    let [engine, version] = &problems[..] else { panic!("{problems:?}") };
    assert!(engine.starts_with("mill.dsc:17: the quotes in Engine = \"Mill\" are part of the value"), "{engine}");
    assert!(version.starts_with("mill.dsc:18: the quotes in Version = '2' "), "{version}");
}

#[test]
fn problems_name_the_file_the_line_and_the_cause() {
    let (loaded, problems) = game(GAME.replace("AllowLeave", "AlowLeave").replace("ExecutablePath", "#"));
    assert_eq!(loaded, None);
    let expected = [
        "mill.dsc:6: [LaunchInfo] needs a value for ExecutablePath",
        "mill.dsc:11: unknown key AlowLeave in [TableOptions]; did you mean AllowLeave?",
    ];
    assert_eq!(problems, expected);
    assert_eq!(game(&b"\x7fELF\x02\x01\x01\0\0"[..]), (None, vec!["mill.dsc:1: this is not a text file".into()]));
}

#[test]
fn the_last_of_two_keys_or_sections_wins() {
    let (loaded, _) = game(GAME.to_owned() + "[TableOptions]\nPlayersAllowed = 3\nPlayersAllowed == 5\n");
    let loaded = loaded.unwrap();
    assert_eq!((loaded.players_allowed.to_string(), loaded.allow_leave), ("5".into(), false));
}

#[test]
fn a_server_refuses_what_it_cannot_honour_and_names_what_it_ignores() {
    for line in ["Port = http", "Port = 70000", "DatabaseType = pgsql", "RegistrationPolicy = clsoed"] {
        let (loaded, problems) = config(&format!("[General]\n{line}\n"));
        assert_eq!(loaded, None);
        assert!(problems[0].starts_with(&format!("ggzd.conf:2: {line} is ")), "{problems:?}");
    }
    let (loaded, problems) = config("[General]\nAnnounceLAN = on\nMaxClients = 9\n");
    assert_eq!(loaded, Some(ServerConfig::default()));
    let expected = [
        "ggzd.conf:2: AnnounceLAN is unsupported, and has no effect",
        "ggzd.conf:3: unknown key MaxClients in [General]; it belongs in [Miscellaneous]",
    ];
    assert_eq!(problems, expected);
}

#[test]
fn the_entry_room_is_first_and_a_bad_file_does_not_stop_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("rooms")).unwrap();
    for id in ["attic", "beach", "cellar", "entry", "zoo"] {
        fs::write(folder.path().join(format!("rooms/{id}.room")), "[RoomInfo]\nMaxPlayers = 0\n").unwrap();
    }
    fs::write(folder.path().join("rooms/broken.room"), "[Room]\n").unwrap();
    let ids = |keys: &str| {
        let config =
            config(&format!("[Directories]\nConfDir = {}\n[Games]\n{keys}\n", folder.path().display())).0.unwrap();
        let catalog = Catalog::load(&config, &Bundle::default(), &mut Diagnostics::default());
        assert!(catalog.rooms.iter().all(|room| room.max_players == 100));
        catalog.rooms.into_iter().map(|room| room.id).collect::<Vec<_>>()
    };
    assert_eq!(ids("IgnoredRooms = attic cellar"), ["entry", "beach", "zoo"]);
    assert_eq!(ids("RoomList = zoo missing attic zoo"), ["entry", "zoo", "attic"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5688), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_value_is_read_as_it_stands(value in "[!-<>-~é]([ -~é]{0,20}[!-~])?") {
        prop_assert_eq!(game(GAME.replace("Author = ", &format!("Author = {value}\nHomepage = "))).0.unwrap().author, value);
    }

    #[test]
    fn a_damaged_file_is_read_or_its_rejection_is_explained(damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..20)) {
        let mut bytes = GAME.as_bytes().to_vec();
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        let (loaded, problems) = game(bytes);
        prop_assert!(loaded.is_some() || !problems.is_empty());
    }

    #[test]
    fn lists_read_back(items in prop::collection::vec("[a-c \\\\]{1,5}", 0..4)) {
        prop_assert_eq!(split_list(&join_list(&items)), items);
    }
}
