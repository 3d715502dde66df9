//! Choosing the game client for a game.

use std::env;

use crate::lobby::GameInfo;
use crate::{Environment, Error, Module};

/// The `ProtocolEngine` of a generic client, which plays every game of its `ProtocolVersion`.
const ANY_ENGINE: &str = "*";

/// Whether graphical programs have somewhere to show themselves.
pub fn has_display() -> bool {
    ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|variable| env::var_os(variable).is_some_and(|value| !value.is_empty()))
}

/// 0.99.5 renamed Tic-Tac-Toe's protocol and left two messages out, which its own client passes over.
fn speaks_version(version: &str, game: &GameInfo) -> bool {
    let is_tictactoes = |version| game.engine == "TicTacToe" && ["5", "dio/5+dev"].contains(&version);
    version == game.protocol_version || is_tictactoes(version) && is_tictactoes(&game.protocol_version)
}

/// The newest of `modules` that speaks the game's protocol and can show itself. One that is not
/// [playable](Module::is_playable), or is generic, is chosen only if there is no other.
pub fn choose_module<'a>(modules: &'a [Module], game: &GameInfo, has_display: bool) -> Result<&'a Module, Error> {
    let speaking = modules.iter().filter(|module| {
        [&game.engine, ANY_ENGINE].contains(&module.engine()) && speaks_version(module.protocol_version(), game)
    });
    let visible = speaking.clone().filter(|module| has_display || module.environment() != Environment::Graphical);
    let fitness = |module: &Module| (module.is_playable(), module.engine() != ANY_ENGINE);
    // Of equals the last is the greatest, and the user's own registry is read first.
    visible.rev().max_by(|a, b| fitness(a).cmp(&fitness(b)).then_with(|| a.compare_version(b))).ok_or_else(|| {
        Error::NoModule {
            engine: game.engine.clone(),
            version: game.protocol_version.clone(),
            needs_display: speaking.count() > 0,
        }
    })
}
