/* Options, whole frames and their lengths. */
#include "support.h"

#include <stdio.h>

static void every_codec_and_context(void) {
    const struct {
        const char *name;
        tansy_codec codec;
    } codecs[] = {
        {"auto", TANSY_CODEC_AUTO},         {"rans", TANSY_CODEC_RANS}, {"tans", TANSY_CODEC_TANS},
        {"adaptive", TANSY_CODEC_ADAPTIVE}, {"bits", TANSY_CODEC_BITS},
    };
    const char *contexts[] = {"none", "auto", "order1", "stride:2", "numbers:u16:100"};
    tansy_options *options;
    tansy_decompressor *decompressor;
    OK(tansy_options_new(&options));
    OK(tansy_decompressor_new(NULL, &decompressor));
    for (int i = 0; i < 25; i++) {
        OK(tansy_options_set_codec(options, codecs[i / 5].codec));
        OK(tansy_options_set_context(options, contexts[i % 5]));
        OK(tansy_options_set_checksum(options, i % 2 * 256));
        bytes frame = frame_of(options, short_data), back = room_for(short_data.len);
        size_t len;
        OK(tansy_decompressor_decompress(decompressor, frame.at, frame.len, back.at, back.len,
                                         &len));
        CHECK(same(short_data, back.at, len));
        char name[64];
        sprintf(name, "frame %s %s %s", codecs[i / 5].name, contexts[i % 5],
                i % 2 ? "true" : "false");
        save(name, frame.at, frame.len);
        free(frame.at);
        free(back.at);
    }
    tansy_decompressor_free(decompressor);
    tansy_options_free(options);
}

static void bad_options(void) {
    tansy_options *options;
    REFUSED(tansy_options_new(NULL), "`options` is NULL");
    OK(tansy_options_new(&options));
    REFUSED(tansy_options_set_codec(options, 5), "unknown codec 5");
    REFUSED(tansy_options_set_codec(options, -1), "unknown codec -1");
    REFUSED(tansy_options_set_context(options, NULL), "`context` is NULL");
    REFUSED(tansy_options_set_context(options, ""), "unknown context");
    REFUSED(tansy_options_set_context(options, "\xff"), "unknown context");
    REFUSED(tansy_options_set_context(options, "numbers:f8"), "unknown type");
    REFUSED(tansy_options_set_codec(NULL, TANSY_CODEC_RANS), "`options` is NULL");
    REFUSED(tansy_options_set_context(NULL, "auto"), "`options` is NULL");
    REFUSED(tansy_options_set_checksum(NULL, 1), "`options` is NULL");
    REFUSED(tansy_options_set_threads(NULL, 1), "`options` is NULL");
    REFUSED(tansy_options_set_max_output(NULL, 1), "`options` is NULL");
    REFUSED(tansy_options_set_single_frame(NULL, 1), "`options` is NULL");

    /* What was refused has changed nothing. */
    bytes frame = frame_of(options, short_data), plain = frame_of(NULL, short_data);
    CHECK(same(plain, frame.at, frame.len));
    free(frame.at);
    free(plain.at);
    tansy_options_free(options);
    tansy_options_free(NULL);
}

static void contexts_are_reused_after_errors(bytes frame) {
    tansy_options *options;
    tansy_compressor *compressor;
    tansy_decompressor *decompressor;
    OK(tansy_options_new(&options));
    OK(tansy_options_set_threads(options, SIZE_MAX));
    OK(tansy_options_set_max_output(options, long_data.len));
    OK(tansy_compressor_new(options, &compressor));
    OK(tansy_decompressor_new(options, &decompressor));
    REFUSED(tansy_compressor_new(options, NULL), "`compressor` is NULL");
    REFUSED(tansy_decompressor_new(options, NULL), "`decompressor` is NULL");
    tansy_options_free(options);

    bytes out = room_for(tansy_compress_bound(long_data.len)),
          back = room_for(long_data.len + short_data.len);
    size_t len, back_len;
    FAILS(tansy_compressor_compress(compressor, short_data.at, short_data.len, out.at, 100, &len),
          TANSY_ERROR_OUTPUT_TOO_SMALL, "too small");
    OK(tansy_compressor_compress(compressor, short_data.at, short_data.len, out.at, out.len, &len));
    CHECK(same(frame, out.at, len));
    OK(tansy_compressor_compress(compressor, long_data.at, long_data.len, out.at, out.len, &len));
    save("threads.ans", out.at, len);

    memcpy(out.at + len, frame.at, frame.len);
    FAILS(tansy_decompressor_decompress(decompressor, out.at, len + frame.len, back.at, back.len,
                                        &back_len),
          TANSY_ERROR_OUTPUT_LIMIT, "limit of 2102152 bytes");
    OK(tansy_decompressor_decompress(decompressor, out.at, len, back.at, back.len, &back_len));
    CHECK(same(long_data, back.at, back_len));

    REFUSED(tansy_compressor_compress(NULL, "a", 1, out.at, out.len, &len), "`compressor` is NULL");
    REFUSED(tansy_decompressor_decompress(NULL, frame.at, frame.len, out.at, out.len, &len),
            "`decompressor` is NULL");
    CHECK(len == 0);
    tansy_compressor_free(compressor);
    tansy_decompressor_free(decompressor);
    tansy_compressor_free(NULL);
    tansy_decompressor_free(NULL);
    free(out.at);
    free(back.at);
}

