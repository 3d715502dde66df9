[ModuleInfo]
Name = Tic-Tac-Toe
Version = 0.1.0
Author = The GGZ project
Frontend = console
Environment = console
ProtocolEngine = TicTacToe
ProtocolVersion = 5
CommandLine = ggz-tictactoe
