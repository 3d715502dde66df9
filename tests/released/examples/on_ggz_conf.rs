//! A tool that reads a server's files and a registry.

use std::path::{Path, PathBuf};

use ggz_conf::*;

fn show_server(config: &ServerConfig) {
    let ServerConfig { port, interface, name, admin_name, admin_email, user, encryption, reconfigure, .. } = config;
    let _: (u16, &Option<String>, &Option<Encryption>) = (*port, interface, encryption);
    let ServerConfig { conf_dir, game_dirs, data_dir, motd, web_motd, ping_frequency, lag_classes, .. } = config;
    let ServerConfig { room_update_frequency, max_clients, max_tables, limits, web, metrics, logs, .. } = config;
    println!("{name} {admin_name} {admin_email} {user:?} {reconfigure} {conf_dir:?} {game_dirs:?} {data_dir:?}");
    println!("{} {} {ping_frequency:?} {lag_classes:?} {room_update_frequency:?}", motd.plain(), web_motd.get("de"));
    println!("{max_clients} {max_tables} {} {} {metrics:?}", limits.seats, Limit::Seats);
    println!("{:?} {:?} {}", web.endpoint, web.origins, web.is_proxy([127, 0, 0, 1].into()));
    let (RegistrationPolicy::Open | RegistrationPolicy::Confirm | RegistrationPolicy::Closed) = config.registration;
    let (None | Some(LegacyDigest::Md5 | LegacyDigest::Sha1 | LegacyDigest::Ripemd160)) = config.legacy_digest;
    let (Selection::Only(ids) | Selection::AllExcept(ids)) = &config.games;
    match &logs.destination {
        Some(LogDestination::File(path)) => println!("{path:?} {ids:?}"),
        Some(LogDestination::Syslog | LogDestination::Stderr | LogDestination::Stdout) | None => {}
    }
}

fn show_catalog(catalog: &Catalog) {
    for game in &catalog.games {
        let GameDescription { id, name, program, arguments, engine, players_allowed, hold_seat, sandbox, .. } = game;
        let KeptStatistics { records, ratings, highscores } = game.statistics;
        println!("{id} {name:?} {program:?} {arguments:?} {engine} {players_allowed} {hold_seat:?}");
        println!("{records} {ratings} {highscores} {:?} {}", sandbox.search_path(), game.folder_name());
        println!("{} {}", game.after_hold == AfterHold::Bot, game.interface == Interface::JsonLines);
    }
    for RoomDescription { id, game, max_players, max_tables, restriction, .. } in &catalog.rooms {
        let (EntryRestriction::None | EntryRestriction::Registered | EntryRestriction::Admin) = restriction;
        println!("{id} {game:?} {max_players} {max_tables}");
    }
}

fn register(source: &Source, diagnostics: &mut Diagnostics) -> Option<Vec<u8>> {
    let mut module = Module::parse(source, diagnostics)?;
    module.set_command(&split_list(&join_list(module.command())));
    module.root_in(&paths::client_games());
    let _: (Option<PathBuf>, bool) = (module.program(), module.environment() == Environment::Console);
    let mut registry = Registry::read(Registry::files().first()?, diagnostics)?;
    registry.remove(&module);
    registry.insert(module);
    Some(registry.to_bytes())
}

fn main() {
    let mut diagnostics = Diagnostics::default();
    let source = Source::read(&paths::server_config_file(), &mut diagnostics).unwrap_or(Source::new("empty", ""));
    let config = ServerConfig::parse(&source, &mut diagnostics).unwrap_or(ServerConfig::try_out(Path::new(".")));
    let bundle = Bundle { games: &[], rooms: &[("entry", "[RoomInfo]")], modules: &[] };
    show_server(&config);
    show_catalog(&Catalog::load(&config, &bundle, &mut diagnostics).reload(&config, &bundle, &mut diagnostics));
    show_catalog(&Catalog::from_sources(&[], &[], &config.game_dirs, &mut diagnostics));
    register(&source, &mut diagnostics);
    for Diagnostic { severity: Severity::Warning | Severity::Error, path, line, message, .. } in diagnostics.iter() {
        println!("{path:?} {line:?} {message}");
    }
}
