//! The Reversi client.

fn main() -> std::process::ExitCode {
    ggz_terminal::game::run(ggz_reversi::ReversiClient::default())
}
