//! The ConnectX server.

fn main() -> std::process::ExitCode {
    ggzdmod::run(ggz_connectx::ConnectX::default())
}
