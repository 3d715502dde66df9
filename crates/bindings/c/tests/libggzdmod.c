#include "check.h"

#include <ggzdmod.h>

#define ANN INT("\4") "ann\0"
#define NO_NAME INT("\1") "\0"
#define STATE(code) INT("\1") code
/* With the savegame "s", an open seat and a bot's. */
#define LAUNCH INT("\0") INT("\2") "g\0" INT("\2") "s\0" INT("\2") INT("\0") INT("\1") INT("\2") NO_NAME

static int ggzd;
static GGZdMod *mod;

static void on_event(GGZdMod *source, GGZdModEvent event, const void *data)
{
    const GGZSeat *old = data;
    CHECK(source == mod);
    if (event == GGZDMOD_EVENT_ERROR)
        note("%s;", (const char *)data);
    else if (event == GGZDMOD_EVENT_STATE || event >= GGZDMOD_EVENT_PLAYER_DATA)
        note("%d: %d;", event, *(const int *)data);
    else
        note("%d: %u %d %s %s%s;", event, old->num, old->type, or_none(old->name), or_none(old->playerdata),
             old->fd < 0 ? "" : is_open(old->fd) ? " open" : " closed");
}

static void connect_game(void)
{
    ggzd = start_game();
    mod = ggzdmod_new(GGZDMOD_GAME);
    for (int event = 0; event <= GGZDMOD_EVENT_ERROR; event++)
        CHECK(ggzdmod_set_handler(mod, event, on_event) == 0);
    CHECK(ggzdmod_is_ggz_mode() && ggzdmod_connect(mod) == 0);
}

/* Gives ann's end of her channel. */
static int launch_and_seat_ann(void)
{
    connect_game();
    SEND(ggzd, LAUNCH INT("\1") INT("\0") INT("\3") ANN);
    int ann = pass_channel(ggzd);
    CHECK(ggzdmod_dispatch(mod) == 1);
    HEARD("0: 0;");
    EXPECT(ggzd, STATE("\1"));
    CHECK(ggzdmod_dispatch(mod) == 1 && ggzdmod_dispatch(mod) == 0);
    HEARD("1: 0 1 - -;");
    return ann;
}

static void a_null_object_or_the_wrong_state_gives_the_error_value(void)
{
    CHECK(ggzdmod_new(GGZDMOD_GGZ) == NULL && ggzdmod_check_library(GGZDMOD_VERSION_IFACE) && !ggzdmod_check_library(NULL));
    GGZdMod *idle = ggzdmod_new(GGZDMOD_GAME), *both[] = {NULL, idle};
    GGZGameResult results[] = {GGZ_GAME_WIN};
    for (int index = 0; index < 2; index++) {
        GGZdMod *each = both[index];
        CHECK(ggzdmod_get_fd(each) == -1 && ggzdmod_dispatch(each) == -1 && ggzdmod_loop(each) == -1);
        CHECK(ggzdmod_disconnect(each) == -1 && ggzdmod_log(each, "a") == -1 && ggzdmod_count_spectators(each) == 0);
        CHECK(ggzdmod_set_state(each, GGZDMOD_STATE_PLAYING) == -1 && ggzdmod_get_max_num_spectators(each) == -1);
        CHECK(ggzdmod_set_handler(each, (GGZdModEvent)10, on_event) == -1);
        CHECK(!ggzdmod_get_savedgame(each) && !ggzdmod_get_gamedata(each) && !ggzdmod_get_bot_class(each, NULL));
        GGZSeat seat = ggzdmod_get_seat(each, 5);
        CHECK(seat.num == 5 && seat.type == GGZ_SEAT_NONE && !seat.name && seat.fd == -1 && !seat.playerdata);
        CHECK(ggzdmod_get_spectator(each, -1).fd == -1);
        ggzdmod_set_playerdata(each, true, -1, notes);
        ggzdmod_report_game(each, NULL, results, NULL);
        ggzdmod_report_savegame(each, NULL);
        ggzdmod_request_boot(each, NULL);
        ggzdmod_request_num_seats(each, 3);
        ggzdmod_check(each);
    }
    CHECK(ggzdmod_get_num_seats(idle) == 0 && ggzdmod_get_type(idle) == GGZDMOD_GAME);
    CHECK(ggzdmod_get_num_seats(NULL) == -1 && (int)ggzdmod_get_state(NULL) == -1 && ggzdmod_connect(NULL) == -1);
    CHECK(ggzdmod_count_seats(NULL, GGZ_SEAT_OPEN) == -1);
    ggzdmod_free(idle);
    ggzdmod_free(NULL);
}

