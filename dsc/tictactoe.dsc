[GameInfo]
Name = TicTacToe
Description = Three in a row wins
Description[de] = Drei in einer Reihe gewinnen
Help = tictactoe.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-tictactoe

[Protocol]
Engine = TicTacToe
Version = 5

[TableOptions]
PlayersAllowed = 2
BotsAllowed = 1
AllowLeave = 1
AllowSpectators = 1
AllowRestore = 1
ResumeAfterCrash = 1
MoveTime = 10m
HoldSeat = 120
AfterHold = forfeit

[Statistics]
Records = 1
Ratings = 1

[NamedBots]
Alfred = easy
Crossley = medium
Tarantula = hard
