/* Stores a buffer as a frame, and reads it back. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tansy.h>

static void check(tansy_status status) {
    if (status < 0) {
        fprintf(stderr, "tansy: %s\n", tansy_last_error());
        exit(1);
    }
}

/* Codes page after page of readings with one compressor. */
static size_t store_pages(void) {
    float page[1024];
    size_t room = tansy_compress_bound(sizeof page), len, total = 0;
    void *frame = malloc(room);

    tansy_options *options;
    check(tansy_options_new(&options));
    check(tansy_options_set_context(options, "numbers:f32"));
    tansy_compressor *compressor;
    check(tansy_compressor_new(options, &compressor));
    tansy_options_free(options);

    for (int number = 0; number < 8; number++) {
        for (int i = 0; i < 1024; i++) page[i] = (float)(number * 1024 + i) / 4;
        check(tansy_compressor_compress(compressor, page, sizeof page, frame, room, &len));
        total += len;
    }
    tansy_compressor_free(compressor);
    free(frame);
    return total;
}

int main(void) {
    char data[11000];
    for (size_t i = 0; i < sizeof data; i++) data[i] = "abracadabra"[i % 11];

    size_t room = tansy_compress_bound(sizeof data), frame_len;
    void *frame = malloc(room);
    check(tansy_compress(data, sizeof data, frame, room, &frame_len));

    uint64_t claimed;
    check(tansy_decompressed_len(frame, frame_len, &claimed));
    if (claimed > 1 << 20) return 1; /* A hostile frame can claim any length. */
    size_t len;
    void *back = malloc((size_t)claimed);
    check(tansy_decompress(frame, frame_len, back, (size_t)claimed, &len));

    int is_same = len == sizeof data && memcmp(back, data, len) == 0;
    printf("%zu bytes of text take %zu, and 32 KiB of readings %zu\n", len, frame_len,
           store_pages());
    free(back);
    free(frame);
    return !is_same;
}
