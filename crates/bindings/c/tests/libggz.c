#include "check.h"

#include <ggz.h>
#include <ggz_common.h>
#include <ggz_dio.h>

static int ours, theirs;

static void on_line(int priority, const char *line)
{
    note("%d %.40s;", priority, line);
}

static void on_io_error(const char *message, GGZIOType step, int fd, GGZDataType data)
{
    (void)fd;
    note("%s %d %d;", message, step, data);
}

static void on_exit_request(int status)
{
    note("exit %d;", status);
}

static void connect_pair(void)
{
    int pair[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
    ours = pair[0];
    theirs = pair[1];
}

static void memory_is_zeroed_and_a_stray_free_is_an_error(void)
{
    ggz_debug_set_func(on_line);
    char *block = ggz_malloc(2);
    block[0] = 'a';
    block = ggz_realloc(block, 100);
    CHECK(block[0] == 'a' && block[1] == 0 && block[99] == 0 && ggz_memory_check() == -1);
    CHECK(ggz_free(block) == 0 && ggz_memory_check() == 0);
    HEARD("");
    CHECK(ggz_free(block) == -1 && ggz_realloc(notes, 1) == NULL && strstr(notes, "3 error: memory_is_zeroed"));
    CHECK(ggz_free(NULL) == -1 && ggz_malloc(0) == NULL && ggz_strdup(NULL) == NULL);
    CHECK(ggz_realloc(ggz_realloc(NULL, 1), 0) == NULL && ggz_memory_check() == 0);
}

static void strings_may_be_null_and_are_cut_to_fit(void)
{
    char buffer[] = "xxxxx", *built = ggz_strbuild("%s %d", "a", 1);
    CHECK(strcmp(built, "a 1") == 0 && ggz_free(built) == 0);
    CHECK(memcmp(ggz_strncpy(buffer, "hello", 3), "he\0xx", 5) == 0 && *ggz_strncpy(buffer, "a", 0) == 'h');
    CHECK(*ggz_strncpy(buffer, NULL, 3) == 0 && ggz_strncpy(NULL, "a", 3) == NULL);
    char *without_nul = memset(ggz_malloc(2), 'y', 2);
    CHECK(strcmp(ggz_strncpy(buffer, without_nul, 3), "yy") == 0 && ggz_free(without_nul) == 0);
    CHECK(ggz_strcmp(NULL, "") < 0 && ggz_strcmp("b", "a") > 0 && ggz_strcmp(NULL, NULL) == 0);
    CHECK(ggz_strcasecmp("Ab", "aB") == 0 && ggz_strcasecmp("a", NULL) > 0);
    CHECK(ggz_string_to_seattype(ggz_seattype_to_string(GGZ_SEAT_BOT)) == GGZ_SEAT_BOT);
    CHECK(strcmp(ggz_seattype_to_string((GGZSeatType)9), "none") == 0 && ggz_string_to_seattype(NULL) == GGZ_SEAT_NONE);
    CHECK(ggz_check_library(LIBGGZ_VERSION_IFACE) && !ggz_check_library("1") && !ggz_check_library(NULL));
}

static void only_errors_and_enabled_types_are_logged(void)
{
    const char *types[] = {"moves", NULL};
    ggz_debug_init(types, NULL);
    CHECK(ggz_debug_set_func(on_line) == NULL);
    ggz_debug("Moves", "%s", "100%s");
    ggz_debug("other", "no");
    ggz_debug(NULL, "no");
    ggz_log("moves", "b");
    ggz_debug_disable("moves");
    ggz_debug("moves", "no");
    errno = ENOENT;
    ggz_error_sys("c");
    HEARD("7 (Moves) 100%s;5 (moves) b;3 error: c: No such file or directory;");
    ggz_debug_cleanup(GGZ_CHECK_MEM);
}

static void a_fatal_error(void)
{
    ggz_debug_set_func(on_line);
    ggz_error_msg_exit("the end");
}

static void values_have_their_bytes(void)
{
    connect_pair();
    CHECK(ggz_write_int(ours, -1) == 0 && ggz_write_char(ours, 2) == 0 && ggz_write_string(ours, NULL) == 0);
    CHECK(ggz_va_write_string(ours, "%c", 0xe9) == 0 && ggz_writen(ours, "ab", 2) == 2);
    EXPECT(theirs, MINUS_ONE "\2" INT("\1") "\0" INT("\2") "\xe9\0" "ab");

    int number;
    char byte, buffer[3], *text;
    SEND(theirs, INT("\7") "\xfe" INT("\3") "abc" INT("\2") "\xe9\0" INT("\1") "\0" "xy");
    CHECK(ggz_read_int(ours, &number) == 0 && number == 7 && ggz_read_char(ours, &byte) == 0 && byte == (char)-2);
    CHECK(ggz_read_string(ours, buffer, sizeof buffer) == 0 && strcmp(buffer, "ab") == 0);
    CHECK(ggz_read_string_alloc(ours, &text) == 0 && strcmp(text, "\xe9") == 0 && ggz_free(text) == 0);
    CHECK(ggz_read_string_alloc_null(ours, &text) == 0 && text == NULL);
    close(theirs);
    CHECK(ggz_readn(ours, buffer, 3) == 2 && ggz_readn(ours, buffer, 3) == 0);
}

static void a_short_or_overlong_value_is_an_error(void)
{
    int number;
    char buffer[3], *text;
    connect_pair();
    ggz_set_io_error_func(on_io_error);
    SEND(theirs, INT("\4") MINUS_ONE INT("\3") "\0\0");
    CHECK(ggz_read_int(ours, NULL) == -1 && ggz_read_string(ours, NULL, 3) == -1 && ggz_readn(ours, NULL, 1) == -1);
    HEARD("there is no place for the value 1 2;there is no place for the value 1 3;");
    CHECK(ggz_read_string(ours, buffer, sizeof buffer) == -1 && ggz_read_string_alloc(ours, &text) == -1 && !text);
    CHECK(ggz_set_io_alloc_limit(2) == 32768 && ggz_read_string_alloc(ours, &text) == -1);
    HEARD("the string is too long 1 3;the string is too long 3 3;the string is too long 3 3;");
    close(theirs);
    CHECK(ggz_read_int(ours, &number) == -1 && ggz_write_int(ours, 1) == -1 && errno == EPIPE);
    HEARD("the connection has closed 1 2;Broken pipe 2 2;");
    CHECK(ggz_remove_io_error_func() == on_io_error && ggz_writen(ours, NULL, 1) == -1);
    ggz_set_io_exit_func(on_exit_request);
    ggz_write_char_or_die(-1, 0);
    HEARD("exit -1;");
}

static void on_number(GGZDataIO *dio, void *data)
{
    int number;
    ggz_dio_get_int(dio, &number);
    note("%d;", number);
    if (number == 8)
        ggz_dio_set_read_freeze(dio, true);
    if (number == 9)
        ggz_dio_free((GGZDataIO *)data);
}

static void packets_come_whole_and_a_bad_one_spoils_no_other(void)
{
    connect_pair();
    GGZDataIO *dio = ggz_dio_new(ours);
    ggz_dio_set_read_callback(dio, on_number, dio);
    SEND(theirs, "\0\7" INT("\1") "x" "\0\6\0\0");
    CHECK(ggz_dio_read_data(dio) == 11);
    HEARD("1;");
    SEND(theirs, "\0\2" "\0\3\5" "\0\6" INT("\3"));
    CHECK(ggz_dio_read_data(dio) == -1 && errno == EPROTO);
    HEARD("2;0;3;");
    SEND(theirs, "\0\1");
    CHECK(ggz_dio_read_data(dio) == -1 && errno == EPROTO);
    SEND(theirs, "\0\6" INT("\x08") "\0\6" INT("\x09") "\0\6" INT("\1"));
    CHECK(ggz_dio_read_data(dio) == 18);
    HEARD("8;");
    ggz_dio_set_read_freeze(dio, false);
    HEARD("9;");
}

static void on_values(GGZDataIO *dio, void *data)
{
    (void)data;
    int small, unsigned_small, medium;
    bool flag;
    char cut[3], *whole, *missing, bytes[2];
    ggz_dio_get_sint8(dio, &small);
    ggz_dio_get_uint8(dio, &unsigned_small);
    ggz_dio_get_sint16(dio, &medium);
    ggz_dio_get_bool32(dio, &flag);
    ggz_dio_get_char(dio, NULL);
    ggz_dio_get_memory(dio, bytes, 2);
    ggz_dio_get_string(dio, cut, sizeof cut);
    ggz_dio_get_string_alloc(dio, &whole);
    ggz_dio_get_string_alloc(dio, &missing);
    note("%d %d %d %d %.2s %s %s '%s'", small, unsigned_small, medium, flag, bytes, cut, whole, missing);
    CHECK(ggz_free(whole) == 0 && ggz_free(missing) == 0);
}

static void on_pending(GGZDataIO *dio, bool is_pending)
{
    CHECK(ggz_dio_is_write_pending(dio) == is_pending);
    note("%d;", is_pending);
}

static void packets_wait_until_they_are_flushed(void)
{
    connect_pair();
    GGZDataIO *dio = ggz_dio_new(ours), *peer = ggz_dio_new(theirs);
    ggz_dio_set_writeable_callback(dio, on_pending);
    ggz_dio_packet_start(dio);
    ggz_dio_put_sint8(dio, -2);
    ggz_dio_put_uint8(dio, 254);
    ggz_dio_put_sint16(dio, -300);
    ggz_dio_put_bool32(dio, true);
    ggz_dio_put_char(dio, 0);
    ggz_dio_put_memory(dio, "mn", 2);
    ggz_dio_put_string(dio, "abc");
    ggz_dio_put_string(dio, "def");
    ggz_dio_put_int(dio, 99);
    ggz_dio_packet_end(dio);
    EXPECT(theirs, "");
    CHECK(ggz_dio_write_data(dio) == 33 && ggz_dio_write_data(dio) == 0);
    HEARD("1;0;");
    ggz_dio_set_read_callback(peer, on_values, NULL);
    CHECK(ggz_dio_read_data(peer) == -1);
    HEARD("-2 254 -300 1 mn ab def ''");

    static char too_much[65534];
    ggz_debug_set_func(on_line);
    ggz_dio_set_auto_flush(dio, true);
    ggz_dio_packet_start(dio);
    ggz_dio_put_memory(dio, too_much, sizeof too_much);
    ggz_dio_packet_end(dio);
    ggz_dio_put_int(dio, 1);
    ggz_dio_packet_end(dio);
    ggz_dio_packet_start(dio);
    ggz_dio_put_uint16(dio, 258);
    ggz_dio_packet_end(dio);
    EXPECT(theirs, "\0\4\1\2");
    HEARD("3 error: a packet of 65534 bytes is too lo;1;0;");
    close(theirs);
    ggz_dio_packet_start(dio);
    ggz_dio_packet_end(dio);
    CHECK(ggz_dio_flush(dio) == -1 && ggz_dio_read_data(dio) == 0);
    CHECK(ggz_dio_flush(NULL) == -1 && ggz_dio_read_data(NULL) == -1 && ggz_dio_get_socket(NULL) == -1);
    ggz_dio_free(dio);
    ggz_dio_free(peer);
    ggz_dio_free(NULL);
    CHECK(is_open(ours));
}

static int by_text(const void *left, const void *right)
{
    return ggz_list_compare_str((void *)left, (void *)right);
}

static void lists_keep_their_order_and_own_their_copies(void)
{
    GGZList *list = ggz_list_create(by_text, ggz_list_create_str, ggz_list_destroy_str, GGZ_LIST_REPLACE_DUPS);
    GGZList *plain = ggz_list_create(NULL, NULL, NULL, GGZ_LIST_ALLOW_DUPS);
    char *items[] = {"b", "d", "a", "c", "b"};
    for (int index = 0; index < 5; index++)
        CHECK(ggz_list_insert(list, items[index]) == (index == 4) && ggz_list_insert(plain, items[index]) == 0);
    ggz_list_delete_entry(list, ggz_list_search(list, "c"));
    ggz_list_delete_entry(list, ggz_list_head(plain));
    for (GGZListEntry *entry = list->head; entry; entry = entry->next)
        note("%s", (char *)entry->data);
    for (GGZListEntry *entry = ggz_list_tail(plain); entry; entry = ggz_list_prev(entry))
        note("%s", (char *)ggz_list_get_data(entry));
    HEARD("abd" "bcadb");
    CHECK(list->entries == 3 && ggz_list_count(plain) == 5 && ggz_list_next(list->tail) == NULL);
    CHECK(!ggz_list_search(plain, "d") && ggz_list_search_alt(plain, "d", by_text) == plain->head->next);
    CHECK(ggz_list_insert(NULL, "a") == -1 && !ggz_list_head(NULL) && !ggz_list_next(NULL) && !ggz_list_count(NULL));
    ggz_list_free(list);
    ggz_list_free(plain);
    ggz_list_free(NULL);
    CHECK(ggz_memory_check() == 0);
}

static void settings_are_read_however_they_were_saved(void)
{
    char path[] = "settings-XXXXXX";
    int fd = mkstemp(path);
    SEND(fd, "\xef\xbb\xbf[Bot] # a\r\n# Name = no\r\nstray\r\n= 1\r\nName = \"A\\n\" = b\\ \r\nLevel = 1\r\n[B\r\n[Bot]\r\nLevel=2");
    int file = ggz_conf_parse(path, GGZ_CONF_RDONLY);
    char *name = ggz_conf_read_string(file, "Bot", "Name", NULL), *other = ggz_conf_read_string(9, NULL, NULL, "x");
    note("%s|%s|%d|%d", name, other, ggz_conf_read_int(file, "Bot", "Level", 0), ggz_conf_read_int(file, "Bot", "Name", 7));
    HEARD("\"A\\n\" = b\\|x|2|7");
    CHECK(ggz_free(name) == 0 && ggz_free(other) == 0);
    ggz_conf_close(file);
    CHECK(ggz_conf_read_string(file, "Bot", "Name", NULL) == NULL);
    CHECK(ggz_conf_parse(path, GGZ_CONF_RDWR | GGZ_CONF_TRY) == -1 && unlink(path) == 0);
    CHECK(ggz_conf_parse(path, GGZ_CONF_RDONLY | GGZ_CONF_TRY) == -1);
    ggz_conf_cleanup();
}

int main(void)
{
    RUN(memory_is_zeroed_and_a_stray_free_is_an_error);
    RUN(strings_may_be_null_and_are_cut_to_fit);
    RUN(only_errors_and_enabled_types_are_logged);
    CHECK(status_of(a_fatal_error) == 255);
    RUN(values_have_their_bytes);
    RUN(a_short_or_overlong_value_is_an_error);
    RUN(packets_come_whole_and_a_bad_one_spoils_no_other);
    RUN(packets_wait_until_they_are_flushed);
    RUN(lists_keep_their_order_and_own_their_copies);
    RUN(settings_are_read_however_they_were_saved);
    return 0;
}
