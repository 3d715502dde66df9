//! The Tic-Tac-Toe server.

fn main() -> std::process::ExitCode {
    ggz_tictactoe::serve()
}
