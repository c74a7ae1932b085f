//! FSE and Huff0 (Yann Collet), as `zstd-sys` bundles them in Zstandard 1.6.0.
//!
//! These are internal symbols, declared here from `fse.h`, `huf.h` and `hist.h`. That is why the
//! version is pinned.

#![allow(unsafe_code, reason = "calls into C")]

use std::{
    ffi::{CStr, c_int, c_uint},
    ptr,
};

use anyhow::{Result, bail, ensure};

use crate::{
    coder::{Coder, Messages},
    race::Contender,
};

#[rustfmt::skip]
unsafe extern "C" {
    fn HIST_count_wksp(counts: *mut c_uint, last_symbol: *mut c_uint, input: *const u8, len: usize,
        work: *mut u64, work_len: usize) -> usize;
    fn FSE_optimalTableLog(max_log: c_uint, len: usize, last_symbol: c_uint) -> c_uint;
    fn FSE_normalizeCount(normalized: *mut i16, log: c_uint, counts: *const c_uint, len: usize,
        last_symbol: c_uint, less_than_one: c_uint) -> usize;
    fn FSE_writeNCount(out: *mut u8, room: usize, normalized: *const i16, last_symbol: c_uint,
        log: c_uint) -> usize;
    fn FSE_buildCTable_wksp(table: *mut u32, normalized: *const i16, last_symbol: c_uint,
        log: c_uint, work: *mut u64, work_len: usize) -> usize;
    fn FSE_compress_usingCTable(out: *mut u8, room: usize, input: *const u8, len: usize,
        table: *const u32) -> usize;
    fn FSE_decompress_wksp_bmi2(out: *mut u8, room: usize, input: *const u8, len: usize,
        max_log: c_uint, work: *mut u64, work_len: usize, bmi2: c_int) -> usize;
    fn FSE_buildDTable_wksp(table: *mut u32, normalized: *const i16, last_symbol: c_uint,
        log: c_uint, work: *mut u64, work_len: usize) -> usize;
    fn HUF_compress4X_repeat(out: *mut u8, room: usize, input: *const u8, len: usize,
        last_symbol: c_uint, log: c_uint, work: *mut u64, work_len: usize, last_table: *mut usize,
        repeat: *mut c_int, flags: c_int) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(table: *mut u32, out: *mut u8, out_len: usize,
        input: *const u8, len: usize, work: *mut u64, work_len: usize, flags: c_int) -> usize;
}

/// The table log of both coders in the races.
const RACE_LOG: u32 = 11;
/// The highest table log that either was built for.
const MAX_LOG: u32 = 12;
/// More than any of the calls asks for at `MAX_LOG`, for a table or for scratch space.
const WORK_BYTES: usize = 32 << 10;

/// FSE at table log 11, with and without "less than one" counts. The better counts, in each column.
pub(crate) fn fse(input: &[u8], message_len: usize) -> Contender<'_> {
    let trip = |less_than_one| {
        Messages::new(Blocks(Fse { less_than_one, ..Fse::default() }), input, message_len)
    };
    Contender::new("zstd FSE", trip(true)).or(trip(false))
}

/// Huff0 with four streams.
pub(crate) fn huff0(input: &[u8], message_len: usize) -> Contender<'_> {
    Contender::new("Huff0", Messages::new(Blocks(Huff0(Memory::default())), input, message_len))
}

/// Both the `bmi2` argument of FSE and the flags of Huff0.
fn bmi2() -> c_int {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("bmi2").into();
    #[cfg(not(target_arch = "x86_64"))]
    0
}

pub(super) fn checked(result: usize) -> Result<usize> {
    // SAFETY: both take any number, and the name is a static string.
    unsafe {
        if zstd_sys::ZSTD_isError(result) != 0 {
            bail!(
                "zstd: {}",
                CStr::from_ptr(zstd_sys::ZSTD_getErrorName(result)).to_string_lossy()
            );
        }
    }
    Ok(result)
}

#[derive(Debug)]
struct Memory {
    table: Vec<u32>,
    work: Vec<u64>,
}

impl Default for Memory {
    fn default() -> Self {
        Self { table: vec![0; WORK_BYTES / 4], work: vec![0; WORK_BYTES / 8] }
    }
}

