//! All the stages in one call, with the tables on the stack.

use core::cmp::Ordering;

use tansy_model::Histogram;
use tansy_tables::{DecodeCell, EncodeRule, scratch_len};

use super::{
    Distribution, MAX_ACCURACY_LOG, MIN_ACCURACY_LOG,
    distribution::check_log,
    stream::{self, End},
};
use crate::Error;

// Storage comes in two sizes, so that the tables of Zstandard's frames need only a small stack.
const SMALL: usize = 1 << 9;
const LARGE: usize = 1 << MAX_ACCURACY_LOG;
const SMALL_SCRATCH: usize = scratch_len(SMALL, 256);
const LARGE_SCRATCH: usize = scratch_len(LARGE, 256);

/// The most bytes that [`compress`] writes for a message of `len` bytes.
pub const fn compress_bound(len: usize) -> usize {
    // A symbol takes at most 12 bits, and the end mark one more.
    len.saturating_add(len / 2).saturating_add(Distribution::MAX_HEADER_LEN + 1)
}

/// Writes a header and a stream for `message` at the start of `out`, and returns their length.
///
/// A short message gets a table that is coarser than `max_accuracy_log`, for a shorter header. FSE
/// has no form for under two bytes, so such a message is copied. The tables take about 6 KiB of
/// stack up to an accuracy log of 9, and 34 KiB above it. With AVX-512, counting the bytes brings
/// the call to about 45 KiB at any accuracy.
///
/// # Errors
/// If `max_accuracy_log` is not from 5 to 12, or gives fewer states than the message has distinct
/// bytes. [`Error::OutputTooSmall`], which a length of [`compress_bound`] rules out.
pub fn compress(message: &[u8], max_accuracy_log: u32, out: &mut [u8]) -> Result<usize, Error> {
    check_log(max_accuracy_log, MAX_ACCURACY_LOG)?;
    if message.len() < 2 {
        out.get_mut(..message.len()).ok_or(Error::OutputTooSmall)?.copy_from_slice(message);
        return Ok(message.len());
    }
    let histogram = Histogram::of(message);
    let distinct = histogram.counts().iter().filter(|&&count| count > 0).count();
    // A state for about every four bytes, but at least two for each symbol.
    let log = message.len().ilog2().saturating_sub(2).max(distinct.ilog2() + 2);
    let log = log.clamp(MIN_ACCURACY_LOG, max_accuracy_log);
    let distribution = Distribution::normalize(&histogram, log)?;

    let header_len = distribution.write_header(out)?;
    let encode = match distribution.states() {
        ..=SMALL => encode_on_stack::<SMALL, SMALL_SCRATCH>,
        _ => encode_on_stack::<LARGE, LARGE_SCRATCH>,
    };
    Ok(header_len + encode(&distribution, message, &mut out[header_len..])?)
}

/// Fills `out`, which must be as long as the message was, from a header and a stream.
///
/// The tables take about 5 KiB of stack up to an accuracy log of 9, and 40 KiB above it.
///
/// # Errors
/// Those of [`Distribution::read_header`]. [`Error::Truncated`] if the stream ends early, and
/// [`Error::Damaged`] if it goes on or lacks its end mark.
pub fn decompress(packed: &[u8], out: &mut [u8]) -> Result<(), Error> {
    let end = if out.len() < 2 {
        out.iter_mut().zip(packed).for_each(|(byte, &copy)| *byte = copy);
        End { len: packed.len(), spare_bits: 0 }
    } else {
        match unpack(Distribution::read_header(packed, MAX_ACCURACY_LOG)?, out) {
            Err(Error::OutputTooSmall) => return Err(Error::Damaged),
            other => other?,
        }
    };
    match end.len.cmp(&out.len()) {
        Ordering::Less => Err(Error::Truncated),
        Ordering::Equal if end.spare_bits == 0 => Ok(()),
        _ => Err(Error::Damaged),
    }
}

/// Decodes a header and a stream into the start of `out`, and returns the message's length.
///
/// This is for a length that is not known, such as that of Zstandard's Huffman weights. It cannot
/// read the copy that [`compress`] makes of a message under two bytes.
///
/// # Errors
/// Those of [`Distribution::read_header`] and [`decode`](super::decode).
pub fn decompress_up_to(
    packed: &[u8],
    max_accuracy_log: u32,
    out: &mut [u8],
) -> Result<usize, Error> {
    Ok(unpack(Distribution::read_header(packed, max_accuracy_log)?, out)?.len)
}

/// Like [`decompress_up_to`], but the table must have two or more symbols, and none above
/// `max_symbol`.
///
/// # Errors
/// Those of [`Distribution::read_header_strict`] and [`decode`](super::decode).
pub fn decompress_up_to_strict(
    packed: &[u8],
    max_accuracy_log: u32,
    max_symbol: u8,
    out: &mut [u8],
) -> Result<usize, Error> {
    Ok(unpack(Distribution::read_header_strict(packed, max_accuracy_log, max_symbol)?, out)?.len)
}

fn unpack((distribution, stream): (Distribution, &[u8]), out: &mut [u8]) -> Result<End, Error> {
    match distribution.states() {
        ..=SMALL => decode_on_stack::<SMALL, SMALL_SCRATCH>(&distribution, stream, out),
        _ => decode_on_stack::<LARGE, LARGE_SCRATCH>(&distribution, stream, out),
    }
}

// Inlining either of these would give its caller the larger stack frame.
#[inline(never)]
fn encode_on_stack<const STATES: usize, const SCRATCH: usize>(
    distribution: &Distribution,
    message: &[u8],
    out: &mut [u8],
) -> Result<usize, Error> {
    let (mut layout, mut rules, mut next) = ([0; STATES], [EncodeRule::ABSENT; 256], [0; STATES]);
    let spec = distribution.spec(&mut layout)?;
    stream::encode(&spec.encode_table_in(&mut rules, &mut next, &mut [0; SCRATCH])?, message, out)
}

#[inline(never)]
fn decode_on_stack<const STATES: usize, const SCRATCH: usize>(
    distribution: &Distribution,
    stream: &[u8],
    out: &mut [u8],
) -> Result<End, Error> {
    let (mut layout, mut cells) = ([0; STATES], [DecodeCell::default(); STATES]);
    let spec = distribution.spec(&mut layout)?;
    stream::decode_to_end(&spec.decode_table_in(&mut cells, &mut [0; SCRATCH])?, stream, out)
}
