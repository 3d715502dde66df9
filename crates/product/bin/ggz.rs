//! The core client.

fn main() -> std::process::ExitCode {
    ggz_client::main(&ggz::BUNDLE)
}
