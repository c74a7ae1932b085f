/*
 * Tansy: entropy coders built on asymmetric numeral systems. MIT or Apache-2.0.
 *
 * These rules hold for every function.
 *
 * - A status below zero is an error, and `tansy_last_error` then names its cause.
 * - A pointer with a length must be good for that many elements. It may be NULL if the length is 0.
 *   Any other pointer may be NULL only where that is said. None is kept after the call.
 * - `out` has `room` bytes, which need not be initialised. All of them may be overwritten, and none
 *   beyond. An output that overlaps an input is refused.
 * - After an error, a new handle is NULL and a length is 0, unless the function says otherwise.
 * - A handle serves one call at a time. Threads may share one that they all pass as `const`.
 *   Free it once, with its own `_free` function, which also takes NULL.
 * - Later releases add functions, statuses and constants, and change none.
 */

#ifndef TANSY_H
#define TANSY_H

/* Written by `cargo xtask c --write-header`. Do not edit. */

#include <stddef.h>
#include <stdint.h>

/* The release of this header, and the same as major * 10000 + minor * 100 + patch. */
#define TANSY_VERSION "0.1.0"
#define TANSY_VERSION_NUMBER 100

// The outcome of a call. Errors are below zero.
enum tansy_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The call did all that it was asked to.
    TANSY_OK = 0,
    // A stream has more output than there was room for. Call again.
    TANSY_MORE = 1,
    // A reader of a single frame has given all of it.
    TANSY_END = 2,
    // A pointer, length, option, table or index is invalid, or the call is out of turn.
    TANSY_ERROR_ARGUMENT = -1,
    // The output does not fit in `room` bytes.
    TANSY_ERROR_OUTPUT_TOO_SMALL = -2,
    // The input, or what follows a frame in it, is not a frame.
    TANSY_ERROR_NOT_A_FRAME = -3,
    // The input ends too soon.
    TANSY_ERROR_TRUNCATED = -4,
    // The input is damaged, or was made with other tables.
    TANSY_ERROR_DAMAGED = -5,
    // The frame is from a later release or needs a starting model. Damage can look like either.
    TANSY_ERROR_UNSUPPORTED = -6,
    // The output would pass the limit of `tansy_options_set_max_output`.
    TANSY_ERROR_OUTPUT_LIMIT = -7,
    // A byte to encode has a frequency of 0.
    TANSY_ERROR_UNKNOWN_SYMBOL = -8,
    // There is no memory for a copy of the input.
    TANSY_ERROR_MEMORY = -9,
    // A bug in Tansy. Free the call's handle, and use it no more.
    TANSY_ERROR_INTERNAL = -10,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum tansy_status tansy_status;
#else
typedef int32_t tansy_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The coder for a frame's blocks.
enum tansy_codec
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // tANS for short blocks and rANS for others, with runs taken out where that pays.
    TANSY_CODEC_AUTO = 0,
    // rANS over static tables.
    TANSY_CODEC_RANS = 1,
    // tANS over static tables.
    TANSY_CODEC_TANS = 2,
    // Adaptive coding of bytes, for live streams: it keeps its model across flushes.
    TANSY_CODEC_ADAPTIVE = 3,
    // The same for packed bits, the highest of each byte first.
    TANSY_CODEC_BITS = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum tansy_codec tansy_codec;
#else
typedef int32_t tansy_codec;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// A distribution about 0, rounded to integers.
enum tansy_distribution
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Normal. The scale is its standard deviation.
    TANSY_DISTRIBUTION_GAUSSIAN = 0,
    // A density in proportion to `exp(-|x| / scale)`.
    TANSY_DISTRIBUTION_LAPLACE = 1,
    // The CDF `1 / (1 + exp(-x / scale))`.
    TANSY_DISTRIBUTION_LOGISTIC = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum tansy_distribution tansy_distribution;
#else
typedef int32_t tansy_distribution;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Compresses buffer after buffer, and keeps its working memory. An error leaves it usable.
typedef struct tansy_compressor tansy_compressor;

// Decompresses buffer after buffer, and keeps its working memory. An error leaves it usable.
typedef struct tansy_decompressor tansy_decompressor;

