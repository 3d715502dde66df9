//! What must hold for any bytes at all. The property tests and the target in `tests/fuzz` share it.

use std::fmt::Debug;
use std::path::{Component, Path};

use ggz_conf::{Diagnostics, GameDescription, Module, Registry, RoomDescription, ServerConfig, Source};

type Parse<T> = fn(&Source, &mut Diagnostics) -> Option<T>;

/// Reads `bytes` as the kind of file that they look like. Reading them as every kind is too slow to fuzz.
pub fn configuration(bytes: &[u8]) {
    let source = Source::new("file", bytes);
    let text = source.lines().join("\r\n");
    let utf16: Vec<_> = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_be_bytes).collect();
    let files = [source, Source::new("file", utf16)];

    if text.contains("[RoomInfo]") {
        assert!(read(&files, RoomDescription::parse).is_none_or(|room| room.max_players > 0));
    } else if text.contains("[GameInfo]") {
        let Some(game) = read(&files, GameDescription::parse) else { return };
        let folder = game.folder_name();
        assert!(matches!(Path::new(&folder).components().collect::<Vec<_>>()[..], [Component::Normal(_)]), "{folder}");
        assert!(!game.program.as_os_str().is_empty() && !game.players_allowed.is_empty(), "{game:?}");
        assert!(game.sandbox.read.iter().chain(&game.sandbox.write).all(|path| path.is_absolute()), "{game:?}");
    } else if text.contains("[ModuleInfo]") {
        let Some(mut module) = read(&files, Module::parse) else { return };
        let mut registry = Registry::default();
        registry.insert(module.clone());
        registry_reads_back(&registry);
        module.root_in(Path::new("/games"));
        registry.insert(module);
        registry_reads_back(&registry);
    } else if text.contains("ProtocolEngine") {
        registry_reads_back(&Registry::parse(&files[0], &mut Diagnostics::default()).unwrap_or_default());
    } else if let Some(ServerConfig { limits, .. }) = read(&files, ServerConfig::parse) {
        assert!(limits.message_size > 0 && limits.nesting > 0 && limits.outgoing_queue > 0, "{limits:?}");
    }
}

/// A file is refused just if it has an error, each problem is on one of its lines, and the same
/// text means the same in another encoding.
fn read<T: PartialEq + Debug>([source, resaved]: &[Source; 2], parse: Parse<T>) -> Option<T> {
    let mut diagnostics = Diagnostics::default();
    let value = parse(source, &mut diagnostics);
    assert_eq!(value.is_none(), diagnostics.has_errors(), "{diagnostics:?}");
    let lines = 1..=source.lines().len();
    for problem in diagnostics.iter() {
        assert!(problem.line.is_some_and(|line| lines.contains(&line)), "{problem:?}");
        assert!(!problem.to_string().contains(char::is_control), "{problem:?}");
    }
    assert_eq!(parse(resaved, &mut Diagnostics::default()), value);
    value
}

/// What is written needs no repair, and has the same modules.
fn registry_reads_back(registry: &Registry) {
    let (written, mut diagnostics) = (Source::new("ggz.modules", registry.to_bytes()), Diagnostics::default());
    let again = Registry::parse(&written, &mut diagnostics).unwrap_or_default();
    assert_eq!(diagnostics, Diagnostics::default(), "{:#?}", written.lines());
    let sorted = |registry: &Registry| {
        let mut modules: Vec<_> = registry.modules().map(|module| format!("{module:?}")).collect();
        modules.sort();
        modules
    };
    assert_eq!(sorted(&again), sorted(registry));
    assert!(again.modules().all(|module| !module.command().is_empty()), "{again:?}");
}
