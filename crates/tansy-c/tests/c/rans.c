/* Raw rANS blocks. */
#include "support.h"

static void frequencies_and_tables(void) {
    uint32_t counts[257] = {600, 0, 200};
    uint16_t frequencies[257] = {0};
    OK(tansy_rans_normalize(counts, 3, 4, frequencies));
    CHECK(frequencies[0] == 12 && frequencies[1] == 0 && frequencies[2] == 4);
    REFUSED(tansy_rans_normalize(counts, 257, 12, frequencies), "the most is 256");
    REFUSED(tansy_rans_normalize(counts, 3, 13, frequencies), "at most 12");
    REFUSED(tansy_rans_normalize(counts, 3, 0, frequencies), "slots");
    REFUSED(tansy_rans_normalize(NULL, 0, 12, NULL), "no symbol");
    REFUSED(tansy_rans_normalize(NULL, 3, 12, frequencies), "`counts` is NULL");
    REFUSED(tansy_rans_normalize(counts, 3, 12, NULL), "`frequencies` is NULL");
    REFUSED(tansy_rans_normalize(counts, 3, 12, (uint16_t *)(counts + 2)), "overlaps");

    tansy_rans_table *table = (tansy_rans_table *)counts;
    REFUSED(tansy_rans_table_new(frequencies, 2, &table), "sum to 12");
    CHECK(table == NULL);
    REFUSED(tansy_rans_table_new(frequencies, 257, &table), "256");
    REFUSED(tansy_rans_table_new(frequencies, SIZE_MAX / 2 + 2, &table), "has a length");
    REFUSED(tansy_rans_table_new((uint16_t *)((uintptr_t)frequencies + 1), 2, &table),
            "not aligned");
    REFUSED(tansy_rans_table_new(NULL, 3, &table), "`frequencies` is NULL");
    REFUSED(tansy_rans_table_new(frequencies, 3, NULL), "`table` is NULL");
    frequencies[1] = 8192 - 16;
    REFUSED(tansy_rans_table_new(frequencies, 3, &table), "13 bits");
    tansy_rans_table_free(NULL);
}

static void blocks(void) {
    uint32_t counts[256] = {0};
    uint16_t frequencies[256];
    for (size_t i = 0; i < short_data.len; i++) counts[short_data.at[i]]++;
    OK(tansy_rans_normalize(counts, 256, 12, frequencies));
    tansy_rans_table *table;
    OK(tansy_rans_table_new(frequencies, 256, &table));

    bytes out = room_for(tansy_rans_bound(short_data.len)), back = room_for(short_data.len);
    size_t len;
    OK(tansy_rans_encode(table, short_data.at, short_data.len, out.at, out.len, &len));
    bytes block = copy_of(out.at, len);
    save("rans.bin", block.at, block.len);
    OK(tansy_rans_decode(table, block.at, block.len, back.at, back.len));
    CHECK(same(short_data, back.at, back.len) && tansy_rans_bound(SIZE_MAX - 1) == SIZE_MAX);

    FAILS(tansy_rans_decode(table, block.at, block.len / 2, back.at, back.len),
          TANSY_ERROR_TRUNCATED, "cut short");
    FAILS(tansy_rans_decode(table, block.at, block.len, back.at, back.len / 2), TANSY_ERROR_DAMAGED,
          "rANS stream");
    FAILS(tansy_rans_encode(table, short_data.at, short_data.len, out.at, block.len - 1, &len),
          TANSY_ERROR_OUTPUT_TOO_SMALL, "too small");
    FAILS(tansy_rans_encode(table, "\1\2z", 3, out.at, out.len, &len), TANSY_ERROR_UNKNOWN_SYMBOL,
          "index 2");
    REFUSED(tansy_rans_encode(NULL, "\1", 1, out.at, out.len, &len), "`table` is NULL");
    REFUSED(tansy_rans_decode(NULL, block.at, block.len, back.at, back.len), "`table` is NULL");
    REFUSED(tansy_rans_decode(table, block.at, block.len, NULL, 1), "`out` is NULL");
    REFUSED(tansy_rans_decode(table, block.at, block.len, block.at, 1), "overlaps");

    OK(tansy_rans_encode(table, NULL, 0, out.at, tansy_rans_bound(0), &len));
    OK(tansy_rans_decode(table, out.at, len, NULL, 0));
    tansy_rans_table_free(table);
    free(out.at);
    free(back.at);
    free(block.at);
}

void test_rans(void) {
    frequencies_and_tables();
    blocks();
}
