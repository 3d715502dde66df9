/* Nim. Two players in turn take 1 to 3 sticks, and whoever takes the last one wins. Each message is a packet. */

#ifndef PROTOCOL_H
#define PROTOCOL_H

enum { STICKS = 13, MOST_TAKEN = 3 };

/* From the server: one of these as a char, and then its values. A client sends only an int, which is its move. */
enum {
    POSITION, /* int: the sticks that are left; bool8: whether the receiver is to move */
    GAME_OVER /* string: the winner */
};

#endif
