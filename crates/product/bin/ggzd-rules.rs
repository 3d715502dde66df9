//! The game server that referees a script's rules.

fn main() -> std::process::ExitCode {
    ggz_rules::host()
}