// Decodes a stream of latents in pieces, for a model that learns its indexes as it goes.
typedef struct tansy_latents_decoder tansy_latents_decoder;

// From 1 to 4096 tables for latents: signed symbols, each with the index of its table. A symbol
// outside its table is escaped. A stream holds neither the tables, nor the number of symbols, nor
// a checksum. The same arguments give the same tables on every machine and in every release.
typedef struct tansy_latents_tables tansy_latents_tables;

// Settings for frames. Whatever takes them makes a copy, ignores those of the other direction, and
// takes NULL for the defaults.
typedef struct tansy_options tansy_options;

// A table that is built once, and codes any number of raw rANS blocks. A block holds neither the
// table, nor the data's length, nor a checksum.
typedef struct tansy_rans_table tansy_rans_table;

// Decompresses a stream of one frame or several, of any length, in bounded memory.
typedef struct tansy_reader tansy_reader;

// Compresses a stream of any length to one frame, in bounded memory.
typedef struct tansy_writer tansy_writer;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The release of the library, such as "0.1.0". `TANSY_VERSION` is that of the header.
const char *tansy_version(void);

// The same as a number, to compare with `TANSY_VERSION_NUMBER`.
uint32_t tansy_version_number(void);

// What a `tansy_status` means, in a few words. Any number gives a string that lasts for ever.
const char *tansy_status_message(int32_t status);

// The cause of this thread's latest error, such as "the index at position 7 is out of range: there
// are 3 tables", or "" before the first. The string lasts until the thread's next error, or its
// end. It is for people: its words may change.
const char *tansy_last_error(void);

// Makes options that hold the defaults.
tansy_status tansy_options_new(struct tansy_options **options);

// Frees options.
void tansy_options_free(struct tansy_options *options);

// Compression: one of `tansy_codec`. The default is `TANSY_CODEC_AUTO`.
tansy_status tansy_options_set_codec(struct tansy_options *options, int32_t codec);

// Compression: what picks the table for each byte. It is "none" (the default, and the fastest),
// "auto", "order1", "stride:N", or an array's type and any dimensions after its first, such as
// "numbers:f32" or "numbers:u8:640x3".
tansy_status tansy_options_set_context(struct tansy_options *options, const char *context);

// Compression: 0 leaves out each block's CRC-32. Damage can then decode to wrong bytes.
tansy_status tansy_options_set_checksum(struct tansy_options *options, int checksum);

// Both directions: the most threads to use, each on 1 MiB at a time, or 0 for one for each core.
// The default is 1. They last for one call, and the output does not depend on them.
tansy_status tansy_options_set_threads(struct tansy_options *options, size_t threads);

// Decompression: the most bytes that one call of a decompressor, or a reader's whole stream, may
// give. The default is no limit.
tansy_status tansy_options_set_max_output(struct tansy_options *options, uint64_t max_output);

// Readers alone: unless it is 0, the default, a reader stops after one frame with `TANSY_END`, and
// consumes no byte past it.
tansy_status tansy_options_set_single_frame(struct tansy_options *options, int single_frame);

// The largest frame that `len` bytes can become, with any options; SIZE_MAX if that overflows.
size_t tansy_compress_bound(size_t len);

// Compresses `in` to one frame of `*written` bytes, with the default options.
tansy_status tansy_compress(const void *in, size_t len, void *out, size_t room, size_t *written);

// `tansy_compress` with options. The frame records all that its decoder needs.
tansy_status tansy_compress_with(const struct tansy_options *options,
                                 const void *in,
                                 size_t len,
                                 void *out,
                                 size_t room,
                                 size_t *written);

// Decompresses `in`, which must be whole frames and nothing else, to `*written` bytes.
tansy_status tansy_decompress(const void *in, size_t len, void *out, size_t room, size_t *written);

// The length of the frame at the start of `in`, whatever follows it. Only headers are read.
// `TANSY_ERROR_TRUNCATED` means that more input may help.
tansy_status tansy_frame_len(const void *in, size_t len, size_t *frame_len);