static void a_person_keeps_channel_and_data_from_place_to_place(void)
{
    int ann = launch_and_seat_ann(), fd = ggzdmod_get_seat(mod, 0).fd;
    CHECK(strcmp(ggzdmod_get_savedgame(mod), "s") == 0 && strcmp(ggzdmod_get_seat(mod, 1).name, "AI") == 0);
    CHECK(strcmp(ggzdmod_get_bot_class(mod, "Robby"), "hard") == 0 && !ggzdmod_get_bot_class(mod, "AI"));
    ggzdmod_set_playerdata(mod, false, 0, "hers");
    CHECK(ggzdmod_set_state(mod, GGZDMOD_STATE_PLAYING) == 0 && ggzdmod_set_state(mod, GGZDMOD_STATE_PLAYING) == 0);
    CHECK(ggzdmod_set_state(mod, GGZDMOD_STATE_CREATED) == -1 && ggzdmod_set_state(mod, (GGZdModState)7) == -1);
    EXPECT(ggzd, STATE("\2"));
    SEND(ann, "x");
    CHECK(ggzdmod_dispatch(mod) == 1);
    HEARD("0: 1;7: 0;");

    SEND(ggzd, INT("\3") INT("\0") INT("\0") INT("\2") INT("\1"));
    CHECK(ggzdmod_dispatch(mod) == 2);
    HEARD("3: 0 3 ann -;6: 2 0 - -;8: 2;");
    EXPECT(fd, "x");
    CHECK(ggzdmod_get_seat(mod, 0).type == GGZ_SEAT_ABANDONED && ggzdmod_get_spectator(mod, 2).fd == fd);
    CHECK(ggzdmod_get_max_num_spectators(mod) == 3 && ggzdmod_count_spectators(mod) == 1);
    SEND(ggzd, INT("\2") INT("\2"));
    CHECK(ggzdmod_dispatch(mod) == 0);
    SEND(ggzd, NO_NAME);
    CHECK(ggzdmod_dispatch(mod) == 1);
    HEARD("5: 2 0 ann hers closed;");
    ggzdmod_free(mod);
}

static void reports_and_requests_have_their_bytes(void)
{
    launch_and_seat_ann();
    ggzdmod_request_num_seats(mod, 3);
    ggzdmod_request_num_seats(mod, 0);
    CHECK(ggzdmod_get_num_seats(mod) == 3 && ggzdmod_count_seats(mod, GGZ_SEAT_OPEN) == 1);
    ggzdmod_request_boot(mod, "ann");
    ggzdmod_request_bot(mod, 2);
    ggzdmod_request_open(mod, 1);
    ggzdmod_report_savegame(mod, "ann");
    CHECK(ggzdmod_log(mod, "a%sn", "n") == 0);
    EXPECT(ggzd, INT("\2") INT("\3") INT("\3") ANN INT("\4") INT("\2") INT("\5") INT("\1") INT("\7") ANN INT("\0") ANN);

    GGZGameResult results[] = {GGZ_GAME_LOSS, GGZ_GAME_WIN, (GGZGameResult)99};
    int scores[] = {5, 6, 7};
    ggzdmod_report_game(mod, NULL, results, scores);
    EXPECT(ggzd, INT("\6") INT("\2") ANN INT("\3") INT("\0") INT("\1") INT("\5")
                 INT("\3") "AI\0" INT("\2") INT("\1") INT("\0") INT("\6"));
    results[0] = results[2];
    ggzdmod_report_game(mod, NULL, results, NULL);
    ggzdmod_report_game(mod, NULL, NULL, NULL);
    CHECK(ggzdmod_disconnect(mod) == 0 && ggzdmod_get_fd(mod) == -1);
    EXPECT(ggzd, STATE("\3"));
    HEARD("0: 1;");
    ggzdmod_free(mod);
}

