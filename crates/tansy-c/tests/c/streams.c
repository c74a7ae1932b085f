/* Writers and readers. */
#include "support.h"

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Gives `in` to the writer, or else to the reader, in pieces of `step` bytes with as much room,
 * and appends what comes to `out`. It stops early at an error or the end of a single frame. */
static tansy_status pump(tansy_writer *writer, tansy_reader *reader, bytes *in, size_t step,
                         bytes *out) {
    bytes room = room_for(step);
    tansy_status status;
    do {
        size_t len = least(step, in->len), consumed, written;
        status = writer
                     ? tansy_writer_write(writer, in->at, len, &consumed, room.at, step, &written)
                     : tansy_reader_read(reader, in->at, len, &consumed, room.at, step, &written);
        if (consumed > len || (status == TANSY_OK && consumed < len) ||
            (status == TANSY_MORE && written < step)) {
            CHECK(!"the status agrees with the lengths");
        }
        memcpy(out->at + out->len, room.at, written);
        out->len += written;
        in->at += consumed;
        in->len -= consumed;
    } while (status == TANSY_MORE || (status == TANSY_OK && in->len > 0));
    free(room.at);
    return status;
}

static void drain(tansy_writer *writer, tansy_status end(tansy_writer *, void *, size_t, size_t *),
                  size_t step, bytes *out) {
    tansy_status status;
    do {
        size_t written;
        status = end(writer, out->at + out->len, step, &written);
        out->len += written;
    } while (status == TANSY_MORE);
    OK(status);
}

static bytes empty(size_t room) {
    bytes buffer = {room_for(room).at, 0};
    return buffer;
}

static void round_trip(const tansy_options *options, bytes data, bytes frame, size_t step) {
    bytes in = data, out = empty(frame.len + step), back = empty(data.len + 1);
    tansy_writer *writer;
    OK(tansy_writer_new(options, &writer));
    OK(pump(writer, NULL, &in, step, &out));
    drain(writer, tansy_writer_finish, step, &out);
    CHECK(same(frame, out.at, out.len));
    tansy_writer_free(writer);

    tansy_reader *reader;
    OK(tansy_reader_new(options, &reader));
    OK(pump(NULL, reader, &frame, step, &back));
    OK(tansy_reader_finish(reader));
    CHECK(same(data, back.at, back.len));
    tansy_reader_free(reader);
    free(out.at);
    free(back.at);
}

static void each_flush_decodes_at_once(void) {
    tansy_options *options;
    tansy_writer *writer;
    tansy_reader *reader;
    OK(tansy_options_new(&options));
    OK(tansy_options_set_codec(options, TANSY_CODEC_ADAPTIVE));
    OK(tansy_writer_new(options, &writer));
    OK(tansy_reader_new(options, &reader));
    tansy_options_free(options);

    bytes sent = empty(2 * short_data.len), back = empty(short_data.len), packet;
    for (size_t at = 0; at < short_data.len; at += 500) {
        bytes message = {short_data.at + at, 500};
        size_t start = sent.len;
        OK(pump(writer, NULL, &message, 7, &sent));
        drain(writer, tansy_writer_flush, 7, &sent);
        packet.at = sent.at + start;
        packet.len = sent.len - start;
        OK(pump(NULL, reader, &packet, 7, &back));
        CHECK(back.len == at + 500);
    }
    drain(writer, tansy_writer_finish, 7, &sent);
    packet.len = (size_t)(sent.at + sent.len - packet.at);
    OK(pump(NULL, reader, &packet, 7, &back));
    OK(tansy_reader_finish(reader));
    CHECK(same(short_data, back.at, back.len));
    save("flushed.ans", sent.at, sent.len);

    size_t consumed, written;
    OK(tansy_writer_finish(writer, sent.at, 7, &written));
    CHECK(written == 0);
    REFUSED(tansy_writer_write(writer, "a", 1, &consumed, sent.at, 7, &written), "after the end");
    tansy_writer_free(writer);
    tansy_reader_free(reader);
    free(sent.at);
    free(back.at);
}

/* Reads all of `in` with a new reader, and gives the status of the last call. */
static tansy_status read_all(const tansy_options *options, bytes *in, size_t step,
                             size_t good_len) {
    bytes back = empty(2 * short_data.len);
    tansy_reader *reader;
    OK(tansy_reader_new(options, &reader));
    tansy_status status = pump(NULL, reader, in, step, &back), end = tansy_reader_finish(reader);
    CHECK(status == TANSY_OK || end == (status == TANSY_END ? TANSY_OK : status));
    CHECK(back.len == good_len &&
          memcmp(back.at, short_data.at, least(good_len, short_data.len)) == 0);
    tansy_reader_free(reader);
    free(back.at);
    return status == TANSY_OK ? end : status;
}

