//! The client of the card games.

fn main() -> std::process::ExitCode {
    ggz_terminal::game::run(ggz_cards::CardsClient::default())
}
