//! The server of Go.

fn main() -> std::process::ExitCode {
    ggzdmod::referee::run::<ggz_go::Go>()
}
