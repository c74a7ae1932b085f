/* Codes bytes and latents under tables that both sides have, with no frame. */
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

static int code_bytes(void) {
    const unsigned char data[16] = {0, 0, 1, 0, 0, 3, 0, 0, 0, 1, 0, 2, 0, 0, 0, 1};
    unsigned char block[64], back[sizeof data];
    size_t len;

    const uint32_t counts[4] = {700, 200, 60, 40};
    uint16_t frequencies[4];
    check(tansy_rans_normalize(counts, 4, 12, frequencies));
    tansy_rans_table *table;
    check(tansy_rans_table_new(frequencies, 4, &table));
    check(tansy_rans_encode(table, data, sizeof data, block, sizeof block, &len));
    check(tansy_rans_decode(table, block, len, back, sizeof data));
    tansy_rans_table_free(table);

    printf("%zu bytes take %zu\n", sizeof data, len);
    return memcmp(back, data, sizeof data) == 0;
}

static int code_latents(void) {
    unsigned char stream[64];
    int32_t back[5];
    size_t len;

    const double scales[3] = {0.2, 1.0, 8.0};
    const int32_t symbols[5] = {0, -1, 12, 0, 70000}, indexes[5] = {0, 1, 2, 0, 1};
    tansy_latents_tables *tables;
    check(tansy_latents_tables_from_scales(TANSY_DISTRIBUTION_GAUSSIAN, scales, 3, &tables));
    check(tansy_latents_encode(tables, symbols, indexes, 5, stream, sizeof stream, &len));
    check(tansy_latents_decode(tables, stream, len, back, indexes, 5));
    tansy_latents_tables_free(tables);

    printf("5 latents take %zu bytes\n", len);
    return memcmp(back, symbols, sizeof symbols) == 0;
}

int main(void) {
    return !(code_bytes() && code_latents());
}
