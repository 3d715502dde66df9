/*
 * For a game's server. Link with -lggzdmod -lggz. "ggz-config game new NAME --lang c" writes an example.
 *
 * ggzd starts the program once for each table. It makes a GGZdMod, sets its handlers, connects and loops. The library
 * says who comes and goes, and whose socket is readable. The game reads and writes those sockets itself.
 *
 * With NULL for the object, a function does nothing, and gives -1, NULL or an empty seat. An object belongs to one
 * thread at a time. A handler may call any function, but must not throw or call longjmp.
 */

#ifndef GGZDMOD_H
#define GGZDMOD_H

#include <ggz.h>
#include <ggz_common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The release of the original whose ABI this is. */
#define GGZDMOD_VERSION_MAJOR 0
#define GGZDMOD_VERSION_MINOR 99
#define GGZDMOD_VERSION_MICRO 5
#define GGZDMOD_VERSION_IFACE "6:0:0+dev=7.0.0"

#define GGZDMOD_DEBUG "GGZDMOD"

typedef struct GGZdMod GGZdMod;

/* Only a game's end is in this library. */
typedef enum { GGZDMOD_GGZ, GGZDMOD_GAME } GGZdModType;

typedef enum {
    GGZDMOD_STATE_CREATED, /* the seats are not known yet */
    GGZDMOD_STATE_WAITING, /* people may come and go */
    GGZDMOD_STATE_PLAYING, /* a match is under way */
    GGZDMOD_STATE_DONE     /* the table closes, and the program should end */
} GGZdModState;

/* A seat or a spectator's place. Its name and its socket are the library's, and last until the place changes. */
typedef struct {
    unsigned int num;
    GGZSeatType type; /* GGZ_SEAT_NONE for a spectator */
    const char *name; /* NULL for none. A bot without a name is "AI" */
    int fd;           /* -1 for none */
    void *playerdata;
} GGZSeat;
#define GGZSpectator GGZSeat

/*
 * The table has changed before a handler is called. Its data lasts for the call. Where that is a GGZSeat, it is the
 * place as it was, whose socket is closed. Someone who changes places keeps their socket and their playerdata: SEAT or
 * SPECTATOR_SEAT then comes for the old place and for the new, with neither in its data.
 */
typedef enum {
    GGZDMOD_EVENT_STATE,           /* GGZdModState: the last. After CREATED, set the game up */
    GGZDMOD_EVENT_JOIN,            /* GGZSeat: a person has sat down */
    GGZDMOD_EVENT_LEAVE,           /* GGZSeat: a player has gone */
    GGZDMOD_EVENT_SEAT,            /* GGZSeat: any other change of a seat */
    GGZDMOD_EVENT_SPECTATOR_JOIN,  /* GGZSeat */
    GGZDMOD_EVENT_SPECTATOR_LEAVE, /* GGZSeat */
    GGZDMOD_EVENT_SPECTATOR_SEAT,  /* GGZSeat */
    GGZDMOD_EVENT_PLAYER_DATA,     /* int: this seat's socket is readable, or has ended. It comes for as long as it is */
    GGZDMOD_EVENT_SPECTATOR_DATA,  /* int: the same for a spectator */
    GGZDMOD_EVENT_ERROR            /* char: why ggzd is lost. Without a handler, the program exits with 255. The state is
                                      DONE next, of which STATE tells unless it was still CREATED */
} GGZdModEvent;

typedef void (*GGZdModHandler)(GGZdMod *mod, GGZdModEvent event, const void *data);

typedef enum { GGZ_GAME_WIN, GGZ_GAME_LOSS, GGZ_GAME_TIE, GGZ_GAME_FORFEIT, GGZ_GAME_NONE } GGZGameResult;

/* ---- Starting and ending */

/* Gives 1 if ggzd has started this program. */
int ggzdmod_is_ggz_mode(void);

/* Gives 1 for the GGZDMOD_VERSION_IFACE of the library that is loaded. */
int ggzdmod_check_library(const char *interface);

