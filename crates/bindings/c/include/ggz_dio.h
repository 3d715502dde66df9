/*
 * Messages in packets, each after a 16-bit length. Link with -lggz.
 *
 * Your function gets a packet only when all of it has come, so nobody can stall a table with half of one. An object
 * belongs to one thread at a time. With NULL for it, a function does nothing, and gives -1, false or zeros.
 */

#ifndef GGZ_DIO_H
#define GGZ_DIO_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct GGZDataIO GGZDataIO;

/* The socket stays yours to close. A callback may free its object. */
GGZDataIO *ggz_dio_new(int socket);
void ggz_dio_free(GGZDataIO *dio);
int ggz_dio_get_socket(const GGZDataIO *dio);

/* ---- Receiving */

void ggz_dio_set_read_callback(GGZDataIO *dio, void (*on_packet)(GGZDataIO *dio, void *data), void *data);

/*
 * Call this when the socket is readable. It reads once, and calls back for each packet that is then whole. It gives
 * the count of bytes, 0 if the stream has ended, or -1 with errno. That is EPROTO if a packet was garbled, or too
 * short for what the callback took from it. The packets after it are as good as ever.
 */
int ggz_dio_read_data(GGZDataIO *dio);

/* While it is frozen, packets wait. Thawing calls back for them. */
void ggz_dio_set_read_freeze(GGZDataIO *dio, bool is_frozen);

/* For the callback. What the packet lacks is zero or an empty string, and what is not taken is skipped. */
void ggz_dio_get_char(GGZDataIO *dio, char *value);
void ggz_dio_get_int(GGZDataIO *dio, int *value);
void ggz_dio_get_uint8(GGZDataIO *dio, int *value);
void ggz_dio_get_uint16(GGZDataIO *dio, int *value);
void ggz_dio_get_uint32(GGZDataIO *dio, unsigned int *value);
void ggz_dio_get_sint8(GGZDataIO *dio, int *value);
void ggz_dio_get_sint16(GGZDataIO *dio, int *value);
void ggz_dio_get_sint32(GGZDataIO *dio, int *value);
void ggz_dio_get_bool8(GGZDataIO *dio, bool *value);
void ggz_dio_get_bool32(GGZDataIO *dio, bool *value);
void ggz_dio_get_memory(GGZDataIO *dio, void *buffer, size_t size);
/* A string that does not fit is cut. */
void ggz_dio_get_string(GGZDataIO *dio, char *buffer, size_t size);
/* Into a block for ggz_free. */
void ggz_dio_get_string_alloc(GGZDataIO *dio, char **text);

/* ---- Sending */

/* Values go between these two. A packet of over 65535 bytes is logged, and not sent. */
void ggz_dio_packet_start(GGZDataIO *dio);
void ggz_dio_packet_end(GGZDataIO *dio);

void ggz_dio_put_char(GGZDataIO *dio, char value);
void ggz_dio_put_int(GGZDataIO *dio, int value);
void ggz_dio_put_uint8(GGZDataIO *dio, int value);
void ggz_dio_put_uint16(GGZDataIO *dio, int value);
void ggz_dio_put_uint32(GGZDataIO *dio, int value);
void ggz_dio_put_sint8(GGZDataIO *dio, int value);
void ggz_dio_put_sint16(GGZDataIO *dio, int value);
void ggz_dio_put_sint32(GGZDataIO *dio, int value);
void ggz_dio_put_bool8(GGZDataIO *dio, bool value);
void ggz_dio_put_bool32(GGZDataIO *dio, bool value);
void ggz_dio_put_memory(GGZDataIO *dio, const void *bytes, size_t size);
void ggz_dio_put_string(GGZDataIO *dio, const char *text);

/* Ended packets wait until they are written, unless this has each one flushed at once. */
void ggz_dio_set_auto_flush(GGZDataIO *dio, bool flushes_at_once);

/* Writes all that waits, and gives 0 or -1. */
int ggz_dio_flush(GGZDataIO *dio);

/* Writes once, and gives the count of bytes or -1. */
int ggz_dio_write_data(GGZDataIO *dio);

/* Whether anything waits, and a callback for when that changes. */
bool ggz_dio_is_write_pending(const GGZDataIO *dio);
void ggz_dio_set_writeable_callback(GGZDataIO *dio, void (*on_change)(GGZDataIO *dio, bool is_pending));

#ifdef __cplusplus
}
#endif

#endif
