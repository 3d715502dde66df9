//! The Reversi server.

fn main() -> std::process::ExitCode {
    ggz_reversi::serve()
}
