[GameInfo]
Name = Chess
Description = Checkmate the other king
Help = chess.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-chess

[Protocol]
Engine = Chess
Version = json-1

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
Woodpusher = easy
Gambiteer = medium
Zugzwanger = hard
# Any UCI engine can be a further bot.
# Stockfish = uci:/usr/games/stockfish
