/* What the tests share. Every buffer is a block of its own, exact and uninitialised, so that
 * Valgrind sees a stray access, or a result that depends on what the room held. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <tansy.h>

#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == TANSY_OK)
/* The call gives `status`, and its message holds `words`. */
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(tansy_last_error(), words))
#define REFUSED(call, words) FAILS(call, TANSY_ERROR_ARGUMENT, words)

typedef struct {
    unsigned char *at;
    size_t len;
} bytes;

/* 12,000 bytes, and a little over two blocks. */
extern bytes short_data, long_data;

void check(int holds, const char *condition, const char *file, int line);
uint32_t next_random(void);
bytes room_for(size_t len);
bytes copy_of(const void *at, size_t len);
int same(bytes expected, const void *at, size_t len);
/* Leaves a file for the test in Rust that compares it with the library's own bytes. */
void save(const char *name, const void *at, size_t len);
/* The frame of `data`. The caller frees it. */
bytes frame_of(const tansy_options *options, bytes data);

void test_frames(void);
void test_streams(void);
void test_rans(void);
void test_latents(void);

#endif
