/*
 * Helpers for games: memory, strings, a log, values on a socket, lists and settings. Link with -lggz.
 *
 * Any pointer may be NULL. Unless something else is said, a function then does nothing, and gives -1, NULL or
 * no entries. A function that you pass must return: it must not throw or call longjmp.
 */

#ifndef GGZ_H
#define GGZ_H

#include <stddef.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The release of the original whose ABI this is. */
#define LIBGGZ_VERSION_MAJOR 0
#define LIBGGZ_VERSION_MINOR 99
#define LIBGGZ_VERSION_MICRO 5
#define LIBGGZ_VERSION_IFACE "5:0:3+dev=6.0.0"

#ifdef __GNUC__
#define ggz__attribute(list) __attribute__(list)
#else
#define ggz__attribute(list)
#endif

/* Gives 1 for the LIBGGZ_VERSION_IFACE of the library that is loaded. */
int ggz_check_library(const char *interface);

/* ---- Memory
 *
 * New bytes are zero, and a size of 0 gives NULL. Without memory the program exits. What any function here allocates
 * for you goes to ggz_free, which gives -1 and frees nothing if it does not know the block.
 */

#define ggz_malloc(size) _ggz_malloc(size, __func__, " in " __FILE__, __LINE__)
#define ggz_realloc(block, size) _ggz_realloc(block, size, __func__, " in " __FILE__, __LINE__)
#define ggz_strdup(text) _ggz_strdup(text, __func__, " in " __FILE__, __LINE__)
#define ggz_free(block) _ggz_free(block, __func__, " in " __FILE__, __LINE__)

void *_ggz_malloc(size_t size, const char *function, const char *file, int line);
void *_ggz_realloc(const void *block, size_t size, const char *function, const char *file, int line);
char *_ggz_strdup(const char *text, const char *function, const char *file, int line);
int _ggz_free(const void *block, const char *function, const char *file, int line);

/* Gives -1 if any block has not been freed, and logs each under this type. */
int ggz_memory_check(void);
#define GGZ_MEM_DEBUG "ggz_mem"

/* ---- Strings */

/* As sprintf, into a new block. */
char *ggz_strbuild(const char *format, ...) ggz__attribute((format(printf, 1, 2)));

/* Fills a buffer of `size` bytes with what fits of the text, and at least one NUL. NULL is an empty text. */
char *ggz_strncpy(char *buffer, const char *text, size_t size);

/* NULL comes before every string. */
int ggz_strcmp(const char *left, const char *right);
int ggz_strcasecmp(const char *left, const char *right);

/* ---- The log
 *
 * Lines go to your handler, or else to the file, or else to standard error, which ggzd puts in its own log.
 */

typedef void (*GGZDebugHandlerFunc)(int syslog_priority, const char *line);
typedef enum { GGZ_CHECK_NONE = 0, GGZ_CHECK_MEM = 1 } GGZCheckType;

/* Enables the types in an array that ends with NULL, and appends to the file from now on. */
void ggz_debug_init(const char **types, const char *file);
void ggz_debug_enable(const char *type);
void ggz_debug_disable(const char *type);

/* Gives the last handler. */
GGZDebugHandlerFunc ggz_debug_set_func(GGZDebugHandlerFunc handler);

/* Calls ggz_memory_check if asked to, closes the file, and disables all types. */
void ggz_debug_cleanup(GGZCheckType check);

/* These log only a type that is enabled, at LOG_DEBUG and at LOG_NOTICE. */
void ggz_debug(const char *type, const char *format, ...) ggz__attribute((format(printf, 2, 3)));
void ggz_log(const char *type, const char *format, ...) ggz__attribute((format(printf, 2, 3)));

/* These always log. With "sys" they add what errno means, and with "exit" they end the program with 255. */
void ggz_error_msg(const char *format, ...) ggz__attribute((format(printf, 1, 2)));
void ggz_error_sys(const char *format, ...) ggz__attribute((format(printf, 1, 2)));
void ggz_error_msg_exit(const char *format, ...) ggz__attribute((format(printf, 1, 2), noreturn));
void ggz_error_sys_exit(const char *format, ...) ggz__attribute((format(printf, 1, 2), noreturn));

/* Types that the original logged under. Nothing here does. */
#define GGZ_CONF_DEBUG "ggz_conf"
#define GGZ_SOCKET_DEBUG "socket"

/* ---- Values on a socket ("easysock")
 *
 * Each call waits for its whole value, so one player who sends half of it stalls the table. ggz_dio.h avoids that.
 * They give 0, or else call your error handler, set errno and give -1. None raises SIGPIPE on a socket.
 */

int ggz_write_char(int socket, char value);
int ggz_write_int(int socket, int value);
/* NULL is sent as an empty string. */
int ggz_write_string(int socket, const char *text);
int ggz_va_write_string(int socket, const char *format, ...) ggz__attribute((format(printf, 2, 3)));

