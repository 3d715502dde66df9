[GameInfo]
Name = Go
Description = Surround more of the board
Help = go.txt
Author = The GGZ project
Version = 0.1.0

[LaunchInfo]
ExecutablePath = ggzd-go

[Protocol]
Engine = Go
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
Pebbler = easy
Ladderer = medium
Tesujist = hard
# Any GTP engine can be a further bot.
# GnuGo = gtp:/usr/games/gnugo --mode gtp --chinese-rules --positional-superko
