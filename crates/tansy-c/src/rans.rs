//! Raw rANS blocks, under the caller's table.

use std::ffi::c_void;

use tansy::model::{self, Frequencies, Histogram};
use tansy::rans::{self, block};

use crate::frames::code;
use crate::pointers::{Answer, buffers, free, handle, input, output, place};
use crate::status::{run, tansy_status};

/// A table that is built once, and codes any number of raw rANS blocks. A block holds neither the
/// table, nor the data's length, nor a checksum.
#[derive(Debug)]
pub struct tansy_rans_table(block::Table);

/// Scales the `counts` of the bytes 0 to `count - 1`, at most 256, to as many `frequencies`. Those
/// sum to 2 to the power of `precision`, which is at most 12. Only a count of 0 becomes 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_rans_normalize(
    counts: *const u32,
    count: usize,
    precision: u32,
    frequencies: *mut u16,
) -> tansy_status {
    run(|| {
        let mut all = [0; 256];
        let too_many = model::Error::AlphabetTooLarge { symbols: count as u64, max: 256 };
        let given = all.get_mut(..count).ok_or(too_many)?;
        // SAFETY: the header's rules.
        let (counts, frequencies) = unsafe {
            let counts = input("counts", counts, count)?;
            (counts, output("frequencies", frequencies, count, &[place(counts)])?)
        };
        if precision > block::MAX_PRECISION {
            return Err(
                rans::Error::Precision { bits: precision, max: block::MAX_PRECISION }.into()
            );
        }
        given.copy_from_slice(counts);
        let scaled = Frequencies::normalize(&Histogram::from_counts(&all), precision)?;
        frequencies.copy_from_slice(&scaled.as_array()[..count]);
        Ok(())
    })
}

/// Makes a table from the `frequencies` of the bytes 0 to `count - 1`, at most 256. They must sum
/// to a power of two, up to 4096.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_rans_table_new(
    frequencies: *const u16,
    count: usize,
    table: *mut *mut tansy_rans_table,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, frequencies) =
            unsafe { (Answer::new("table", table)?, input("frequencies", frequencies, count)?) };
        answer.give(tansy_rans_table(block::Table::new(&Frequencies::new(frequencies)?)?));
        Ok(())
    })
}

/// Frees a table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_rans_table_free(table: *mut tansy_rans_table) {
    // SAFETY: the header's rules.
    unsafe { free(table) }
}

/// The room that holds the block of any `len` bytes, under any table; SIZE_MAX if that overflows.
#[unsafe(no_mangle)]
pub extern "C" fn tansy_rans_bound(len: usize) -> usize {
    block::max_encoded_len(len)
}

/// Encodes `in` to a block of `*written` bytes. It allocates nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_rans_encode(
    table: *const tansy_rans_table,
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        code(r#in, len, out, room, written, |data, out| {
            Ok(handle("table", table)?.0.encode(data, out)?)
        })
    }
}

/// Decodes a whole block to exactly `out_len` bytes, the length that was encoded. It allocates
/// nothing. Some damage decodes to other bytes, with no error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_rans_decode(
    table: *const tansy_rans_table,
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    out_len: usize,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (table, (block, out)) =
            unsafe { (handle("table", table)?, buffers(r#in, len, out, out_len)?) };
        Ok(table.0.decode(block, out)?)
    })
}
