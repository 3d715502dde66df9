"""Nim. Two players in turn take 1 to 3 sticks, and whoever takes the last one wins. Each message is a packet."""

STICKS, MOST_TAKEN = 13, 3

# From the server: one of these as a char, and then its values. A client sends only an int, which is its move.
POSITION = 0  # int: the sticks that are left; bool: whether the receiver is to move
GAME_OVER = 1  # string: the winner
