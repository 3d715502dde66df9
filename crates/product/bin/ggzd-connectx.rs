//! The ConnectX server.

fn main() -> std::process::ExitCode {
    ggz_connectx::serve()
}
