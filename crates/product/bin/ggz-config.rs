//! The installer of games.

fn main() -> std::process::ExitCode {
    ggz_config::main(&ggz::BUNDLE)
}
