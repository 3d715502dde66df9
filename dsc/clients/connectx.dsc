[ModuleInfo]
Name = ConnectX
Version = 0.1.0
Author = The GGZ project
Frontend = console
Environment = console
ProtocolEngine = ConnectX
ProtocolVersion = 2
CommandLine = ggz-connectx