static void ends_and_damage(bytes frame, size_t step) {
    bytes two = room_for(2 * frame.len), in;
    memcpy(two.at, frame.at, frame.len);
    memcpy(two.at + frame.len, frame.at, frame.len);
    tansy_options *options;
    OK(tansy_options_new(&options));

    in = two;
    OK(read_all(options, &in, step, 2 * short_data.len));
    in = two, in.len = two.len - 1;
    FAILS(read_all(options, &in, step, short_data.len), TANSY_ERROR_TRUNCATED, "truncated");
    in = two, in.len = 0;
    FAILS(read_all(options, &in, step, 0), TANSY_ERROR_TRUNCATED, "empty");
    in = two, two.at[two.len - 1] ^= 1;
    FAILS(read_all(options, &in, step, short_data.len), TANSY_ERROR_DAMAGED, "checksum");
    in = two;
    OK(tansy_options_set_max_output(options, short_data.len));
    FAILS(read_all(options, &in, step, short_data.len), TANSY_ERROR_OUTPUT_LIMIT, "limit");
    in = two, two.at[frame.len] = 'x';
    FAILS(read_all(options, &in, step, short_data.len), TANSY_ERROR_NOT_A_FRAME, "garbage");
    in = two;
    OK(tansy_options_set_single_frame(options, 1));
    CHECK(read_all(options, &in, step, short_data.len) == TANSY_END && in.len == frame.len);
    tansy_options_free(options);
    free(two.at);
}

static void no_room_and_bad_pointers(bytes frame) {
    bytes out = room_for(short_data.len);
    size_t consumed, written;
    tansy_writer *writer;
    tansy_reader *reader;
    REFUSED(tansy_writer_new(NULL, NULL), "`writer` is NULL");
    REFUSED(tansy_reader_new(NULL, NULL), "`reader` is NULL");
    OK(tansy_writer_new(NULL, &writer));
    OK(tansy_reader_new(NULL, &reader));

    REFUSED(tansy_writer_write(NULL, "a", 1, &consumed, out.at, 1, &written), "`writer` is NULL");
    REFUSED(tansy_writer_write(writer, NULL, 1, &consumed, out.at, 1, &written), "`in` is NULL");
    written = 1;
    REFUSED(tansy_writer_write(writer, "a", 1, NULL, out.at, 1, &written), "`consumed` is NULL");
    CHECK(written == 0);
    REFUSED(tansy_writer_flush(NULL, out.at, 1, &written), "`writer` is NULL");
    REFUSED(tansy_writer_flush(writer, NULL, 1, &written), "`out` is NULL");
    REFUSED(tansy_writer_finish(NULL, out.at, 1, &written), "`writer` is NULL");
    REFUSED(tansy_writer_finish(writer, out.at, 1, NULL), "`written` is NULL");
    REFUSED(tansy_reader_read(NULL, "a", 1, &consumed, out.at, 1, &written), "`reader` is NULL");
    REFUSED(tansy_reader_read(reader, out.at, 2, &consumed, out.at + 1, 1, &written), "overlaps");
    REFUSED(tansy_reader_finish(NULL), "`reader` is NULL");

    /* A writer whose output is not taken stops taking input. */
    CHECK(tansy_writer_write(writer, long_data.at, long_data.len, &consumed, NULL, 0, &written) ==
          TANSY_MORE);
    CHECK(consumed > 0 && consumed < long_data.len && written == 0);
    CHECK(tansy_writer_write(writer, "a", 1, &consumed, NULL, 0, &written) == TANSY_MORE &&
          consumed == 0);

    CHECK(tansy_reader_read(reader, frame.at, frame.len, &consumed, NULL, 0, &written) ==
          TANSY_MORE);
    CHECK(consumed == frame.len && tansy_reader_finish(reader) == TANSY_MORE);
    OK(tansy_reader_read(reader, NULL, 0, &consumed, out.at, out.len, &written));
    CHECK(same(short_data, out.at, written));
    OK(tansy_reader_finish(reader));
    tansy_writer_free(writer);
    tansy_reader_free(reader);
    tansy_writer_free(NULL);
    tansy_reader_free(NULL);
    free(out.at);
}

void test_streams(void) {
    bytes nothing = {short_data.at, 0}, frame = frame_of(NULL, nothing);
    round_trip(NULL, nothing, frame, 1);
    free(frame.at);

    tansy_options *threads;
    OK(tansy_options_new(&threads));
    OK(tansy_options_set_threads(threads, 2));
    frame = frame_of(NULL, long_data);
    round_trip(NULL, long_data, frame, 50000);
    round_trip(threads, long_data, frame, long_data.len);
    tansy_options_free(threads);
    free(frame.at);

    frame = frame_of(NULL, short_data);
    round_trip(NULL, short_data, frame, 1);
    each_flush_decodes_at_once();
    ends_and_damage(frame, 61);
    ends_and_damage(frame, 100000);
    no_room_and_bad_pointers(frame);
    free(frame.at);
}
