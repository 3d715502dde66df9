//! The Tic-Tac-Toe server.

fn main() -> std::process::ExitCode {
    ggzdmod::run(ggz_tictactoe::TicTacToe::default())
}