static void nothing_and_noise(void) {
    bytes noise = room_for(5000), out = room_for(tansy_compress_bound(noise.len));
    size_t len, back_len = 1;
    OK(tansy_compress(NULL, 0, out.at, tansy_compress_bound(0), &len));
    OK(tansy_decompress(out.at, len, NULL, 0, &back_len));
    CHECK(len > 0 && back_len == 0);
    FAILS(tansy_compress(NULL, 0, NULL, 0, &len), TANSY_ERROR_OUTPUT_TOO_SMALL, "too small");
    FAILS(tansy_decompress(NULL, 0, NULL, 0, &len), TANSY_ERROR_TRUNCATED, "empty");

    for (size_t i = 0; i < noise.len; i++) noise.at[i] = (unsigned char)next_random();
    OK(tansy_compress(noise.at, noise.len, out.at, out.len, &len));
    CHECK(len > noise.len && tansy_compress_bound(SIZE_MAX - 1) == SIZE_MAX);
    free(noise.at);
    free(out.at);
}

static void bad_pointers(bytes frame) {
    bytes out = room_for(short_data.len + frame.len);
    size_t len = 1;
    REFUSED(tansy_compress(NULL, 1, out.at, out.len, &len), "`in` is NULL");
    CHECK(len == 0);
    REFUSED(tansy_compress("a", 1, NULL, 100, &len), "`out` is NULL");
    REFUSED(tansy_compress("a", 1, out.at, out.len, NULL), "`written` is NULL");
    REFUSED(tansy_compress("a", SIZE_MAX / 2 + 1, out.at, out.len, &len), "`in` has a length");
    REFUSED(tansy_decompress(frame.at, frame.len, out.at, SIZE_MAX, &len), "`out` has a length");
    REFUSED(tansy_compress(out.at, 10, out.at, out.len, &len), "overlaps");

    /* Buffers may touch, in either order, and may not share a byte. */
    memcpy(out.at, frame.at, frame.len);
    REFUSED(tansy_decompress(out.at, frame.len, out.at + frame.len - 1, short_data.len, &len),
            "overlaps");
    OK(tansy_decompress(out.at, frame.len, out.at + frame.len, short_data.len, &len));
    memcpy(out.at + short_data.len, frame.at, frame.len);
    REFUSED(tansy_decompress(out.at + short_data.len, frame.len, out.at, short_data.len + 1, &len),
            "overlaps");
    OK(tansy_decompress(out.at + short_data.len, frame.len, out.at, short_data.len, &len));
    CHECK(same(short_data, out.at, len));
    free(out.at);
}

static void lengths_and_damage(bytes frame) {
    bytes two = room_for(2 * frame.len), out = room_for(2 * short_data.len);
    size_t len;
    uint64_t size;
    memcpy(two.at, frame.at, frame.len);
    memcpy(two.at + frame.len, frame.at, frame.len);
    OK(tansy_frame_len(two.at, two.len - 1, &len));
    OK(tansy_decompressed_len(two.at, two.len, &size));
    CHECK(len == frame.len && size == out.len);
    OK(tansy_decompress(two.at, two.len, out.at, out.len, &len));
    CHECK(same(short_data, out.at + short_data.len, len - short_data.len));
    FAILS(tansy_decompress(two.at, two.len, out.at, out.len - 1, &len),
          TANSY_ERROR_OUTPUT_TOO_SMALL, "too small");

    FAILS(tansy_frame_len(two.at, frame.len - 1, &len), TANSY_ERROR_TRUNCATED, "truncated");
    FAILS(tansy_decompressed_len(two.at, two.len - 1, &size), TANSY_ERROR_TRUNCATED, "truncated");
    CHECK(len == 0 && size == 0);
    FAILS(tansy_frame_len("text", 4, &len), TANSY_ERROR_NOT_A_FRAME, "not a Tansy frame");
    REFUSED(tansy_frame_len(NULL, 1, &len), "`in` is NULL");
    REFUSED(tansy_frame_len(frame.at, frame.len, NULL), "`frame_len` is NULL");
    REFUSED(tansy_decompressed_len(NULL, 1, &size), "`in` is NULL");
    REFUSED(tansy_decompressed_len(frame.at, frame.len, NULL), "`decompressed_len` is NULL");

    two.at[frame.len] = 'x';
    FAILS(tansy_decompress(two.at, two.len, out.at, out.len, &len), TANSY_ERROR_NOT_A_FRAME,
          "trailing garbage");
    two.at[frame.len - 1] ^= 1;
    FAILS(tansy_decompress(two.at, frame.len, out.at, out.len, &len), TANSY_ERROR_DAMAGED,
          "checksum");
    two.at[frame.len - 1] ^= 1;
    int unsupported = 0;
    for (size_t bit = 0; bit < 8 * frame.len; bit += bit < 128 ? 1 : 401) {
        two.at[bit / 8] ^= (unsigned char)(1 << bit % 8);
        tansy_status status = tansy_decompress(two.at, frame.len, out.at, out.len, &len);
        /* The checksum is of the data, and a few bits of a frame do not change that. */
        CHECK(status == TANSY_OK
                  ? same(short_data, out.at, len)
                  : status < TANSY_ERROR_ARGUMENT && status >= TANSY_ERROR_UNSUPPORTED);
        unsupported += status == TANSY_ERROR_UNSUPPORTED;
        two.at[bit / 8] ^= (unsigned char)(1 << bit % 8);
    }
    CHECK(unsupported > 0);
    free(two.at);
    free(out.at);
}

void test_frames(void) {
    bytes frame = frame_of(NULL, short_data);
    every_codec_and_context();
    bad_options();
    contexts_are_reused_after_errors(frame);
    nothing_and_noise();
    bad_pointers(frame);
    lengths_and_damage(frame);
    free(frame.at);
}
