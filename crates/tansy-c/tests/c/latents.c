/* The coder for latents. */
#include "support.h"

#include <math.h>

enum { COUNT = 12000 };
static int32_t symbols[COUNT], indexes[COUNT];
static const int32_t offsets[2] = {-1, 5};

/* Saves the stream, which the tables must also decode after a trip through their stored form. */
static void round_trip(const char *name, tansy_latents_tables *tables) {
    bytes out = room_for(tansy_latents_bound(COUNT)), back = room_for(sizeof symbols);
    size_t len, stored_len;
    OK(tansy_latents_encode(tables, symbols, indexes, COUNT, out.at, out.len, &len));
    save(name, out.at, len);

    FAILS(tansy_latents_tables_to_bytes(tables, NULL, 0, &stored_len), TANSY_ERROR_OUTPUT_TOO_SMALL,
          "needs");
    bytes stored = room_for(stored_len);
    OK(tansy_latents_tables_to_bytes(tables, stored.at, stored.len, &stored_len));
    tansy_latents_tables_free(tables);
    FAILS(tansy_latents_tables_from_bytes(stored.at, stored_len - 1, &tables), TANSY_ERROR_DAMAGED,
          "stored tables");
    CHECK(tables == NULL);
    OK(tansy_latents_tables_from_bytes(stored.at, stored_len, &tables));

    OK(tansy_latents_decode(tables, out.at, len, (int32_t *)back.at, indexes, COUNT));
    CHECK(same(back, symbols, sizeof symbols));
    tansy_latents_tables_free(tables);
    free(stored.at);
    free(back.at);
    free(out.at);
}

static void from_scales(void) {
    double scales[2] = {0.5, 6};
    tansy_latents_tables *tables;
    OK(tansy_latents_tables_from_scales(TANSY_DISTRIBUTION_GAUSSIAN, scales, 2, &tables));
    round_trip("gaussian.bin", tables);
    OK(tansy_latents_tables_from_scales(TANSY_DISTRIBUTION_LAPLACE, scales, 2, &tables));
    round_trip("laplace.bin", tables);
    OK(tansy_latents_tables_from_scales(TANSY_DISTRIBUTION_LOGISTIC, scales, 2, &tables));
    round_trip("logistic.bin", tables);

    REFUSED(tansy_latents_tables_from_scales(3, scales, 2, &tables), "unknown distribution 3");
    REFUSED(tansy_latents_tables_from_scales(0, NULL, 0, &tables), "0 tables");
    REFUSED(tansy_latents_tables_from_scales(0, NULL, 2, &tables), "`scales` is NULL");
    REFUSED(tansy_latents_tables_from_scales(0, scales, 2, NULL), "`tables` is NULL");
    scales[1] = NAN;
    REFUSED(tansy_latents_tables_from_scales(0, scales, 2, &tables), "scale of table 1");
}

static void from_rows(void) {
    double pmfs[2][3] = {{1, 6, 1}, {3, 1, NAN}};
    int32_t cdfs[2][5] = {{0, 9000, 50000, 60000, 65536}, {0, 40000, 65536, -1, -1}};
    int32_t pmf_sizes[2] = {3, 2}, cdf_sizes[2] = {5, 3};
    tansy_latents_tables *tables;
    OK(tansy_latents_tables_from_pmfs((double *)pmfs, 3, pmf_sizes, offsets, 2, &tables));
    round_trip("pmfs.bin", tables);
    OK(tansy_latents_tables_from_cdfs((int32_t *)cdfs, 5, cdf_sizes, offsets, 2, &tables));
    round_trip("cdfs.bin", tables);

    REFUSED(tansy_latents_tables_from_pmfs(NULL, 3, pmf_sizes, offsets, 2, &tables),
            "`pmfs` is NULL");
    REFUSED(tansy_latents_tables_from_pmfs((double *)pmfs, 3, NULL, offsets, 2, &tables),
            "`sizes` is NULL");
    REFUSED(tansy_latents_tables_from_pmfs((double *)pmfs, 3, pmf_sizes, NULL, 2, &tables),
            "`offsets` is NULL");
    REFUSED(tansy_latents_tables_from_pmfs((double *)pmfs, 3, pmf_sizes, offsets, 1 << 30, &tables),
            "from 1 to 4096");
    REFUSED(tansy_latents_tables_from_pmfs((double *)pmfs, SIZE_MAX / 2 + 2, pmf_sizes, offsets, 2,
                                           &tables),
            "has a length");
    REFUSED(tansy_latents_tables_from_pmfs(NULL, 0, pmf_sizes, offsets, 2, &tables),
            "in a row of 0");
    pmf_sizes[1] = 3;
    REFUSED(tansy_latents_tables_from_pmfs((double *)pmfs, 3, pmf_sizes, offsets, 2, &tables),
            "position 2 of table 1");
    cdf_sizes[1] = 4;
    REFUSED(tansy_latents_tables_from_cdfs((int32_t *)cdfs, 5, cdf_sizes, offsets, 2, &tables),
            "CDF of table 1");
    cdf_sizes[1] = -1;
    REFUSED(tansy_latents_tables_from_cdfs((int32_t *)cdfs, 5, cdf_sizes, offsets, 2, &tables),
            "size -1");
    cdf_sizes[0] = 6;
    REFUSED(tansy_latents_tables_from_cdfs((int32_t *)cdfs, 5, cdf_sizes, offsets, 2, &tables),
            "size 6");
    REFUSED(tansy_latents_tables_from_bytes(NULL, 1, &tables), "`in` is NULL");
    tansy_latents_tables_free(NULL);
}