int ggz_read_char(int socket, char *value);
int ggz_read_int(int socket, int *value);
/* A string that does not fit, with its NUL, is an error, after which the stream is out of step. */
int ggz_read_string(int socket, char *buffer, unsigned int size);
/* Into a new block. The second gives NULL for an empty string. */
int ggz_read_string_alloc(int socket, char **text);
int ggz_read_string_alloc_null(int socket, char **text);

/* The longest string that those two take, with its NUL. It starts at 32768, and setting it gives the last. */
unsigned int ggz_get_io_alloc_limit(void);
unsigned int ggz_set_io_alloc_limit(unsigned int limit);

/* Bytes as they are. These give the count, which is less only if the stream has ended, or -1. They call no handler. */
int ggz_writen(int socket, const void *bytes, size_t count);
int ggz_readn(int socket, void *buffer, size_t count);

int ggz_close_socket(int socket);

/* After an error these call your exit handler with -1, or else end the program with 255. */
void ggz_write_char_or_die(int socket, char value);
void ggz_write_int_or_die(int socket, int value);
void ggz_write_string_or_die(int socket, const char *text);
void ggz_read_char_or_die(int socket, char *value);
void ggz_read_int_or_die(int socket, int *value);
void ggz_read_string_or_die(int socket, char *buffer, unsigned int size);
void ggz_read_string_alloc_or_die(int socket, char **text);

typedef enum { GGZ_IO_CREATE, GGZ_IO_READ, GGZ_IO_WRITE, GGZ_IO_ALLOCATE } GGZIOType;
typedef enum { GGZ_DATA_NONE, GGZ_DATA_CHAR, GGZ_DATA_INT, GGZ_DATA_STRING, GGZ_DATA_FD } GGZDataType;
typedef void (*ggzIOError)(const char *message, GGZIOType step, int socket, GGZDataType data);
typedef void (*ggzIOExit)(int status);

/* Setting a handler gives 0, and removing it gives what it was. */
int ggz_set_io_error_func(ggzIOError handler);
ggzIOError ggz_remove_io_error_func(void);
int ggz_set_io_exit_func(ggzIOExit handler);
ggzIOExit ggz_remove_io_exit_func(void);

/* ---- Lists */

typedef int (*ggzEntryCompare)(const void *left, const void *right);
typedef void *(*ggzEntryCreate)(void *data);
typedef void (*ggzEntryDestroy)(void *data);

/* You may read these two, but not change them. An entry lasts until it is deleted, or its list is freed. */
typedef struct _GGZListEntry {
    void *data;
    struct _GGZListEntry *next, *prev;
} GGZListEntry;

typedef struct _GGZList {
    GGZListEntry *head, *tail;
    ggzEntryCompare compare_func;
    ggzEntryCreate create_func;
    ggzEntryDestroy destroy_func;
    int options;
    int entries;
} GGZList;

#define GGZ_LIST_REPLACE_DUPS 0
#define GGZ_LIST_ALLOW_DUPS 1

/* With `compare` it is kept sorted. `create` copies what is inserted, and `destroy` gets what is removed. */
GGZList *ggz_list_create(ggzEntryCompare compare, ggzEntryCreate create, ggzEntryDestroy destroy, int options);
void ggz_list_free(GGZList *list);

/* Gives 0, or 1 if it has taken the place of an equal item. */
int ggz_list_insert(GGZList *list, void *data);
void ggz_list_delete_entry(GGZList *list, GGZListEntry *entry);

int ggz_list_count(GGZList *list);
GGZListEntry *ggz_list_head(GGZList *list);
GGZListEntry *ggz_list_tail(GGZList *list);
GGZListEntry *ggz_list_next(GGZListEntry *entry);
GGZListEntry *ggz_list_prev(GGZListEntry *entry);
void *ggz_list_get_data(GGZListEntry *entry);

/* The first equal item, by the list's own function or by another. */
GGZListEntry *ggz_list_search(GGZList *list, void *data);
GGZListEntry *ggz_list_search_alt(GGZList *list, void *data, ggzEntryCompare compare);

/* For a list of strings. */
int ggz_list_compare_str(void *left, void *right);
void *ggz_list_create_str(void *text);
void ggz_list_destroy_str(void *text);

/* ---- Settings, from a file of [Section] and Key = value lines. Letter case matters, and a value is all the
 * rest of its line, with any quotes and any #. */

/* Files cannot be written, so only GGZ_CONF_RDONLY works. With GGZ_CONF_TRY, a failure is not logged. */
typedef enum { GGZ_CONF_RDONLY = 1, GGZ_CONF_RDWR = 2, GGZ_CONF_CREATE = 4, GGZ_CONF_TRY = 8 } GGZConfType;

/* Gives a handle, or -1. */
int ggz_conf_parse(const char *path, GGZConfType options);

/* The value or else the fallback. A string is in a new block. */
char *ggz_conf_read_string(int handle, const char *section, const char *key, const char *fallback);
int ggz_conf_read_int(int handle, const char *section, const char *key, int fallback);

/* Forgets one file, or all. */
void ggz_conf_close(int handle);
void ggz_conf_cleanup(void);

#ifdef __cplusplus
}
#endif

#endif
