//! The Tic-Tac-Toe client.

fn main() -> std::process::ExitCode {
    ggz_terminal::game::run(ggz_tictactoe::TicTacToeClient::default())
}
