#include "check.h"

#include <ggzmod.h>

#define ANN INT("\4") "ann\0"
#define NO_NAME INT("\1") "\0"
#define STATE(code) INT("\0") code

static int core;
static GGZMod *mod;

static void note_list(GGZModEvent event, GGZList *list)
{
    for (GGZListEntry *entry = ggz_list_head(list); entry; entry = ggz_list_next(entry)) {
        const GGZPlayerInfo *info = ggz_list_get_data(entry);
        const GGZRanking *ranking = ggz_list_get_data(entry);
        if (event == GGZMOD_EVENT_INFO)
            note(" %u %s %s", info->num, or_none(info->realname), or_none(info->host));
        else
            note(" %s %d %d", ranking->name, ranking->position, ranking->score);
    }
}

static void on_event(GGZMod *source, GGZModEvent event, const void *data)
{
    const int *numbers = data;
    const GGZSeat *seat = data;
    const GGZSpectatorSeat *spectator = data;
    const GGZChat *chat = data;
    note("%d:", event);
    switch (event) {
    case GGZMOD_EVENT_STATE:
        CHECK(ggzmod_get_state(source) != GGZMOD_STATE_WAITING || ggzmod_get_server_fd(source) >= 0);
        note(" %d", numbers[0]);
        break;
    case GGZMOD_EVENT_SERVER: CHECK(numbers[0] == ggzmod_get_server_fd(source)); break;
    case GGZMOD_EVENT_PLAYER: note(" %d %d", numbers[0], numbers[1]); break;
    case GGZMOD_EVENT_SEAT: note(" %u %d %s", seat->num, seat->type, or_none(seat->name)); break;
    case GGZMOD_EVENT_SPECTATOR_SEAT: note(" %u %s", spectator->num, or_none(spectator->name)); break;
    case GGZMOD_EVENT_CHAT: note(" %s %s", chat->player, chat->message); break;
    case GGZMOD_EVENT_STATS: break;
    case GGZMOD_EVENT_INFO:
    case GGZMOD_EVENT_RANKINGS: note_list(event, (GGZList *)data); break;
    case GGZMOD_EVENT_ERROR: note(" %s", (const char *)data); break;
    }
    note(";");
}

/* Gives the server's end of the channel. */
static int launch(void)
{
    core = start_game();
    mod = ggzmod_new(GGZMOD_GAME);
    for (int event = 0; event <= GGZMOD_EVENT_ERROR; event++)
        ggzmod_set_handler(mod, event, on_event);
    CHECK(ggzmod_is_ggz_mode() && ggzmod_connect(mod) == 0);
    SEND(core, INT("\3") ANN INT("\0") MINUS_ONE INT("\0"));
    CHECK(ggzmod_dispatch(mod) == 0 && ggzmod_set_state(mod, GGZMOD_STATE_PLAYING) == -1);
    SEND(core, INT("\2"));
    int server = pass_channel(core);
    CHECK(ggzmod_dispatch(mod) == 0 && ggzmod_set_state(mod, GGZMOD_STATE_PLAYING) == 0);
    HEARD("0: 0;0: 1;1:;0: 2;");
    EXPECT(core, STATE("\1") STATE("\2") STATE("\3"));
    return server;
}

static void a_null_object_or_the_wrong_state_gives_the_error_value(void)
{
    CHECK(ggzmod_new(GGZMOD_GGZ) == NULL && ggzmod_check_library(GGZMOD_VERSION_IFACE) && !ggzmod_check_library(NULL));
    GGZMod *idle = ggzmod_new(GGZMOD_GAME), *both[] = {NULL, idle};
    for (int index = 0; index < 2; index++) {
        GGZMod *each = both[index];
        int figure = 5;
        GGZSeat seat = ggzmod_get_seat(each, 4);
        CHECK(seat.num == 4 && seat.type == GGZ_SEAT_NONE && !seat.name && !ggzmod_get_spectator_seat(each, -1).name);
        CHECK(ggzmod_get_fd(each) == -1 && ggzmod_get_server_fd(each) == -1 && ggzmod_dispatch(each) == -1);
        CHECK(ggzmod_set_state(each, GGZMOD_STATE_DONE) == -1 && !ggzmod_get_player(each, &figure, NULL));
        CHECK(!ggzmod_player_get_rating(each, &seat, &figure) && !ggzmod_spectator_get_ranking(each, NULL, NULL));
        CHECK(!ggzmod_player_request_info(each, -1) && !ggzmod_player_request_rankings(each) && figure == 5);
        CHECK(!ggzmod_player_get_info(each, 0) && !ggzmod_get_gamedata(each));
        ggzmod_set_handler(each, (GGZModEvent)10, on_event);
        ggzmod_request_chat(each, NULL);
        ggzmod_request_stand(each);
    }
    CHECK(ggzmod_get_num_seats(idle) == 0 && ggzmod_disconnect(idle) == 0 && ggzmod_get_type(idle) == GGZMOD_GAME);
    CHECK(ggzmod_get_num_seats(NULL) == -1 && (int)ggzmod_get_state(NULL) == -1 && ggzmod_connect(NULL) == -1);
    ggzmod_free(idle);
    ggzmod_free(NULL);
}

