/* What a game's server and its client both say of a table. Link with -lggz. */

#ifndef GGZ_COMMON_H
#define GGZ_COMMON_H

#include <stdbool.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    GGZ_SEAT_NONE,     /* there is no such seat */
    GGZ_SEAT_OPEN,     /* anyone may take it */
    GGZ_SEAT_BOT,      /* the game plays it */
    GGZ_SEAT_PLAYER,   /* a person has it */
    GGZ_SEAT_RESERVED, /* only the person with its name may take it */
    GGZ_SEAT_ABANDONED /* that person has left it during play */
} GGZSeatType;

/* Between a type and its word, such as "open". Anything unknown is "none". */
const char *ggz_seattype_to_string(GGZSeatType type);
GGZSeatType ggz_string_to_seattype(const char *word);

#ifdef __cplusplus
}
#endif

#endif
