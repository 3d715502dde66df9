//! The server of chess.

fn main() -> std::process::ExitCode {
    ggzdmod::referee::run::<ggz_chess::Chess>()
}
