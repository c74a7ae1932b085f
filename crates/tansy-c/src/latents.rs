//! The coder for latents, and its tables.

use std::{ffi::c_void, mem::MaybeUninit, ops::Range};

use tansy::rans::latents::{Decoder, Error, Tables};

use crate::pointers::{Answer, bytes, free, handle, handle_mut, input, output, place};
use crate::status::{Failure, Result, run, tansy_status, tansy_status::*};
use tansy_distribution::*;

/// `Tables` refuses more. Knowing that here saves listing the rows of a wild count.
const MAX_TABLES: usize = 4096;

/// A distribution about 0, rounded to integers.
#[derive(Clone, Copy, Debug)]
#[repr(i32)]
pub enum tansy_distribution {
    /// Normal. The scale is its standard deviation.
    TANSY_DISTRIBUTION_GAUSSIAN = 0,
    /// A density in proportion to `exp(-|x| / scale)`.
    TANSY_DISTRIBUTION_LAPLACE = 1,
    /// The CDF `1 / (1 + exp(-x / scale))`.
    TANSY_DISTRIBUTION_LOGISTIC = 2,
}

/// From 1 to 4096 tables for latents: signed symbols, each with the index of its table. A symbol
/// outside its table is escaped. A stream holds neither the tables, nor the number of symbols, nor
/// a checksum. The same arguments give the same tables on every machine and in every release.
#[derive(Debug)]
pub struct tansy_latents_tables(Tables);

/// Decodes a stream of latents in pieces, for a model that learns its indexes as it goes.
#[derive(Debug)]
pub struct tansy_latents_decoder(Decoder<Vec<u8>>);

/// Makes a table for each of `count` scales of one `tansy_distribution`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_tables_from_scales(
    distribution: i32,
    scales: *const f64,
    count: usize,
    tables: *mut *mut tansy_latents_tables,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        make_tables(tables, || {
            let from_scales = match distribution {
                known if known == TANSY_DISTRIBUTION_GAUSSIAN as i32 => Tables::gaussian,
                known if known == TANSY_DISTRIBUTION_LAPLACE as i32 => Tables::laplace,
                known if known == TANSY_DISTRIBUTION_LOGISTIC as i32 => Tables::logistic,
                other => {
                    return Err(Failure::argument(format_args!("unknown distribution {other}")));
                }
            };
            Ok(from_scales(input("scales", scales, count)?)?)
        })
    }
}

/// Makes `count` tables from as many rows of `stride` numbers. The first `sizes[i]` of row `i`, at
/// most 32767, are the probabilities of the symbols from `offsets[i]` on. They need not sum to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_tables_from_pmfs(
    pmfs: *const f64,
    stride: usize,
    sizes: *const i32,
    offsets: *const i32,
    count: usize,
    tables: *mut *mut tansy_latents_tables,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        make_tables(tables, || {
            let pmfs = rows("pmfs", pmfs, stride, sizes, count)?;
            Ok(Tables::from_pmfs(&pmfs, input("offsets", offsets, count)?)?)
        })
    }
}

/// As `tansy_latents_tables_from_pmfs`, from CDFs that rise from 0 to 65536. The last interval of
/// each is the escape's. These are CompressAI's `_quantized_cdf`, `_cdf_length` and `_offset`; the
/// streams are Tansy's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_tables_from_cdfs(
    cdfs: *const i32,
    stride: usize,
    sizes: *const i32,
    offsets: *const i32,
    count: usize,
    tables: *mut *mut tansy_latents_tables,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        make_tables(tables, || {
            let cdfs = rows("cdfs", cdfs, stride, sizes, count)?;
            Ok(Tables::from_cdfs(&cdfs, input("offsets", offsets, count)?)?)
        })
    }
}

/// Makes tables from their stored form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_tables_from_bytes(
    r#in: *const c_void,
    len: usize,
    tables: *mut *mut tansy_latents_tables,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe { make_tables(tables, || Ok(Tables::from_bytes(bytes(r#in, len)?)?)) }
}

/// Writes the stored form. With `TANSY_ERROR_OUTPUT_TOO_SMALL`, `*written` is the room that it needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_tables_to_bytes(
    tables: *const tansy_latents_tables,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (written, tables, out) = unsafe {
            (
                Answer::new("written", written)?,
                handle("tables", tables)?,
                output("out", out.cast(), room, &[])?,
            )
        };
        copy_out(&tables.0.to_bytes(), out, &written)
    })
}

/// Frees tables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_tables_free(tables: *mut tansy_latents_tables) {
    // SAFETY: the header's rules.
    unsafe { free(tables) }
}

/// The room that holds the stream of any `count` symbols; SIZE_MAX if that overflows.
#[unsafe(no_mangle)]
pub extern "C" fn tansy_latents_bound(count: usize) -> usize {
    // The farthest escape is 56 bits in five steps, each of which loses under a bit. The head and
    // the lanes' states take under 400 bytes.
    count.saturating_mul(8).saturating_add(512)
}

