//! The package that a user installs. It owns every binary, and the files that are compiled into them.

use ggz_conf::Bundle;

macro_rules! files {
    ($folder:literal, $suffix:literal, $($id:literal),*) => {
        &[$(($id, include_str!(concat!("../../", $folder, "/", $id, $suffix)))),*]
    };
}

macro_rules! games {
    ($($id:literal),*) => {
        &[
            $(($id, include_str!(concat!("../../dsc/", $id, ".dsc"))),)*
            $((concat!($id, ".txt"), include_str!(concat!("../../dsc/", $id, ".txt"))),)*
        ]
    };
}

/// The bundled games, their rooms and their clients, which need no installing or registering.
pub const BUNDLE: Bundle = Bundle {
    games: games!(
        "chess",
        "connectx",
        "euchre",
        "go",
        "hearts",
        "lapocha",
        "reversi",
        "scopa",
        "spades",
        "sueca",
        "tictactoe",
        "whist"
    ),
    rooms: files!(
        "rooms",
        ".room",
        "entry",
        "chess",
        "connectx",
        "euchre",
        "go",
        "hearts",
        "lapocha",
        "reversi",
        "scopa",
        "spades",
        "sueca",
        "tictactoe",
        "whist"
    ),
    modules: files!("dsc/clients", ".dsc", "cards", "connectx", "json", "reversi", "tictactoe"),
};