static void pieces_and_errors(void) {
    const double scales[2] = {0.5, 6};
    const int32_t bad[2] = {1, -1};
    static int32_t back[COUNT];
    tansy_latents_tables *tables;
    OK(tansy_latents_tables_from_scales(TANSY_DISTRIBUTION_LAPLACE, scales, 2, &tables));
    size_t len;
    OK(tansy_latents_encode(tables, NULL, NULL, 0, NULL, 0, &len));
    OK(tansy_latents_decode(tables, NULL, len, NULL, NULL, 0));
    FAILS(tansy_latents_encode(tables, symbols, indexes, COUNT, NULL, 0, &len),
          TANSY_ERROR_OUTPUT_TOO_SMALL, "needs");
    bytes stream = room_for(len);
    OK(tansy_latents_encode(tables, symbols, indexes, COUNT, stream.at, stream.len, &len));
    CHECK(len == stream.len && tansy_latents_bound(SIZE_MAX / 4) == SIZE_MAX);

    REFUSED(tansy_latents_encode(tables, symbols, bad, 2, back, 99, &len), "index at position 1");
    REFUSED(tansy_latents_encode(NULL, symbols, indexes, 2, back, 99, &len), "`tables` is NULL");
    REFUSED(tansy_latents_encode(tables, NULL, indexes, 2, back, 99, &len), "`symbols` is NULL");
    REFUSED(tansy_latents_encode(tables, symbols, NULL, 2, back, 99, &len), "`indexes` is NULL");
    REFUSED(tansy_latents_encode(tables, symbols, indexes, 2, symbols + 1, 99, &len), "overlaps");
    REFUSED(tansy_latents_encode(tables, symbols, indexes, 2, indexes + 1, 99, &len), "overlaps");
    REFUSED(tansy_latents_tables_to_bytes(NULL, back, 99, &len), "`tables` is NULL");
    REFUSED(tansy_latents_decode(NULL, stream.at, stream.len, back, indexes, COUNT),
            "`tables` is NULL");
    REFUSED(tansy_latents_decode(tables, stream.at, stream.len, indexes, indexes, COUNT),
            "overlaps");
    REFUSED(tansy_latents_decode(tables, stream.at, stream.len, (int32_t *)stream.at, indexes, 1),
            "overlaps");
    FAILS(tansy_latents_decode(tables, stream.at, stream.len - 20, back, indexes, COUNT),
          TANSY_ERROR_TRUNCATED, "cut short");
    FAILS(tansy_latents_decode(tables, stream.at, stream.len, back, indexes, COUNT - 1),
          TANSY_ERROR_DAMAGED, "damaged");

    tansy_latents_decoder *decoder;
    REFUSED(tansy_latents_decoder_new(NULL, stream.at, stream.len, &decoder), "`tables` is NULL");
    REFUSED(tansy_latents_decoder_new(tables, stream.at, stream.len, NULL), "`decoder` is NULL");
    FAILS(tansy_latents_decoder_new(tables, stream.at, 2, &decoder), TANSY_ERROR_TRUNCATED,
          "cut short");
    OK(tansy_latents_decoder_new(tables, stream.at, stream.len, &decoder));
    tansy_latents_tables_free(tables);
    free(stream.at);
    memset(back, 0, sizeof back);
    for (size_t at = 0; at < COUNT; at += 1500) {
        FAILS(tansy_latents_decoder_finish(decoder), TANSY_ERROR_DAMAGED, "damaged");
        REFUSED(tansy_latents_decoder_decode(decoder, back + at, bad, 2), "index at position 1");
        OK(tansy_latents_decoder_decode(decoder, back + at, indexes + at, 1500));
    }
    OK(tansy_latents_decoder_finish(decoder));
    CHECK(memcmp(back, symbols, sizeof symbols) == 0);
    REFUSED(tansy_latents_decoder_decode(decoder, NULL, indexes, 1), "`symbols` is NULL");
    REFUSED(tansy_latents_decoder_decode(NULL, back, indexes, 1), "`decoder` is NULL");
    REFUSED(tansy_latents_decoder_finish(NULL), "`decoder` is NULL");
    tansy_latents_decoder_free(decoder);
    tansy_latents_decoder_free(NULL);
}

/* The farthest escapes, from a table that gives its escape one slot. */
static void the_bound_holds(void) {
    const int32_t cdf[3] = {0, 65535, 65536}, size = 3, offset = 0;
    tansy_latents_tables *tables;
    OK(tansy_latents_tables_from_cdfs(cdf, 3, &size, &offset, 1, &tables));
    for (size_t i = 0; i < COUNT; i++) symbols[i] = INT32_MIN, indexes[i] = 0;
    for (size_t count = 1; count <= COUNT; count *= 10) {
        bytes out = room_for(tansy_latents_bound(count));
        size_t len;
        OK(tansy_latents_encode(tables, symbols, indexes, count, out.at, out.len, &len));
        CHECK(len >= 7 * count);
        free(out.at);
    }
    tansy_latents_tables_free(tables);
}

void test_latents(void) {
    for (size_t i = 0; i < COUNT; i++)
        symbols[i] = short_data.at[i] - 8, indexes[i] = (int32_t)(i % 2);
    from_scales();
    from_rows();
    pieces_and_errors();
    the_bound_holds();
}
