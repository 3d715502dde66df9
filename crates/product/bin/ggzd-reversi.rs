//! The Reversi server.

fn main() -> std::process::ExitCode {
    ggzdmod::run(ggz_reversi::Reversi::default())
}