#define NO_FIGURES INT("\0") INT("\0") INT("\0") INT("\0") INT("\0") INT("\0") INT("\0") INT("\0") INT("\0") INT("\0") INT("\0")
#define FIGURES INT("\1") INT("\1") INT("\0") INT("\1") INT("\1") INT("\2") INT("\3") INT("\4") INT("\5") INT("\6") INT("\7")

static void the_table_is_as_it_has_been_told(void)
{
    SEND(launch(), "x");
    EXPECT(ggzmod_get_server_fd(mod), "x");
    int is_spectator, number, wins, forfeits, figure;
    const char *name = ggzmod_get_player(mod, &is_spectator, &number);
    CHECK(number == -1);
    SEND(core, INT("\3") ANN INT("\0") INT("\1") INT("\4") INT("\1") INT("\3") ANN INT("\5") INT("\0") ANN INT("\6") ANN ANN);
    SEND(core, INT("\7") NO_FIGURES FIGURES FIGURES);
    CHECK(ggzmod_dispatch(mod) == 0);
    HEARD("2: 0 -1;3: 1 0 -;4: 0 -;5: ann ann;6:;");
    CHECK(ggzmod_get_player(mod, &is_spectator, &number) == name && strcmp(name, "ann") == 0 && number == 1);
    GGZSeat untold = ggzmod_get_seat(mod, 0), hers = ggzmod_get_seat(mod, 1);
    GGZSpectatorSeat fan = ggzmod_get_spectator_seat(mod, 0);
    CHECK(untold.type == GGZ_SEAT_NONE && hers.type == GGZ_SEAT_PLAYER && ggzmod_get_num_spectator_seats(mod) == 1);
    CHECK(ggzmod_player_get_record(mod, &hers, &wins, NULL, NULL, &forfeits) && wins == 1 && forfeits == 4);
    CHECK(ggzmod_player_get_rating(mod, &hers, &figure) && figure == 5 && !ggzmod_player_get_ranking(mod, &hers, &figure));
    CHECK(ggzmod_spectator_get_highscore(mod, &fan, &figure) && figure == 7 && !ggzmod_player_get_rating(mod, &untold, &figure));

    CHECK(ggzmod_player_request_info(mod, 1) && !ggzmod_player_request_info(mod, 0) && ggzmod_player_request_rankings(mod));
    EXPECT(core, INT("\7") INT("\1") INT("\x08"));
    SEND(core, INT("\x08") INT("\1") INT("\1") ANN NO_NAME NO_NAME INT("\x09") INT("\2") ANN INT("\1") INT("\7") ANN INT("\2") INT("\6"));
    CHECK(ggzmod_dispatch(mod) == 0);
    HEARD("7: 1 ann -;8: ann 1 7 ann 2 6;");
    CHECK(strcmp(ggzmod_player_get_info(mod, 1)->realname, "ann") == 0 && !ggzmod_player_get_info(mod, 0));
    ggzmod_free(mod);
}

static void requests_have_their_bytes_and_a_seat_out_of_range_is_not_sent(void)
{
    launch();
    ggzmod_request_stand(mod);
    ggzmod_request_sit(mod, -1);
    ggzmod_request_sit(mod, -2);
    ggzmod_request_boot(mod, "ann");
    ggzmod_request_bot(mod, 1);
    ggzmod_request_bot(mod, 1000);
    ggzmod_request_open(mod, 1);
    ggzmod_request_chat(mod, "ann");
    CHECK(ggzmod_disconnect(mod) == 0 && ggzmod_get_fd(mod) == -1);
    EXPECT(core, INT("\1") INT("\2") MINUS_ONE INT("\3") ANN INT("\4") INT("\1") INT("\5") INT("\1") INT("\6") ANN STATE("\4"));
    HEARD("0: 3;");
    ggzmod_free(mod);
}

static void the_end_of_the_core_client_is_an_error(void)
{
    launch();
    close(core);
    CHECK(ggzmod_dispatch(mod) == -1 && ggzmod_dispatch(mod) == -1 && ggzmod_get_state(mod) == GGZMOD_STATE_DONE);
    HEARD("9: the connection has closed;0: 3;");
    ggzmod_free(mod);
}

static void garbage_from_the_core_client_is_an_error(void)
{
    launch();
    SEND(core, INT("\x63"));
    CHECK(ggzmod_dispatch(mod) == -1);
    HEARD("9: cannot understand a message: unknown opcode 99;0: 3;");
    ggzmod_free(mod);
}

int main(void)
{
    RUN(a_null_object_or_the_wrong_state_gives_the_error_value);
    RUN(the_table_is_as_it_has_been_told);
    RUN(requests_have_their_bytes_and_a_seat_out_of_range_is_not_sent);
    RUN(the_end_of_the_core_client_is_an_error);
    RUN(garbage_from_the_core_client_is_an_error);
    return 0;
}
