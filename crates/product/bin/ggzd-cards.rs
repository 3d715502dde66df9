//! The server of the card games.

fn main() -> std::process::ExitCode {
    ggz_cards::serve()
}
