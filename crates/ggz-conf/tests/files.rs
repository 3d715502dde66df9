//! Files as people save them, and files that are wrong.

use std::fs;
use std::path::Path;
use std::time::Duration;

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

fn registry(bytes: impl Into<Vec<u8>>) -> (Registry, Vec<String>) {
    let mut diagnostics = Diagnostics::default();
    let registry = Registry::parse(&Source::new("ggz.modules", bytes), &mut diagnostics).unwrap();
    (registry, diagnostics.iter().map(|each| each.message.clone()).collect())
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
fn two_sections_are_one_and_the_last_of_two_keys_wins() {
    let (loaded, _) = game(GAME.to_owned() + "[TableOptions]\nPlayersAllowed = 3\nPlayersAllowed == 5\n");
    let loaded = loaded.unwrap();
    assert_eq!((loaded.players_allowed.to_string(), loaded.allow_leave), ("5".into(), true));
}

#[test]
fn postgres_has_tls_unless_it_is_on_this_machine_and_a_slip_in_its_keys_stops_the_start() {
    let postgres = |keys: &str| config(&format!("[General]\nDatabaseType = pgsql\n{keys}\n")).0?.postgres;
    for (keys, is_encrypted) in [
        ("", false),
        ("DatabaseHost = ::1", false),
        ("DatabaseHost = /run/postgresql", false),
        ("DatabaseHost = db.example.org # ours", true),
        ("DatabaseHost = 192.0.2.1\nDatabaseEncryption = no", false),
        ("DatabaseAuthority = /ca.pem", true),
    ] {
        assert_eq!(postgres(keys).unwrap().is_encrypted, is_encrypted, "{keys}");
    }
    for slip in ["DatabasePort = pg", "DatabaseEncrypton = 1", "DatabaseHost = /run\nDatabaseEncryption = 1"] {
        assert_eq!(postgres(slip), None, "{slip}");
    }
    let with_password = postgres("DatabasePassword = s3 # cret").unwrap();
    assert!(!format!("{with_password} {with_password:?}").contains("s3"));
    assert_eq!(with_password.password.unwrap().expose(), "s3 # cret");

    let (on_sqlite, problems) = config("[General]\nDatabaseType = sqlite\nDatabasePort = pg\n");
    assert_eq!(on_sqlite, Some(ServerConfig::default()));
    assert_eq!(problems, ["ggzd.conf:3: DatabasePort has no effect without DatabaseType = pgsql"]);
}

#[test]
fn a_server_refuses_what_it_cannot_honour_and_names_what_it_ignores() {
    for line in ["Port = http", "Port = 70000", "DatabaseType = mysql", "RegistrationPolicy = clsoed"] {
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

#[test]
fn a_setting_that_does_nothing_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("rooms")).unwrap();
    fs::write(folder.path().join("rooms/staff.room"), "[RoomInfo]\n").unwrap();
    for (lines, words) in [
        ("[General]\nEncryptionKey = /k", "EncryptionKey has no effect without EncryptionUse"),
        ("[Web]\nProxies = ::1", "Proxies has no effect without a Port"),
        ("[Metrics]\nInterface = ::1", "Interface has no effect without a Port"),
        ("[Web]\nPort = 1\nOrigins = https://a.example/play", "/play is ignored"),
        ("[Web]\nPort = 1\nOrigins = https://*.example", "matches no site"),
        ("[Files]\nMOTD[de] = hallo", "MOTD names this"),
        ("[Games]\nIgnoredRooms = staf", "did you mean staff?"),
        ("[Games]\nRoomList = staff\nIgnoredRooms = staff", "IgnoredRooms has no effect beside RoomList"),
        ("[Logs]\nLogFile = /log\nFacility = user", "Facility has no effect"),
        ("[Limits]\nSeats = 2\nSeats = 3", "Seats has another value on line 4"),
    ] {
        let source = Source::new("ggzd.conf", format!("[Directories]\nConfDir = {}\n{lines}", folder.path().display()));
        let mut diagnostics = Diagnostics::default();
        let config = ServerConfig::parse(&source, &mut diagnostics).unwrap();
        Catalog::load(&config, &Bundle::default(), &mut diagnostics);
        let problems: Vec<_> = diagnostics.iter().map(|each| &each.message).collect();
        assert!(matches!(problems[..], [only] if only.contains(words)), "{lines}: {problems:?}");
    }
}

#[test]
fn origins_may_have_commas_between_them_and_default_ports() {
    let (loaded, problems) =
        config("[Web]\nPort = 1\nOrigins = https://a.example:443/,http://B.example:80, http://c:443");
    let origins = loaded.unwrap().web.origins;
    let allows = |origin| origins.iter().any(|allowed| same_origin(allowed, origin));
    assert_eq!(
        ["https://a.example", "http://b.example", "http://c", "http://a.example"].map(allows),
        [true, true, false, false]
    );
    assert_eq!(problems, [""; 0]);
}

#[test]
fn each_limit_has_a_key_of_its_own() {
    let (Some(ServerConfig { limits, .. }), problems) = config(include_str!("samples/ggzd.conf")) else { panic!() };
    assert_eq!(problems, [""; 0]);
    assert_eq!((limits.connections_per_address, limits.requests_per_second), (1, 2));
    assert_eq!((limits.failed_logins, limits.registrations), (3, 4));
    assert_eq!((limits.login_time.as_secs(), limits.silence.as_secs()), (5, 6));
    assert_eq!(limits.silence_of_originals, limits.silence);
    let usual = ServerConfig::try_out("/".as_ref()).limits;
    assert_eq!([usual.silence.as_secs(), usual.silence_of_originals.as_secs()], [180, 86_400]);
    assert_eq!((limits.message_size, limits.nesting, limits.outgoing_queue), (7000, 8, 110_000));
    assert_eq!((limits.seats, limits.spectators), (9, 10));
}

#[test]
fn required_encryption_is_never_silently_off() {
    let tls = |keys: &str| {
        let (loaded, problems) = config(&format!("[General]\n{}", keys.replace(", ", "\n")));
        (loaded.map(|config| config.encryption.map(|tls| (tls.certificate, tls.key, tls.required))), problems.len())
    };
    let on = |key: &str, required| (Some(Some(("/c".into(), key.into(), required))), 0);
    assert_eq!(tls("EncryptionUse=1, EncryptionCert=/c"), on("/c", false));
    assert_eq!(tls("EncryptionUse=1, EncryptionCert=/c, EncryptionKey=/k, EncryptionRequired=1"), on("/k", true));
    assert_eq!(tls("EncryptionCert=/c"), (Some(None), 1));
    assert_eq!(tls("EncryptionUse=1, EncryptionKey=/k"), (Some(None), 1));
    assert_eq!(tls("EncryptionUse=1, EncryptionRequired=1"), (None, 1));
    assert_eq!(tls("EncryptionCert=/c, EncryptionRequired=1"), (None, 1));
    assert_eq!(tls("EncryptionUse=1, EncryptionCert=/c, EncryptionRequired=always"), (None, 1));
}

#[test]
fn the_sandbox_and_held_seats_are_read() {
    let (Some(GameDescription { sandbox, hold_seat, after_hold, .. }), problems) =
        game(include_str!("samples/mill.dsc"))
    else {
        panic!()
    };
    assert_eq!(problems, [""; 0]);
    assert_eq!((hold_seat, after_hold), (Duration::from_secs(90), AfterHold::Forfeit));
    assert_eq!(sandbox.read, ["/opt/mill", "/opt/opening book"].map(Path::new));
    assert_eq!(sandbox.write, [Path::new("/var/mill")]);
    assert_eq!(sandbox.environment, ["LANG", "DEPTH=3"]);
    assert_eq!((sandbox.enabled, sandbox.network), (true, true));
    assert_eq!((sandbox.memory, sandbox.file_size, sandbox.descriptors), (256, 8, 64));
}

#[test]
fn a_mistake_never_loosens_the_sandbox() {
    let defaults = game(GAME).0.unwrap().sandbox;
    assert!(defaults.enabled && !defaults.network);
    for line in ["Enabled = nope", "Network = maybe", "Write = ..", "Read = ~", "Memory = -1", "FileSize = 4294967296"]
    {
        let (loaded, problems) = game(format!("{GAME}[Sandbox]\n{line}\n"));
        assert_eq!(loaded.unwrap().sandbox, defaults);
        assert!(matches!(&problems[..], [only] if only.starts_with("mill.dsc:16: ")), "{problems:?}");
    }
}

#[test]
fn a_reload_keeps_what_a_broken_file_defined_and_drops_what_is_gone() {
    let folder = tempfile::tempdir().unwrap();
    let [dsc, room, entry] =
        ["games/mill.dsc", "rooms/mill.room", "rooms/entry.room"].map(|name| folder.path().join(name));
    for name in ["games", "rooms"].into_iter() {
        fs::create_dir(folder.path().join(name)).unwrap();
    }
    let good = GAME.replace("= mill ", "= /bin/sh ");
    fs::write(&dsc, &good).unwrap();
    fs::write(&room, include_str!("samples/mill.room")).unwrap();
    fs::write(entry, "[RoomInfo]\n").unwrap();
    let reload = |present: &Catalog| {
        let mut diagnostics = Diagnostics::default();
        let catalog = present.reload(&ServerConfig::try_out(folder.path()), &Bundle::default(), &mut diagnostics);
        (catalog, diagnostics.iter().filter(|each| each.message == "the previous definition stays in force").count())
    };
    let (first, _) = reload(&Catalog::default());
    assert_eq!((first.games.len(), first.rooms[1].game.as_deref()), (1, Some("Mühle")));

    for (game_text, room_text) in [("", ""), ("\0", "\0"), (GAME, "[RoomInfo]\nGameType = Chess\n")] {
        fs::write(&dsc, game_text).unwrap();
        fs::write(&room, room_text).unwrap();
        assert_eq!(reload(&first), (first.clone(), 2));
    }

    // A warning does not hold a change back.
    fs::write(&dsc, good.replace("AllowLeave", "Novelty")).unwrap();
    assert!(!reload(&first).0.games[0].allow_leave);

    // A room's old definition cannot stay without its game.
    fs::remove_file(dsc).unwrap();
    let (last, kept) = reload(&first);
    assert_eq!((last.games.len(), last.rooms[1].game.as_deref(), kept), (0, None, 0));
}

#[test]
fn a_lone_backslash_is_no_program() {
    let (loaded, problems) = game(GAME.replace(r"mill --title=a\ b", r"\"));
    assert_eq!((loaded, problems), (None, vec!["mill.dsc:7: [LaunchInfo] needs a value for ExecutablePath".into()]));
    let (loaded, problems) = registry(include_str!("samples/ggz.modules").replace("Line = g", r"Line = \"));
    assert_eq!((loaded.modules().count(), problems), (1, vec!["the module [p1] Go has no CommandLine".into()]));
}

#[test]
fn a_repaired_registry_needs_no_further_repair() {
    for name in ["", "=", "=p", "p\u{feff}", "p\x1a"] {
        let (repaired, problems) = registry(include_str!("samples/module.dsc").replace("ModuleInfo", name));
        assert_eq!(problems, [format!("[{name}] is not listed in [Games]")]);
        assert_eq!((repaired.modules().count(), registry(repaired.to_bytes())), (1, (repaired, vec![])));
    }
}

#[test]
fn a_new_module_never_takes_the_section_of_another() {
    let text = include_str!("samples/ggz.modules").replace("p1", "p4294967295").replace("p2", "P4294967296");
    let (mut loaded, _) = registry(text);
    let module = Source::new("module.dsc", include_str!("samples/module.dsc").replace("gtk", "qt"));
    loaded.insert(Module::parse(&module, &mut Diagnostics::default()).unwrap());
    let (written, problems) = registry(loaded.to_bytes());
    assert_eq!((written.modules().count(), problems), (3, vec![]));
}

#[test]
fn two_spellings_of_an_accent_are_told_apart() {
    let (source, mut diagnostics) =
        (Source::new("a.room", "[RoomInfo]\nGameType = Mu\u{308}hle"), Diagnostics::default());
    let mut room = RoomDescription::parse(&source, &mut diagnostics).unwrap();
    room.check_game(&[game(GAME).0.unwrap()], &source, &mut diagnostics);
    assert_eq!(
        diagnostics.errors().next().unwrap().message,
        r"no game called Mu\u{308}hle is loaded, so this room is for chat only; did you mean Mühle?"
    );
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
    fn a_limit_is_taken_within_its_range_and_stops_the_server_outside_it(
        (key, allowed) in prop::sample::select(vec![
            ("MessageSize", 512..=16 << 20),
            ("Nesting", 5..=256),
            ("OutgoingQueue", 16 << 10..=1 << 30),
            ("Seats", 0..=256),
            ("Silence", 0..=i64::from(u32::MAX)),
            ("FailedLogins", 0..=i64::from(u32::MAX)),
        ]),
        is_near_top: bool,
        offset in -2..=2_i64,
    ) {
        let number = if is_near_top { allowed.end() } else { allowed.start() } + offset;
        let (loaded, problems) = config(&format!("[Limits]\n{key} = {number}\n"));
        prop_assert_eq!((loaded.is_some(), problems.is_empty()), (allowed.contains(&number), allowed.contains(&number)));
        let start = format!("ggzd.conf:2: {key} = {number} is ");
        prop_assert!(problems.iter().all(|problem| problem.starts_with(&start)), "{problems:?}");
    }

    #[test]
    fn lists_read_back_from_a_file(items in prop::collection::vec("[ab#;= \t\u{a0}\u{feff}\\\\]{1,5}", 0..4)) {
        let (loaded, _) = game(format!("{GAME}[Sandbox]\nEnvironment = {}\n", join_list(&items)));
        prop_assert_eq!(loaded.unwrap().sandbox.environment, items);
    }
}
