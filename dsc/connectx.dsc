[GameInfo]
Name = ConnectX
Description = Drop pieces to make a line
Help = connectx.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-connectx

[Protocol]
Engine = ConnectX
Version = 2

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
Plinko = easy
Stacker = medium
Gravity = hard
