[GameInfo]
Name = Reversi
Description = Enclose discs to turn them over
Help = reversi.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-reversi

[Protocol]
Engine = Reversi
Version = 4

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
Flipper = easy
Turncoat = medium
Cornerstone = hard
