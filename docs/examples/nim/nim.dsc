[GameInfo]
Name = Nim
Description = Take the last stick
Version = 0.1.0

[LaunchInfo]
ExecutablePath = .venv/bin/python server.py

[Protocol]
Engine = Nim
Version = 1

[TableOptions]
PlayersAllowed = 2
BotsAllowed = 1
AllowLeave = 1

[Statistics]
Records = 1
