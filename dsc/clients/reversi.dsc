[ModuleInfo]
Name = Reversi
Version = 0.1.0
Author = The GGZ project
Frontend = console
Environment = console
ProtocolEngine = Reversi
ProtocolVersion = 4
CommandLine = ggz-reversi
