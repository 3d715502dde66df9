[ModuleInfo]
Name = Cards
Version = 0.1.0
Author = The GGZ project
Frontend = console
Environment = console
ProtocolEngine = GGZCards
ProtocolVersion = 17
CommandLine = ggz-cards
