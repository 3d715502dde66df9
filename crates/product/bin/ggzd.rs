//! The lobby server.

fn main() -> std::process::ExitCode {
    ggzd::main(&ggz::BUNDLE)
}
