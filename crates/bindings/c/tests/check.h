/* What the tests of the three libraries share. Each test speaks for the other end of a real socket. */

#define _GNU_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(condition)                                                   \
    do {                                                                   \
        if (!(condition)) {                                                \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            exit(1);                                                       \
        }                                                                  \
    } while (0)

/* Values as they are on the wire, for string literals. */
#define INT(last_byte) "\0\0\0" last_byte
#define MINUS_ONE "\xff\xff\xff\xff"

#define SEND(fd, literal) CHECK(write(fd, literal, sizeof(literal) - 1) == sizeof(literal) - 1)

/* Checks that just these bytes have come. */
#define EXPECT(fd, literal) CHECK(has_come(fd, literal, sizeof(literal) - 1))

/* Checks what has been noted since the last time. */
#define HEARD(text) CHECK(has_heard(text))

/* In a process of its own, since a program can connect only once. */
#define RUN(test) CHECK(status_of(test) == 0)

static char notes[1000];

static inline void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notes + strlen(notes), sizeof notes - strlen(notes), format, arguments);
    va_end(arguments);
}

static inline int has_heard(const char *text)
{
    int is_equal = strcmp(notes, text) == 0;
    if (!is_equal)
        fprintf(stderr, "heard: %s\n", notes);
    notes[0] = 0;
    return is_equal;
}

static inline int has_come(int fd, const char *bytes, ssize_t count)
{
    char buffer[1000];
    ssize_t length = recv(fd, buffer, sizeof buffer, MSG_DONTWAIT);
    return count == 0 ? length <= 0 : length == count && memcmp(buffer, bytes, count) == 0;
}

static inline int is_open(int fd)
{
    return fcntl(fd, F_GETFD) >= 0;
}

static inline const char *or_none(const char *text)
{
    return text ? text : "-";
}

static inline int status_of(void (*test)(void))
{
    int status;
    pid_t child = fork();
    if (child == 0) {
        test();
        exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status));
    return WEXITSTATUS(status);
}

/* Sets the variables that a game is started with, and gives the other end of its control socket. */
static inline int start_game(void)
{
    static char variable[30];
    int pair[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
    snprintf(variable, sizeof variable, "GGZSOCKET=%d", pair[0]);
    /* Unlike setenv, this allocates nothing that valgrind would count. */
    static char *variables[] = {variable, "GGZMODE=true", "GGZ_NAMED_BOTS=Robby=hard\n", NULL};
    environ = variables;
    return pair[1];
}

/* Sends a new channel with the byte that ends its message, and gives the other end. */
static inline int pass_channel(int control)
{
    int pair[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof(int))];
    } space;
    memset(&space, 0, sizeof space);
    struct iovec byte = {"", 1};
    struct msghdr message = {.msg_iov = &byte, .msg_iovlen = 1, .msg_control = &space, .msg_controllen = sizeof space};
    space.header = (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(&space.header), &pair[0], sizeof(int));
    CHECK(sendmsg(control, &message, 0) == 1);
    close(pair[0]);
    return pair[1];
}
