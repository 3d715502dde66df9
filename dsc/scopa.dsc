[GameInfo]
Name = Scopa
Description = Capture cards, and sweep the table
Help = scopa.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-scopa
Interface = rules
Requires = python3

[Protocol]
Engine = Scopa
Version = json-1

[TableOptions]
PlayersAllowed = 2 4
BotsAllowed = 1..3
AllowLeave = 1
AllowSpectators = 1
AllowRestore = 1
ResumeAfterCrash = 1
MoveTime = 10m
HoldSeat = 120
AfterHold = bot

[Statistics]
Records = 1
Ratings = 1

[NamedBots]
Deuce = easy
Knave = medium
Cardsharp = hard
