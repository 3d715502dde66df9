/*
 * For a game's client. Link with -lggzmod -lggz. "ggz-config game new NAME --lang c" writes an example.
 *
 * A core client, such as ggz, starts the program for one table. It makes a GGZMod, sets its handlers and connects, and
 * dispatches whenever ggzmod_get_fd is readable. An event brings the socket to the game's server.
 *
 * With NULL for the object, a function does nothing, and gives -1, NULL, an empty seat, or 0 for "no". An object
 * belongs to one thread at a time. A handler may call any function, but must not throw or call longjmp. This header
 * and ggzdmod.h each have a GGZSeat of their own, so no file can include both.
 */

#ifndef GGZMOD_H
#define GGZMOD_H

#include <ggz.h>
#include <ggz_common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The release of the original whose ABI this is. */
#define GGZMOD_VERSION_MAJOR 0
#define GGZMOD_VERSION_MINOR 99
#define GGZMOD_VERSION_MICRO 5
#define GGZMOD_VERSION_IFACE "5:0:1+dev=6.0.0"

typedef struct GGZMod GGZMod;

/* Only a game's end is in this library. */
typedef enum { GGZMOD_GGZ, GGZMOD_GAME } GGZModType;

typedef enum {
    GGZMOD_STATE_CREATED,   /* nothing is known yet */
    GGZMOD_STATE_CONNECTED, /* the player's name is */
    GGZMOD_STATE_WAITING,   /* the game has its socket */
    GGZMOD_STATE_PLAYING,   /* the game says so */
    GGZMOD_STATE_DONE       /* the game says so, or the core client has gone */
} GGZModState;

/* The strings in these are the library's, in UTF-8, and NULL for none. A name lasts until its place changes. */
typedef struct {
    unsigned int num;
    GGZSeatType type;
    const char *name;
} GGZSeat;

typedef struct {
    unsigned int num;
    const char *name;
} GGZSpectatorSeat;

typedef struct {
    const char *player;
    const char *message;
} GGZChat;

typedef struct {
    unsigned int num;
    const char *realname;
    const char *photo;
    const char *host;
} GGZPlayerInfo;

typedef struct {
    char *name;
    int position;
    int score;
} GGZRanking;

/* The table has changed before a handler is called. Its data is the library's, and lasts for the call. */
typedef enum {
    GGZMOD_EVENT_STATE,          /* GGZModState: the last */
    GGZMOD_EVENT_SERVER,         /* int: the socket to the game's server, which is yours to close */
    GGZMOD_EVENT_PLAYER,         /* int[2]: whether the local player was watching, and their last number */
    GGZMOD_EVENT_SEAT,           /* GGZSeat: as it was */
    GGZMOD_EVENT_SPECTATOR_SEAT, /* GGZSpectatorSeat: as it was */
    GGZMOD_EVENT_CHAT,           /* GGZChat */
    GGZMOD_EVENT_STATS,          /* NULL: people's figures have come */
    GGZMOD_EVENT_INFO,           /* GGZList of GGZPlayerInfo */
    GGZMOD_EVENT_RANKINGS,       /* GGZList of GGZRanking */
    GGZMOD_EVENT_ERROR           /* char: why the core client is lost. DONE follows */
} GGZModEvent;

typedef void (*GGZModHandler)(GGZMod *mod, GGZModEvent event, const void *data);

/* ---- Starting and ending */

/* Gives 1 if a core client has started this program. */
int ggzmod_is_ggz_mode(void);

/* Gives 1 for the GGZMOD_VERSION_IFACE of the library that is loaded. */
int ggzmod_check_library(const char *interface);

/* Gives NULL for any type but GGZMOD_GAME. */
GGZMod *ggzmod_new(GGZModType type);
GGZModType ggzmod_get_type(GGZMod *mod);

/* Disconnects without calling a handler. */
void ggzmod_free(GGZMod *mod);

void ggzmod_set_handler(GGZMod *mod, GGZModEvent event, GGZModHandler handler);

/* These give 0 or -1. A program can connect once. Disconnecting makes the state DONE. */
int ggzmod_connect(GGZMod *mod);
int ggzmod_disconnect(GGZMod *mod);

/* Wait for this descriptor, and then dispatch. That handles all that has come, and gives 0, or -1 when no more can. */
int ggzmod_get_fd(GGZMod *mod);
int ggzmod_dispatch(GGZMod *mod);

/* The socket to the game's server, or -1. */
int ggzmod_get_server_fd(GGZMod *mod);

/* One pointer for your own use. */
void ggzmod_set_gamedata(GGZMod *mod, void *data);
void *ggzmod_get_gamedata(GGZMod *mod);

/* ---- The table */

GGZModState ggzmod_get_state(GGZMod *mod);

/* From WAITING or PLAYING, to one of those or DONE. Gives 0 or -1. */
int ggzmod_set_state(GGZMod *mod, GGZModState state);

/* The local player's name and place, whose number is -1 until there is one. It is NULL while the state is CREATED. */
const char *ggzmod_get_player(GGZMod *mod, int *is_spectator, int *number);

/* As far as they have been told. A number out of range gives GGZ_SEAT_NONE and no name. */
int ggzmod_get_num_seats(GGZMod *mod);
GGZSeat ggzmod_get_seat(GGZMod *mod, int number);
int ggzmod_get_num_spectator_seats(GGZMod *mod);
GGZSpectatorSeat ggzmod_get_spectator_seat(GGZMod *mod, int number);

/* ---- Requests. Events tell of what is done. */

void ggzmod_request_stand(GGZMod *mod);
/* -1 is any seat. */
void ggzmod_request_sit(GGZMod *mod, int seat);
void ggzmod_request_chat(GGZMod *mod, const char *text);

/* For the table's host. */
void ggzmod_request_boot(GGZMod *mod, const char *name);
void ggzmod_request_bot(GGZMod *mod, int seat);
void ggzmod_request_open(GGZMod *mod, int seat);

/* These give 1 if they have asked. The seat must have a player, or be -1 for all. */
int ggzmod_player_request_info(GGZMod *mod, int seat);
int ggzmod_player_request_rankings(GGZMod *mod);

/* The last answer for a seat, which lasts until the next, or NULL. */
GGZPlayerInfo *ggzmod_player_get_info(GGZMod *mod, int seat);

/* ---- People's figures. Each gives 1 if there is one, and otherwise changes nothing. */

int ggzmod_player_get_record(GGZMod *mod, GGZSeat *seat, int *wins, int *losses, int *ties, int *forfeits);
int ggzmod_player_get_rating(GGZMod *mod, GGZSeat *seat, int *rating);
int ggzmod_player_get_ranking(GGZMod *mod, GGZSeat *seat, int *ranking);
int ggzmod_player_get_highscore(GGZMod *mod, GGZSeat *seat, int *highscore);
int ggzmod_spectator_get_record(GGZMod *mod, GGZSpectatorSeat *seat, int *wins, int *losses, int *ties, int *forfeits);
int ggzmod_spectator_get_rating(GGZMod *mod, GGZSpectatorSeat *seat, int *rating);
int ggzmod_spectator_get_ranking(GGZMod *mod, GGZSpectatorSeat *seat, int *ranking);
int ggzmod_spectator_get_highscore(GGZMod *mod, GGZSpectatorSeat *seat, int *highscore);

#ifdef __cplusplus
}
#endif

#endif