/// A coder that returns 0 for "store it" and 1 for "it is a run".
trait BlockCoder {
    fn pack(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize>;
    fn unpack(&mut self, packed: &[u8], out: &mut [u8]) -> Result<usize>;
}

/// Tells stored blocks and runs by their length, so the peer pays nothing for framing.
struct Blocks<C>(C);

impl<C: BlockCoder> Coder for Blocks<C> {
    /// With this much room, both take their loops that do not test for the end of the output.
    fn bound(&self, len: usize) -> usize {
        2 * len + 1024
    }

    fn encode(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        let kept = match self.0.pack(message, out)? {
            1 => 1,
            len if len == 0 || len >= message.len() => message.len(),
            len => return Ok(len),
        };
        out[..kept].copy_from_slice(&message[..kept]);
        Ok(kept)
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        match *packed {
            [byte] => out.fill(byte),
            _ if packed.len() == out.len() => out.copy_from_slice(packed),
            _ => ensure!(self.0.unpack(packed, out)? == out.len(), "the length is wrong"),
        }
        Ok(())
    }
}

/// Zstandard's FSE, a stage at a time. Every method fails where Zstandard reports an error.
#[derive(Debug, Default)]
pub struct Fse {
    /// Whether rare symbols get the count -1.
    pub less_than_one: bool,
    memory: Memory,
}

impl Fse {
    /// Fills the start of `normalized` for `message`, at a table log of about `max_log`, and
    /// returns that part; or says that `message` is a run.
    pub fn normalize<'n>(
        &mut self,
        message: &[u8],
        max_log: u32,
        normalized: &'n mut [i16; 256],
    ) -> Result<Option<&'n [i16]>> {
        let (counts, last, most) = self.count(message)?;
        if most == message.len() {
            return Ok(None);
        }
        self.scale(&counts[..=last], message.len(), max_log, normalized).map(Some)
    }

    /// The counts, the last symbol that occurs, and the highest count.
    fn count(&mut self, message: &[u8]) -> Result<([c_uint; 256], usize, usize)> {
        let (mut counts, mut last, work) = ([0; 256], 255, self.memory.work.as_mut_ptr());
        let (input, len) = (message.as_ptr(), message.len());
        // SAFETY: there is a count for each symbol up to `last`, and the lengths are the slices'.
        let most = checked(unsafe {
            HIST_count_wksp(counts.as_mut_ptr(), &mut last, input, len, work, WORK_BYTES)
        })?;
        Ok((counts, last as usize, most))
    }

    fn scale<'n>(
        &self,
        counts: &[c_uint],
        len: usize,
        max_log: u32,
        normalized: &'n mut [i16; 256],
    ) -> Result<&'n [i16]> {
        let (last, rare) = (counts.len() as c_uint - 1, self.less_than_one.into());
        // SAFETY: the counts come from `count`: at most 256, two or more in use, summing to `len`.
        checked(unsafe {
            let log = FSE_optimalTableLog(max_log, len, last);
            FSE_normalizeCount(normalized.as_mut_ptr(), log, counts.as_ptr(), len, last, rare)
        })?;
        Ok(&normalized[..counts.len()])
    }

    /// Writes the header and then the stream, and returns their lengths. The stream's is 0 if the
    /// message is under 3 bytes long or does not fit.
    ///
    /// # Safety
    /// Every byte of `message` must have a count other than 0 in `normalized`.
    pub unsafe fn compress(
        &mut self,
        normalized: &[i16],
        message: &[u8],
        out: &mut [u8],
    ) -> Result<(usize, usize)> {
        let ((last, log), counts) = (shape(normalized)?, normalized.as_ptr());
        let (table, work) = (self.memory.table.as_mut_ptr(), self.memory.work.as_mut_ptr());
        // SAFETY: `shape` checked the counts, the table fits, and the lengths are the slices'.
        unsafe {
            let header = checked(FSE_writeNCount(out.as_mut_ptr(), out.len(), counts, last, log))?;
            checked(FSE_buildCTable_wksp(table, counts, last, log, work, WORK_BYTES))?;
            let (out, input, len) = (&mut out[header..], message.as_ptr(), message.len());
            let stream = FSE_compress_usingCTable(out.as_mut_ptr(), out.len(), input, len, table);
            Ok((header, checked(stream)?))
        }
    }

    /// Decodes a header and a stream, and returns the message's length.
    pub fn decompress(&mut self, packed: &[u8], out: &mut [u8]) -> Result<usize> {
        let (input, len, work) = (packed.as_ptr(), packed.len(), self.memory.work.as_mut_ptr());
        let (room, out) = (out.len(), out.as_mut_ptr());
        // SAFETY: the lengths are the slices'.
        checked(unsafe {
            FSE_decompress_wksp_bmi2(out, room, input, len, MAX_LOG, work, WORK_BYTES, bmi2())
        })
    }

    /// The symbol, bit count and baseline of each state.
    pub fn decode_table(&mut self, normalized: &[i16]) -> Result<Vec<(u8, u32, u32)>> {
        let ((last, log), counts) = (shape(normalized)?, normalized.as_ptr());
        let (table, work) = (self.memory.table.as_mut_ptr(), self.memory.work.as_mut_ptr());
        // SAFETY: `shape` checked the counts, and the table fits.
        checked(unsafe { FSE_buildDTable_wksp(table, counts, last, log, work, WORK_BYTES) })?;
        let cell = |cell: &u32| {
            let [first, second, symbol, bit_count] = cell.to_ne_bytes();
            (symbol, bit_count.into(), u16::from_ne_bytes([first, second]).into())
        };
        Ok(self.memory.table[1..=1 << log].iter().map(cell).collect())
    }
}

