[ModuleInfo]
Name = Nim
Version = 0.1.0
Author = Your name
Homepage = https://example.org/
CommandLine = .venv/bin/python client.py
Frontend = console
Environment = console
ProtocolEngine = Nim
ProtocolVersion = 1
