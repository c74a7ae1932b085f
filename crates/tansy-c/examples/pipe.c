/* Compresses standard input to standard output, or with -d decompresses it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tansy.h>

static char in[65536], out[65536];

static void fail(const char *cause) {
    fprintf(stderr, "pipe: %s\n", cause);
    exit(1);
}

static void check(tansy_status status) {
    if (status < 0) fail(tansy_last_error());
}

static size_t receive(void) {
    size_t len = fread(in, 1, sizeof in, stdin);
    if (ferror(stdin)) fail("cannot read");
    return len;
}

static void send(size_t len) {
    if (fwrite(out, 1, len, stdout) != len || fflush(stdout) != 0) fail("cannot write");
}

static void compress(void) {
    size_t len, consumed, written;
    tansy_status status;
    tansy_writer *writer;
    check(tansy_writer_new(NULL, &writer));
    while ((len = receive()) > 0) {
        size_t at = 0;
        do {
            status =
                tansy_writer_write(writer, in + at, len - at, &consumed, out, sizeof out, &written);
            at += consumed;
            send(written);
        } while (status == TANSY_MORE);
        check(status);
    }
    do {
        status = tansy_writer_finish(writer, out, sizeof out, &written);
        send(written);
    } while (status == TANSY_MORE);
    check(status);
    tansy_writer_free(writer);
}

static void decompress(void) {
    size_t len, consumed, written;
    tansy_status status;
    tansy_reader *reader;
    check(tansy_reader_new(NULL, &reader));
    while ((len = receive()) > 0) {
        size_t at = 0;
        do {
            status =
                tansy_reader_read(reader, in + at, len - at, &consumed, out, sizeof out, &written);
            at += consumed;
            send(written);
        } while (status == TANSY_MORE);
        check(status);
    }
    check(tansy_reader_finish(reader));
    tansy_reader_free(reader);
}

int main(int argc, char **argv) {
    if (argc == 1) {
        compress();
    } else if (argc == 2 && strcmp(argv[1], "-d") == 0) {
        decompress();
    } else {
        fail("usage: pipe [-d] <input >output");
    }
    return 0;
}
