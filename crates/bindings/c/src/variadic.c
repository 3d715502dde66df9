/* The functions that take "...", which stable Rust cannot define. Each formats its text and passes that on. */

#define _GNU_SOURCE

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <syslog.h>

#include <ggz.h>
#include <ggzdmod.h>

/* These are in Rust. Each takes NULL for a text. */
void ggzc_debug(int priority, const char *type, const char *text);
void ggzc_error(int priority, const char *text, int cause);
int ggzc_log(GGZdMod *mod, const char *text);

enum { NO_CAUSE = 0, FATAL_STATUS = 255 };

/* Sets `text` from the caller's own arguments, or to NULL. It is for free(). */
#define FORMAT(text, format)                                    \
    do {                                                        \
        va_list arguments;                                      \
        va_start(arguments, format);                            \
        if (!format || vasprintf(&text, format, arguments) < 0) \
            text = NULL;                                        \
        va_end(arguments);                                      \
    } while (0)

char *ggz_strbuild(const char *format, ...)
{
    char *text;
    FORMAT(text, format);
    char *tracked = ggz_strdup(text);
    free(text);
    return tracked;
}

int ggz_va_write_string(const int socket, const char *format, ...)
{
    char *text;
    FORMAT(text, format);
    int result = text ? ggz_write_string(socket, text) : -1;
    free(text);
    return result;
}

void ggz_debug(const char *type, const char *format, ...)
{
    char *text;
    FORMAT(text, format);
    ggzc_debug(LOG_DEBUG, type, text);
    free(text);
}

void ggz_log(const char *type, const char *format, ...)
{
    char *text;
    FORMAT(text, format);
    ggzc_debug(LOG_NOTICE, type, text);
    free(text);
}

void ggz_error_msg(const char *format, ...)
{
    char *text;
    FORMAT(text, format);
    ggzc_error(LOG_ERR, text, NO_CAUSE);
    free(text);
}

void ggz_error_sys(const char *format, ...)
{
    int cause = errno;
    char *text;
    FORMAT(text, format);
    ggzc_error(LOG_ERR, text, cause);
    free(text);
}

void ggz_error_msg_exit(const char *format, ...)
{
    char *text;
    FORMAT(text, format);
    ggzc_error(LOG_CRIT, text, NO_CAUSE);
    free(text);
    exit(FATAL_STATUS);
}

void ggz_error_sys_exit(const char *format, ...)
{
    int cause = errno;
    char *text;
    FORMAT(text, format);
    ggzc_error(LOG_CRIT, text, cause);
    free(text);
    exit(FATAL_STATUS);
}

int ggzdmod_log(GGZdMod *mod, const char *format, ...)
{
    char *text;
    FORMAT(text, format);
    int result = ggzc_log(mod, text);
    free(text);
    return result;
}
