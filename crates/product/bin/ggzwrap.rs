//! The wrapper for programs that know nothing of GGZ.

fn main() -> std::process::ExitCode {
    ggzwrap::main()
}
