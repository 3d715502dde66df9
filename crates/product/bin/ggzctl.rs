//! The operator's tool.

fn main() -> std::process::ExitCode {
    ggzctl::main(&ggz::BUNDLE)
}
