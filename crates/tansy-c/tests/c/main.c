/* Runs every test, and stops at the first check that fails. */
#include "support.h"

#include <stdio.h>

bytes short_data, long_data;
static unsigned long checks;

void check(int holds, const char *condition, const char *file, int line) {
    checks++;
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, condition,
                tansy_last_error());
        exit(1);
    }
}

uint32_t next_random(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 32);
}

bytes room_for(size_t len) {
    bytes room = {len > 0 ? malloc(len) : NULL, len};
    if (len > 0 && !room.at) abort();
    return room;
}

bytes copy_of(const void *at, size_t len) {
    bytes copy = room_for(len);
    if (len > 0) memcpy(copy.at, at, len);
    return copy;
}

int same(bytes expected, const void *at, size_t len) {
    return len == expected.len && (len == 0 || memcmp(expected.at, at, len) == 0);
}

void save(const char *name, const void *at, size_t len) {
    FILE *file = fopen(name, "wb");
    CHECK(file && fwrite(at, 1, len, file) == len && fclose(file) == 0);
}

bytes frame_of(const tansy_options *options, bytes data) {
    bytes room = room_for(tansy_compress_bound(data.len)), frame;
    size_t len;
    OK(tansy_compress_with(options, data.at, data.len, room.at, room.len, &len));
    frame = copy_of(room.at, len);
    free(room.at);
    return frame;
}

/* Pairs of a skewed byte and a slowly rising one, so that each context has something to find. */
static bytes make_data(const char *name, size_t len) {
    bytes data = room_for(len);
    for (size_t i = 0; i < len; i++) {
        uint32_t bits = next_random();
        data.at[i] = (unsigned char)(i % 2 ? i / 256 % 32 : bits & bits >> 8 & 31);
    }
    save(name, data.at, len);
    return data;
}

static void test_version_and_messages(void) {
    CHECK(strcmp(tansy_version(), TANSY_VERSION) == 0);
    CHECK(tansy_version_number() == TANSY_VERSION_NUMBER);
    CHECK(strcmp(tansy_last_error(), "") == 0);

    const char *unknown = tansy_status_message(INT32_MIN);
    CHECK(strcmp(unknown, "unknown status") == 0);
    CHECK(tansy_status_message(TANSY_END + 1) == unknown);
    CHECK(strcmp(tansy_status_message(TANSY_ERROR_DAMAGED), "the input is damaged") == 0);
    for (int32_t status = TANSY_ERROR_INTERNAL; status <= TANSY_END; status++) {
        for (int32_t other = TANSY_ERROR_INTERNAL - 1; other < status; other++) {
            CHECK(strcmp(tansy_status_message(status), tansy_status_message(other)) != 0);
        }
    }
}

/* Built programs hold these numbers, so they can never change. */
static void test_constants(void) {
    const int32_t statuses[] = {
        TANSY_END,
        TANSY_MORE,
        TANSY_OK,
        TANSY_ERROR_ARGUMENT,
        TANSY_ERROR_OUTPUT_TOO_SMALL,
        TANSY_ERROR_NOT_A_FRAME,
        TANSY_ERROR_TRUNCATED,
        TANSY_ERROR_DAMAGED,
        TANSY_ERROR_UNSUPPORTED,
        TANSY_ERROR_OUTPUT_LIMIT,
        TANSY_ERROR_UNKNOWN_SYMBOL,
        TANSY_ERROR_MEMORY,
        TANSY_ERROR_INTERNAL,
    };
    for (int32_t i = 0; i < 13; i++) CHECK(statuses[i] == 2 - i);
    CHECK(TANSY_CODEC_AUTO == 0 && TANSY_CODEC_RANS == 1 && TANSY_CODEC_TANS == 2);
    CHECK(TANSY_CODEC_ADAPTIVE == 3 && TANSY_CODEC_BITS == 4);
    CHECK(TANSY_DISTRIBUTION_GAUSSIAN == 0 && TANSY_DISTRIBUTION_LAPLACE == 1);
    CHECK(TANSY_DISTRIBUTION_LOGISTIC == 2);
}

int main(void) {
    short_data = make_data("short.bin", 12000);
    long_data = make_data("long.bin", (2 << 20) + 5000);
    test_version_and_messages();
    test_constants();
    test_frames();
    test_streams();
    test_rans();
    test_latents();
    free(short_data.at);
    free(long_data.at);
    printf("%lu checks hold\n", checks);
    return 0;
}
