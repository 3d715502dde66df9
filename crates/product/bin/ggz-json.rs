//! The generic client for games that speak JSON.

fn main() -> std::process::ExitCode {
    ggz_terminal::game::run(ggz_json::GenericClient::default())
}
