[GameInfo]
Name = GGZCards-LaPocha
Description = Bid your tricks exactly
Help = lapocha.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-cards --game=lapocha

[Protocol]
Engine = GGZCards
Version = 17

[TableOptions]
PlayersAllowed = 3..5
BotsAllowed = 1..4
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