/// The last symbol and the table log of counts that Zstandard can take.
fn shape(normalized: &[i16]) -> Result<(c_uint, c_uint)> {
    ensure!(normalized.len() <= 256, "too many symbols");
    let (total, least) = normalized.iter().fold((0, 0), |(total, least), &count| {
        (total + u32::from(count.unsigned_abs()), count.min(least))
    });
    let fits = least >= -1 && total.is_power_of_two() && (32..=1 << MAX_LOG).contains(&total);
    ensure!(fits, "the counts make no table");
    Ok((normalized.len() as c_uint - 1, total.ilog2()))
}

impl BlockCoder for Fse {
    fn pack(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        let (counts, last, most) = self.count(message)?;
        if most == message.len() {
            return Ok(1);
        }
        // FSE's own test for data that is not worth coding.
        if most == 1 || most < message.len() >> 7 {
            return Ok(0);
        }
        let mut normalized = [0; 256];
        let normalized = self.scale(&counts[..=last], message.len(), RACE_LOG, &mut normalized)?;
        // SAFETY: the counts are this message's own.
        let (header, stream) = unsafe { self.compress(normalized, message, out) }?;
        Ok(if stream == 0 { 0 } else { header + stream })
    }

    fn unpack(&mut self, packed: &[u8], out: &mut [u8]) -> Result<usize> {
        self.decompress(packed, out)
    }
}

struct Huff0(Memory);

impl BlockCoder for Huff0 {
    fn pack(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        let (input, len, work) = (message.as_ptr(), message.len(), self.0.work.as_mut_ptr());
        let (room, out, flags) = (out.len(), out.as_mut_ptr(), bmi2());
        let (table, repeat) = (ptr::null_mut(), ptr::null_mut());
        // SAFETY: the lengths are the slices', and null means that there is no earlier table.
        checked(unsafe {
            HUF_compress4X_repeat(
                out, room, input, len, 255, RACE_LOG, work, WORK_BYTES, table, repeat, flags,
            )
        })
    }

    fn unpack(&mut self, packed: &[u8], out: &mut [u8]) -> Result<usize> {
        // A table's first word gives its capacity.
        self.0.table[0] = MAX_LOG * 0x0100_0001;
        let (table, work) = (self.0.table.as_mut_ptr(), self.0.work.as_mut_ptr());
        let (input, len, room, out) = (packed.as_ptr(), packed.len(), out.len(), out.as_mut_ptr());
        // SAFETY: the table has that capacity, and the lengths are the slices'.
        checked(unsafe {
            HUF_decompress4X_hufOnly_wksp(table, out, room, input, len, work, WORK_BYTES, bmi2())
        })
    }
}
