[GameInfo]
Name = Mühle
[LaunchInfo]
ExecutablePath = m
[TableOptions]
PlayersAllowed = 2..4 6
HoldSeat = 90
AfterHold = forfeit
[Sandbox]
Enabled = 1
Read = /opt/mill /opt/opening\ book
Write = /var/mill
Network = yes
Environment = LANG DEPTH=3
Memory = 256
FileSize = 8
Descriptors = 64