static void play_at_once(GGZdMod *source, GGZdModEvent event, const void *data)
{
    (void)event;
    if (*(const GGZdModState *)data == GGZDMOD_STATE_CREATED) {
        ggzdmod_report_savegame(source, "ann");
        ggzdmod_set_state(source, GGZDMOD_STATE_PLAYING);
    }
}

static void a_change_of_state_in_its_handler_keeps_the_order(void)
{
    connect_game();
    ggzdmod_set_handler(mod, GGZDMOD_EVENT_STATE, play_at_once);
    SEND(ggzd, LAUNCH);
    CHECK(ggzdmod_dispatch(mod) == 1);
    EXPECT(ggzd, INT("\7") ANN STATE("\1") STATE("\2"));
    ggzdmod_free(mod);
}

static void free_it(GGZdMod *source, GGZdModEvent event, const void *data)
{
    (void)event, (void)data;
    ggzdmod_free(source);
}

static void a_handler_may_free_the_object(void)
{
    SEND(launch_and_seat_ann(), "x");
    ggzdmod_set_handler(mod, GGZDMOD_EVENT_PLAYER_DATA, free_it);
    CHECK(ggzdmod_loop(mod) == 0);
    EXPECT(ggzd, STATE("\3"));
}

static void a_channel_that_the_game_has_closed_is_forgotten(void)
{
    launch_and_seat_ann();
    int fd = ggzdmod_get_seat(mod, 0).fd;
    CHECK(dup2(open("/dev/null", O_RDONLY), fd) == fd);
    CHECK(ggzdmod_dispatch(mod) == 0 && ggzdmod_get_seat(mod, 0).fd == -1);
    ggzdmod_free(mod);
    CHECK(is_open(fd));
}

static void read_both(GGZdMod *source, GGZdModEvent event, const void *data)
{
    on_event(source, event, data);
    EXPECT(ggzdmod_get_seat(source, 0).fd, "x");
    EXPECT(ggzdmod_get_seat(source, 1).fd, "y");
}

static void a_channel_that_another_handler_has_read_is_not_told_of(void)
{
    int ann = launch_and_seat_ann();
    SEND(ggzd, INT("\1") INT("\1") INT("\3") INT("\4") "bob\0");
    int bob = pass_channel(ggzd);
    CHECK(ggzdmod_dispatch(mod) == 1);
    SEND(ann, "x");
    SEND(bob, "y");
    ggzdmod_set_handler(mod, GGZDMOD_EVENT_PLAYER_DATA, read_both);
    CHECK(ggzdmod_dispatch(mod) == 1);
    HEARD("1: 1 2 AI -;7: 0;");
    ggzdmod_free(mod);
}

static void garbage_from_ggzd_is_an_error(void)
{
    launch_and_seat_ann();
    SEND(ggzd, INT("\x63"));
    CHECK(ggzdmod_loop(mod) == -1 && ggzdmod_dispatch(mod) == -1);
    HEARD("cannot understand ggzd: unknown opcode 99;0: 1;");
    ggzdmod_free(mod);
}

static void an_end_inside_the_launch_ends_the_loop(void)
{
    connect_game();
    SEND(ggzd, INT("\0") INT("\2"));
    close(ggzd);
    CHECK(ggzdmod_loop(mod) == 0 && ggzdmod_get_state(mod) == GGZDMOD_STATE_DONE);
    HEARD("ggzd has closed the table;");
    ggzdmod_free(mod);
}

int main(void)
{
    RUN(a_null_object_or_the_wrong_state_gives_the_error_value);
    RUN(a_person_keeps_channel_and_data_from_place_to_place);
    RUN(reports_and_requests_have_their_bytes);
    RUN(a_change_of_state_in_its_handler_keeps_the_order);
    RUN(a_handler_may_free_the_object);
    RUN(a_channel_that_the_game_has_closed_is_forgotten);
    RUN(a_channel_that_another_handler_has_read_is_not_told_of);
    RUN(garbage_from_ggzd_is_an_error);
    RUN(an_end_inside_the_launch_ends_the_loop);
    return 0;
}
