[GameInfo]
Name = GGZCards-Whist
Description = Take tricks with a partner
Help = whist.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-cards --game=whist

[Protocol]
Engine = GGZCards
Version = 17

[TableOptions]
PlayersAllowed = 4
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
