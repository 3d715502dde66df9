#!/usr/bin/env python3
"""Shows a grid, and then the move that it was sent. The right word wins."""

import json
import sys

for line in sys.stdin:
    event = json.loads(line)
    state = {"type": "state", "turn": 0, "view": [["a", "X"], ["O", "b"]], "moves": ["a", "b", "pass"], "seconds": 90}
    if event["event"] == "message":
        move = event["data"]["move"]
        state = {"type": "state", "turn": 0, "view": {"<i>got</i>": [move]}, "results": ["win"] if move == "word" else None}
    reply = {"command": "ready"} if event["event"] == "launch" else {"command": "send", "to": "all", "data": state}
    print(json.dumps(reply), flush=True)