// The length that `tansy_decompress` would give. Only headers are read, and a hostile input can
// claim any length: check it before you allocate.
tansy_status tansy_decompressed_len(const void *in, size_t len, uint64_t *decompressed_len);

// Makes a compressor.
tansy_status tansy_compressor_new(const struct tansy_options *options,
                                  struct tansy_compressor **compressor);

// Frees a compressor.
void tansy_compressor_free(struct tansy_compressor *compressor);

// As `tansy_compress`. On one thread, a warm compressor allocates nothing.
tansy_status tansy_compressor_compress(struct tansy_compressor *compressor,
                                       const void *in,
                                       size_t len,
                                       void *out,
                                       size_t room,
                                       size_t *written);

// Makes a decompressor.
tansy_status tansy_decompressor_new(const struct tansy_options *options,
                                    struct tansy_decompressor **decompressor);

// Frees a decompressor.
void tansy_decompressor_free(struct tansy_decompressor *decompressor);

// As `tansy_decompress`. On one thread, a warm decompressor allocates nothing.
tansy_status tansy_decompressor_decompress(struct tansy_decompressor *decompressor,
                                           const void *in,
                                           size_t len,
                                           void *out,
                                           size_t room,
                                           size_t *written);

// Makes a writer.
tansy_status tansy_writer_new(const struct tansy_options *options, struct tansy_writer **writer);

// Frees a writer, and discards what it holds.
void tansy_writer_free(struct tansy_writer *writer);

// Takes `*consumed` bytes of data, and gives `*written` bytes of the frame: often none, since a
// block is 1 MiB. `TANSY_OK` means that it took all. After `TANSY_MORE`, call again with the rest,
// even if that is nothing. Without flushes, the frame is that of `tansy_compress_with`.
tansy_status tansy_writer_write(struct tansy_writer *writer,
                                const void *in,
                                size_t len,
                                size_t *consumed,
                                void *out,
                                size_t room,
                                size_t *written);

// Ends a block early, so that a reader can give all the data so far. Call it until it no longer
// returns `TANSY_MORE`, and send the `*written` bytes of each call.
tansy_status tansy_writer_flush(struct tansy_writer *writer,
                                void *out,
                                size_t room,
                                size_t *written);

// As `tansy_writer_flush`, and ends the frame, which is not whole before. No data may follow.
tansy_status tansy_writer_finish(struct tansy_writer *writer,
                                 void *out,
                                 size_t room,
                                 size_t *written);

// Makes a reader.
tansy_status tansy_reader_new(const struct tansy_options *options, struct tansy_reader **reader);

// Frees a reader.
void tansy_reader_free(struct tansy_reader *reader);

// Takes `*consumed` bytes of the stream, and gives `*written` bytes of data: each block as soon as
// all of it has come and passed its check. `TANSY_OK` means that it took all, and gave all that it
// can. After `TANSY_MORE`, call again with the rest, even if that is nothing.
//
// With an error in the stream, `*written` counts the good bytes before it, and later calls repeat it.
tansy_status tansy_reader_read(struct tansy_reader *reader,
                               const void *in,
                               size_t len,
                               size_t *consumed,
                               void *out,
                               size_t room,
                               size_t *written);

// Checks, when the input has ended, that the stream is whole: if not, `TANSY_ERROR_TRUNCATED`.
// `TANSY_MORE` means that `tansy_reader_read` still has data to give.
tansy_status tansy_reader_finish(struct tansy_reader *reader);

// Scales the `counts` of the bytes 0 to `count - 1`, at most 256, to as many `frequencies`. Those
// sum to 2 to the power of `precision`, which is at most 12. Only a count of 0 becomes 0.
tansy_status tansy_rans_normalize(const uint32_t *counts,
                                  size_t count,
                                  uint32_t precision,
                                  uint16_t *frequencies);

// Makes a table from the `frequencies` of the bytes 0 to `count - 1`, at most 256. They must sum
// to a power of two, up to 4096.
tansy_status tansy_rans_table_new(const uint16_t *frequencies,
                                  size_t count,
                                  struct tansy_rans_table **table);

// Frees a table.
void tansy_rans_table_free(struct tansy_rans_table *table);

