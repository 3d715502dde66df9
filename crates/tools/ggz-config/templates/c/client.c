/* The game's client, which ggz starts in its terminal. ggzmod.h and ggz_dio.h explain the calls. */

#include <ctype.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

#include <ggz_dio.h>
#include <ggzmod.h>

#include "protocol.h"

static GGZDataIO *channel;
static bool is_over;

static void move(void)
{
    char line[32];
    printf("How many do you take, from 1 to %d?\n", MOST_TAKEN);
    fflush(stdout);
    if (!fgets(line, sizeof line, stdin)) {
        is_over = true;
        return;
    }
    ggz_dio_packet_start(channel);
    ggz_dio_put_int(channel, atoi(line));
    ggz_dio_packet_end(channel);
}

static void on_position(void)
{
    int sticks;
    bool is_to_move;
    ggz_dio_get_int(channel, &sticks);
    ggz_dio_get_bool8(channel, &is_to_move);
    printf("Sticks left: %d\n", sticks);
    if (is_to_move)
        move();
}

static void on_game_over(void)
{
    char winner[256];
    ggz_dio_get_string(channel, winner, sizeof winner);
    /* What a server sends must not be able to steer the terminal. */
    for (char *each = winner; *each; each++)
        *each = iscntrl((unsigned char)*each) ? '?' : *each;
    printf("%s has taken the last stick, and wins.\n", winner);
    is_over = true;
}

static void on_message(GGZDataIO *from, void *unused)
{
    (void)unused;
    char opcode;
    ggz_dio_get_char(from, &opcode);
    if (opcode == POSITION)
        on_position();
    else if (opcode == GAME_OVER)
        on_game_over();
    fflush(stdout);
}

static void on_server(GGZMod *mod, GGZModEvent event, const void *data)
{
    (void)event;
    ggz_dio_free(channel);
    channel = ggz_dio_new(*(const int *)data);
    ggz_dio_set_read_callback(channel, on_message, NULL);
    ggz_dio_set_auto_flush(channel, true);
    ggzmod_set_state(mod, GGZMOD_STATE_PLAYING);
}

int main(void)
{
    GGZMod *mod = ggzmod_new(GGZMOD_GAME);
    ggzmod_set_handler(mod, GGZMOD_EVENT_SERVER, on_server);
    bool is_connected = ggzmod_connect(mod) == 0;
    while (is_connected && !is_over) {
        /* Until there is a channel its descriptor is -1, which poll passes over. */
        struct pollfd sockets[] = {{ggz_dio_get_socket(channel), POLLIN, 0}, {ggzmod_get_fd(mod), POLLIN, 0}};
        poll(sockets, 2, -1);
        is_connected = sockets[0].revents ? ggz_dio_read_data(channel) > 0 : ggzmod_dispatch(mod) == 0;
    }
    ggz_dio_free(channel);
    ggzmod_free(mod);
    return is_over ? 0 : 1;
}
