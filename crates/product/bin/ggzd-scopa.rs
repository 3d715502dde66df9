//! The rules of Scopa.

fn main() -> std::process::ExitCode {
    ggz_scopa::run()
}