// The room that holds the block of any `len` bytes, under any table; SIZE_MAX if that overflows.
size_t tansy_rans_bound(size_t len);

// Encodes `in` to a block of `*written` bytes. It allocates nothing.
tansy_status tansy_rans_encode(const struct tansy_rans_table *table,
                               const void *in,
                               size_t len,
                               void *out,
                               size_t room,
                               size_t *written);

// Decodes a whole block to exactly `out_len` bytes, the length that was encoded. It allocates
// nothing. Some damage decodes to other bytes, with no error.
tansy_status tansy_rans_decode(const struct tansy_rans_table *table,
                               const void *in,
                               size_t len,
                               void *out,
                               size_t out_len);

// Makes a table for each of `count` scales of one `tansy_distribution`.
tansy_status tansy_latents_tables_from_scales(int32_t distribution,
                                              const double *scales,
                                              size_t count,
                                              struct tansy_latents_tables **tables);

// Makes `count` tables from as many rows of `stride` numbers. The first `sizes[i]` of row `i`, at
// most 32767, are the probabilities of the symbols from `offsets[i]` on. They need not sum to 1.
tansy_status tansy_latents_tables_from_pmfs(const double *pmfs,
                                            size_t stride,
                                            const int32_t *sizes,
                                            const int32_t *offsets,
                                            size_t count,
                                            struct tansy_latents_tables **tables);

// As `tansy_latents_tables_from_pmfs`, from CDFs that rise from 0 to 65536. The last interval of
// each is the escape's. These are CompressAI's `_quantized_cdf`, `_cdf_length` and `_offset`; the
// streams are Tansy's own.
tansy_status tansy_latents_tables_from_cdfs(const int32_t *cdfs,
                                            size_t stride,
                                            const int32_t *sizes,
                                            const int32_t *offsets,
                                            size_t count,
                                            struct tansy_latents_tables **tables);

// Makes tables from their stored form.
tansy_status tansy_latents_tables_from_bytes(const void *in,
                                             size_t len,
                                             struct tansy_latents_tables **tables);

// Writes the stored form. With `TANSY_ERROR_OUTPUT_TOO_SMALL`, `*written` is the room that it needs.
tansy_status tansy_latents_tables_to_bytes(const struct tansy_latents_tables *tables,
                                           void *out,
                                           size_t room,
                                           size_t *written);

// Frees tables.
void tansy_latents_tables_free(struct tansy_latents_tables *tables);

// The room that holds the stream of any `count` symbols; SIZE_MAX if that overflows.
size_t tansy_latents_bound(size_t count);

// Encodes `count` symbols, each under the table that its entry of `indexes` names. With
// `TANSY_ERROR_OUTPUT_TOO_SMALL`, `*written` is the room that the stream needs.
tansy_status tansy_latents_encode(const struct tansy_latents_tables *tables,
                                  const int32_t *symbols,
                                  const int32_t *indexes,
                                  size_t count,
                                  void *out,
                                  size_t room,
                                  size_t *written);

// Decodes a whole stream to `count` symbols. Most damage, and most wrong indexes, give an error.
tansy_status tansy_latents_decode(const struct tansy_latents_tables *tables,
                                  const void *in,
                                  size_t len,
                                  int32_t *symbols,
                                  const int32_t *indexes,
                                  size_t count);

// Makes a decoder of a whole stream. It copies the stream, and may outlive `tables`.
tansy_status tansy_latents_decoder_new(const struct tansy_latents_tables *tables,
                                       const void *in,
                                       size_t len,
                                       struct tansy_latents_decoder **decoder);

// Frees a decoder.
void tansy_latents_decoder_free(struct tansy_latents_decoder *decoder);

// Decodes the next `count` symbols; 64 or more at a time are the quickest. A bad argument leaves
// the decoder where it was. Later calls repeat an error in the stream.
tansy_status tansy_latents_decoder_decode(struct tansy_latents_decoder *decoder,
                                          int32_t *symbols,
                                          const int32_t *indexes,
                                          size_t count);

// Checks that the stream ends here, as it does after its last symbol.
tansy_status tansy_latents_decoder_finish(const struct tansy_latents_decoder *decoder);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TANSY_H */
