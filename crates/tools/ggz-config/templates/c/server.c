/* The game's server, which ggzd starts for each table. ggzdmod.h and ggz_dio.h explain the calls. */

#include <stddef.h>

#include <ggz_dio.h>
#include <ggzdmod.h>

#include "protocol.h"

enum { SEATS = 2 };

static GGZdMod *table;
static int sticks = STICKS;
static int turn;

/* A person's channel is kept as their playerdata. A bot has none, and a null channel ignores every call. */
static GGZDataIO *channel_of(int seat)
{
    return (GGZDataIO *)ggzdmod_get_seat(table, seat).playerdata;
}

static bool is_playing(void)
{
    return ggzdmod_get_state(table) == GGZDMOD_STATE_PLAYING;
}

static void show_position(int seat)
{
    GGZDataIO *channel = channel_of(seat);
    ggz_dio_packet_start(channel);
    ggz_dio_put_char(channel, POSITION);
    ggz_dio_put_int(channel, sticks);
    ggz_dio_put_bool8(channel, is_playing() && seat == turn);
    ggz_dio_packet_end(channel);
}

static void finish(int winner)
{
    GGZGameResult results[SEATS] = {GGZ_GAME_LOSS, GGZ_GAME_LOSS};
    results[winner] = GGZ_GAME_WIN;
    ggzdmod_report_game(table, NULL, results, NULL);
    for (int seat = 0; seat < SEATS; seat++) {
        GGZDataIO *channel = channel_of(seat);
        ggz_dio_packet_start(channel);
        ggz_dio_put_char(channel, GAME_OVER);
        ggz_dio_put_string(channel, ggzdmod_get_seat(table, winner).name);
        ggz_dio_packet_end(channel);
    }
    ggzdmod_set_state(table, GGZDMOD_STATE_DONE);
}

static void take(int count)
{
    sticks -= count;
    turn = 1 - turn;
}

/* Lets the bots move, and then tells everyone how things stand. */
static void go_on(void)
{
    while (is_playing() && sticks > 0 && ggzdmod_get_seat(table, turn).type == GGZ_SEAT_BOT) {
        int winning_move = sticks % (MOST_TAKEN + 1);
        take(winning_move > 0 ? winning_move : 1);
    }
    if (sticks == 0) {
        finish(1 - turn);
        return;
    }
    for (int seat = 0; seat < SEATS; seat++)
        show_position(seat);
}

static void on_move(GGZDataIO *channel, void *unused)
{
    (void)unused;
    int count;
    ggz_dio_get_int(channel, &count);
    if (!is_playing() || channel != channel_of(turn))
        return;
    if (count < 1 || count > MOST_TAKEN || count > sticks) {
        show_position(turn);
        return;
    }
    take(count);
    go_on();
}

static void on_seat(GGZdMod *mod, GGZdModEvent event, const void *data)
{
    (void)event;
    const GGZSeat *old = (const GGZSeat *)data;
    ggz_dio_free((GGZDataIO *)old->playerdata);

    GGZSeat seat = ggzdmod_get_seat(mod, old->num);
    if (seat.type == GGZ_SEAT_PLAYER && !seat.playerdata) {
        GGZDataIO *channel = ggz_dio_new(seat.fd);
        ggz_dio_set_read_callback(channel, on_move, NULL);
        ggz_dio_set_auto_flush(channel, true);
        ggzdmod_set_playerdata(mod, false, seat.num, channel);
    }
    int filled = ggzdmod_count_seats(mod, GGZ_SEAT_PLAYER) + ggzdmod_count_seats(mod, GGZ_SEAT_BOT);
    if (ggzdmod_set_state(mod, filled == SEATS ? GGZDMOD_STATE_PLAYING : GGZDMOD_STATE_WAITING) == 0)
        go_on();
}

static void on_player_data(GGZdMod *mod, GGZdModEvent event, const void *data)
{
    (void)event;
    int seat = *(const int *)data;
    /* If the channel has ended, ggzd will soon say that its player has left. */
    if (ggz_dio_read_data(channel_of(seat)) < 0)
        ggzdmod_log(mod, "seat %d has sent something that is no move", seat);
}

static void on_error(GGZdMod *mod, GGZdModEvent event, const void *data)
{
    /* ggzd has closed the table. With a handler for that, the loop ends and main can tidy up. */
    (void)mod, (void)event, (void)data;
}

int main(void)
{
    table = ggzdmod_new(GGZDMOD_GAME);
    ggzdmod_set_handler(table, GGZDMOD_EVENT_JOIN, on_seat);
    ggzdmod_set_handler(table, GGZDMOD_EVENT_LEAVE, on_seat);
    ggzdmod_set_handler(table, GGZDMOD_EVENT_SEAT, on_seat);
    ggzdmod_set_handler(table, GGZDMOD_EVENT_PLAYER_DATA, on_player_data);
    ggzdmod_set_handler(table, GGZDMOD_EVENT_ERROR, on_error);
    bool has_worked = ggzdmod_connect(table) == 0 && ggzdmod_loop(table) == 0;

    for (int seat = 0; seat < SEATS; seat++)
        ggz_dio_free(channel_of(seat));
    ggzdmod_free(table);
    return has_worked ? 0 : 1;
}
