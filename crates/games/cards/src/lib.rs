//! GGZCards, protocol 17: trick-taking games on one engine.
//!
//! A further game is one file in `variants`, which implements [`Variant`], and
//! its entry in the list there and in [`serve`].

mod adapter;
pub mod card;
mod client;
pub mod engine;
mod foresight;
pub mod options;
pub mod protocol;
pub mod rules;
pub mod variants;

use std::process::ExitCode;

use ggzdmod::referee;

pub use adapter::Adapter;
pub use client::CardsClient;

use rules::CardGame;
use variants::{Euchre, Hearts, LaPocha, Spades, Sueca, Variant, Whist};

/// Serves one table of the game that the process's `--game=NAME` names.
pub fn serve() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let name = arguments.iter().rev().find_map(|word| word.strip_prefix("--game=")).unwrap_or("spades");
    let served = match name.to_lowercase().as_str() {
        "spades" => serve_variant(&Spades, arguments),
        "hearts" => serve_variant(&Hearts, arguments),
        "whist" => serve_variant(&Whist, arguments),
        "euchre" => serve_variant(&Euchre, arguments),
        "sueca" => serve_variant(&Sueca, arguments),
        "lapocha" => serve_variant(&LaPocha, arguments),
        _ => Err(format!("there is no card game called {name}, only {}", variants::ALL.map(Variant::name).join(", "))),
    };
    served.unwrap_or_else(|cause| {
        eprintln!("{cause}");
        ExitCode::FAILURE
    })
}

fn serve_variant<V: rules::Kind>(variant: &'static V, mut arguments: Vec<String>) -> Result<ExitCode, String> {
    let adapter = Adapter::new(variant, &mut arguments)?;
    Ok(referee::run_with::<CardGame<V>, _>(adapter, arguments))
}
