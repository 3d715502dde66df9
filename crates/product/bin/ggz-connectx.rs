//! The ConnectX client.

fn main() -> std::process::ExitCode {
    ggz_terminal::game::run(ggz_connectx::ConnectXClient::default())
}
