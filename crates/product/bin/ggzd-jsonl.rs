//! The game server that runs a `jsonl` program.

fn main() -> std::process::ExitCode {
    ggz_jsonl::host()
}