/* Gives NULL for any type but GGZDMOD_GAME. */
GGZdMod *ggzdmod_new(GGZdModType type);
GGZdModType ggzdmod_get_type(GGZdMod *mod);

/* Disconnects without calling a handler, and closes everyone's socket. */
void ggzdmod_free(GGZdMod *mod);

/* These give 0 or -1. A program can connect once. Disconnecting makes the state DONE. */
int ggzdmod_set_handler(GGZdMod *mod, GGZdModEvent event, GGZdModHandler handler);
int ggzdmod_connect(GGZdMod *mod);
int ggzdmod_disconnect(GGZdMod *mod);

/* Calls handlers until the state is DONE. Gives 0, or -1 after a fault. */
int ggzdmod_loop(GGZdMod *mod);

/*
 * For a loop of your own: wait for this descriptor and people's, and then dispatch. That does not wait. It handles at
 * most one message from ggzd and then each readable socket, and gives how many those were, or -1.
 */
int ggzdmod_get_fd(GGZdMod *mod);
int ggzdmod_dispatch(GGZdMod *mod);

/* One pointer for your own use. */
void ggzdmod_set_gamedata(GGZdMod *mod, void *data);
void *ggzdmod_get_gamedata(GGZdMod *mod);

/* ---- The table */

GGZdModState ggzdmod_get_state(GGZdMod *mod);

/* Calls the handler, and then tells ggzd. Gives -1 while the state is CREATED or DONE, and for CREATED. */
int ggzdmod_set_state(GGZdMod *mod, GGZdModState state);

/* A number out of range gives GGZ_SEAT_NONE, no name and no socket. */
int ggzdmod_get_num_seats(GGZdMod *mod);
GGZSeat ggzdmod_get_seat(GGZdMod *mod, int number);
int ggzdmod_count_seats(GGZdMod *mod, GGZSeatType type);

/* Spectators' numbers are below this, which is -1 while the state is CREATED. A place without a name is empty. */
int ggzdmod_get_max_num_spectators(GGZdMod *mod);
GGZSeat ggzdmod_get_spectator(GGZdMod *mod, int number);
/* Those who are there. It is 0 for NULL. */
int ggzdmod_count_spectators(GGZdMod *mod);

/* Keeps a pointer with whoever is in a place. Free it when an event has it in its data. */
void ggzdmod_set_playerdata(GGZdMod *mod, bool is_spectator, int number, void *data);

/* The class that [NamedBots] in the game's .dsc gives this name, or NULL. It is the library's. */
char *ggzdmod_get_bot_class(GGZdMod *mod, const char *name);

/* ---- Speaking to ggzd */

/* Each array has an item for each seat. Without teams each seat is its own, and without scores all have 0. */
void ggzdmod_report_game(GGZdMod *mod, int *teams, GGZGameResult *results, int *scores);

/* Names a file of yours in the working folder. If the table is restored, the second gives that name, or else NULL. */
void ggzdmod_report_savegame(GGZdMod *mod, const char *name);
const char *ggzdmod_get_savedgame(GGZdMod *mod);

/* From 1 to 256. New seats are open at once, and a seat that goes stays until its player has been removed. */
void ggzdmod_request_num_seats(GGZdMod *mod, int count);

/* To remove a person, put a bot in an open seat, or open a bot's or a reserved one. Events tell of what is done. */
void ggzdmod_request_boot(GGZdMod *mod, const char *name);
void ggzdmod_request_bot(GGZdMod *mod, int seat);
void ggzdmod_request_open(GGZdMod *mod, int seat);

/* A line of up to 4095 bytes for ggzd's log, at debug level. Gives 0 or -1. */
int ggzdmod_log(GGZdMod *mod, const char *format, ...) ggz__attribute((format(printf, 2, 3)));

/* Logs the state and the seats. */
void ggzdmod_check(GGZdMod *mod);

#ifdef __cplusplus
}
#endif

#endif
