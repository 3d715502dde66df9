[ModuleInfo]
Name = Generic
Version = 0.1.0
Author = The GGZ project
Frontend = console
Environment = console
ProtocolEngine = *
ProtocolVersion = json-1
CommandLine = ggz-json