/// Encodes `count` symbols, each under the table that its entry of `indexes` names. With
/// `TANSY_ERROR_OUTPUT_TOO_SMALL`, `*written` is the room that the stream needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_encode(
    tables: *const tansy_latents_tables,
    symbols: *const i32,
    indexes: *const i32,
    count: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (written, tables, symbols, indexes, out) = unsafe {
            let (written, tables) = (Answer::new("written", written)?, handle("tables", tables)?);
            let (symbols, indexes) =
                (input("symbols", symbols, count)?, input("indexes", indexes, count)?);
            let out = output("out", out.cast(), room, &[place(symbols), place(indexes)])?;
            (written, tables, symbols, indexes, out)
        };
        copy_out(&tables.0.encode(symbols, indexes)?, out, &written)
    })
}

/// Decodes a whole stream to `count` symbols. Most damage, and most wrong indexes, give an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_decode(
    tables: *const tansy_latents_tables,
    r#in: *const c_void,
    len: usize,
    symbols: *mut i32,
    indexes: *const i32,
    count: usize,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (tables, stream, (symbols, indexes)) = unsafe {
            let stream = bytes(r#in, len)?;
            (handle("tables", tables)?, stream, piece(symbols, indexes, count, place(stream))?)
        };
        let mut decoder = tables.0.decoder(stream)?;
        decoder.decode(indexes, symbols)?;
        Ok(decoder.finish()?)
    })
}

/// Makes a decoder of a whole stream. It copies the stream, and may outlive `tables`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_decoder_new(
    tables: *const tansy_latents_tables,
    r#in: *const c_void,
    len: usize,
    decoder: *mut *mut tansy_latents_decoder,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, tables, stream) = unsafe {
            (Answer::new("decoder", decoder)?, handle("tables", tables)?, bytes(r#in, len)?)
        };
        let mut copy = Vec::new();
        copy.try_reserve_exact(len).map_err(|error| Failure::new(TANSY_ERROR_MEMORY, error))?;
        copy.extend(stream);
        answer.give(tansy_latents_decoder(tables.0.decoder(copy)?));
        Ok(())
    })
}

/// Frees a decoder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_decoder_free(decoder: *mut tansy_latents_decoder) {
    // SAFETY: the header's rules.
    unsafe { free(decoder) }
}

/// Decodes the next `count` symbols; 64 or more at a time are the quickest. A bad argument leaves
/// the decoder where it was. Later calls repeat an error in the stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_decoder_decode(
    decoder: *mut tansy_latents_decoder,
    symbols: *mut i32,
    indexes: *const i32,
    count: usize,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (decoder, (symbols, indexes)) =
            unsafe { (handle_mut("decoder", decoder)?, piece(symbols, indexes, count, 0..0)?) };
        Ok(decoder.0.decode(indexes, symbols)?)
    })
}

/// Checks that the stream ends here, as it does after its last symbol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_latents_decoder_finish(
    decoder: *const tansy_latents_decoder,
) -> tansy_status {
    // SAFETY: the header's rules.
    run(|| Ok(unsafe { handle("decoder", decoder) }?.0.finish()?))
}

unsafe fn make_tables(
    tables: *mut *mut tansy_latents_tables,
    make: impl FnOnce() -> Result<Tables>,
) -> tansy_status {
    run(|| {
        // SAFETY: the caller's.
        unsafe { Answer::new("tables", tables) }?.give(tansy_latents_tables(make()?));
        Ok(())
    })
}

/// The rows of a matrix, each cut to its size. What pads them may be uninitialised.
unsafe fn rows<'a, T>(
    name: &str,
    matrix: *const T,
    stride: usize,
    sizes: *const i32,
    count: usize,
) -> Result<Vec<&'a [T]>> {
    if count > MAX_TABLES {
        return Err(Error::TableCount(count).into());
    }
    // SAFETY: the caller's.
    let (matrix, sizes) = unsafe {
        let len = stride.saturating_mul(count);
        (input(name, matrix.cast::<MaybeUninit<T>>(), len)?, input("sizes", sizes, count)?)
    };
    let row = |(table, &size): (usize, &i32)| {
        let row = usize::try_from(size)
            .ok()
            .and_then(|size| matrix[table * stride..][..stride].get(..size));
        let row = row.ok_or_else(|| {
            Failure::argument(format_args!(
                "table {table} has the size {size}, in a row of {stride}"
            ))
        })?;
        // SAFETY: the caller has filled this part of the row.
        Ok(unsafe { row.assume_init_ref() })
    };
    sizes.iter().enumerate().map(row).collect()
}

/// Room for symbols apart from their indexes and the `stream`, and those indexes.
unsafe fn piece<'a>(
    symbols: *mut i32,
    indexes: *const i32,
    count: usize,
    stream: Range<usize>,
) -> Result<(&'a mut [i32], &'a [i32])> {
    // SAFETY: the caller's.
    unsafe {
        let indexes = input("indexes", indexes, count)?;
        Ok((output("symbols", symbols, count, &[place(indexes), stream])?, indexes))
    }
}

/// Gives the length of `bytes` even if they do not fit.
fn copy_out(bytes: &[u8], out: &mut [u8], written: &Answer<usize>) -> Result<()> {
    let (len, room) = (bytes.len(), out.len());
    let copied = out.get_mut(..len).map(|out| out.copy_from_slice(bytes));
    written.set(len);
    copied.ok_or_else(|| {
        Failure::new(
            TANSY_ERROR_OUTPUT_TOO_SMALL,
            format_args!("the output needs {len} bytes, and has room for {room}"),
        )
    })
}
