//! Bits from the front of a slice to its back, the lowest bit of each byte first.

use crate::{Error, MAX_BITS, low_bits};

/// Writes bits from the front of a slice.
///
/// [`BitReader`] returns the fields in the same order, [`BackwardBitReader`](crate::BackwardBitReader)
/// in reverse. Running out of room is reported once, by [`finish`](Self::finish), which keeps
/// the test out of a coder's inner loop.
#[derive(Debug)]
pub struct BitWriter<'a> {
    out: &'a mut [u8],
    /// Whole bytes flushed. Goes on counting past the end of `out`.
    position: usize,
    pending: u64,
    pending_len: u32,
}

impl<'a> BitWriter<'a> {
    /// A writer at the start of `out`. It may overwrite up to 8 bytes beyond those it reports.
    #[inline]
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, position: 0, pending: 0, pending_len: 0 }
    }

    /// Writes the lowest `count` bits of `value`.
    #[inline(always)]
    pub fn write(&mut self, value: u64, count: u32) {
        self.put(value, count);
        self.flush();
    }

    /// Like [`write`](Self::write), but leaves the bits in a register: call
    /// [`flush`](Self::flush) at least once for every [`MAX_BITS`].
    #[inline(always)]
    pub fn put(&mut self, value: u64, count: u32) {
        self.pending |= low_bits(value, count).wrapping_shl(self.pending_len);
        self.pending_len = self.pending_len.wrapping_add(count);
    }

    /// Moves the whole bytes that were [`put`](Self::put) into the slice.
    #[inline(always)]
    pub fn flush(&mut self) {
        match self.out.get_mut(self.position..).and_then(<[u8]>::first_chunk_mut) {
            Some(room) => *room = self.pending.to_le_bytes(),
            None => store_near_end(self.out, self.position, self.pending),
        }
        self.position = self.position.wrapping_add(self.pending_len as usize / 8 % 8);
        self.pending >>= self.pending_len & 56;
        self.pending_len %= 8;
    }

    /// Writes `value` in the exponential Golomb code of `order` (below 24): with
    /// `v = value + 2^order` and `n = floor(log2 v)`, that is `n - order` zeros, a one, and the
    /// lowest `n` bits of `v`.
    #[inline(always)]
    pub fn write_golomb(&mut self, value: u32, order: u32) {
        let order = order.min(MAX_GOLOMB_ORDER);
        let shifted = u64::from(value) + (1 << order);
        let width = shifted.ilog2();
        let zeros = width - order;
        if width < 28 {
            self.write((shifted << 1 | 1) << zeros, zeros + 1 + width);
        } else {
            self.write(1 << zeros, zeros + 1);
            self.write(shifted, width);
        }
    }

    /// The number of bits written so far.
    #[inline]
    pub fn bit_len(&self) -> u64 {
        self.position as u64 * 8 + u64::from(self.pending_len)
    }

    /// Fills the last byte with zeros and returns the number of bytes written.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if they did not all fit.
    #[inline]
    pub fn finish(mut self) -> Result<usize, Error> {
        self.flush();
        let len = self.position.saturating_add(usize::from(self.pending_len > 0));
        if len <= self.out.len() { Ok(len) } else { Err(Error::OutputTooSmall) }
    }

    /// Writes the set bit that tells a [`BackwardBitReader`](crate::BackwardBitReader) where to
    /// start, then [`finish`](Self::finish)es.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if the bytes did not all fit.
    #[inline]
    pub fn finish_with_mark(mut self) -> Result<usize, Error> {
        self.flush();
        self.put(1, 1);
        self.finish()
    }
}

const MAX_GOLOMB_ORDER: u32 = 23;

#[cold]
pub(crate) fn store_near_end(out: &mut [u8], position: usize, bits: u64) {
    if let left @ 1..=8 = out.len().saturating_sub(position)
        && let Some(last) = out.last_chunk_mut()
    {
        let kept = 64 - 8 * left as u32;
        *last = (low_bits(u64::from_le_bytes(*last), kept) | bits << kept).to_le_bytes();
        return;
    }
    for (byte, value) in out.iter_mut().skip(position).zip(bits.to_le_bytes()) {
        *byte = value;
    }
}

/// Reads bits from the front of a slice.
///
/// Past the end it reads zeros. That is reported once, by [`finish`](Self::finish), so the input
/// needs no padding and a coder's inner loop needs no test.
#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    input: &'a [u8],
    /// Bits taken so far.
    position: u64,
    /// The bits from `position` on, the next one lowest.
    window: u64,
}

impl<'a> BitReader<'a> {
    /// A reader at the start of `input`, already refilled.
    #[inline]
    pub fn new(input: &'a [u8]) -> Self {
        let mut reader = Self { input, position: 0, window: 0 };
        reader.refill();
        reader
    }

    /// Reads a field of `count` bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u64 {
        self.refill();
        self.take(count)
    }

    /// Loads the next [`MAX_BITS`] for [`peek`](Self::peek) and
    /// [`take`](Self::take).
    #[inline(always)]
    pub fn refill(&mut self) {
        let byte = usize::try_from(self.position / 8).unwrap_or(usize::MAX);
        let bits = match self.input.get(byte..byte.saturating_add(8)).and_then(<[u8]>::first_chunk)
        {
            Some(bytes) => u64::from_le_bytes(*bytes),
            None => load_near_end(self.input, byte),
        };
        self.window = bits >> (self.position % 8);
    }

    /// The next `count` of the loaded bits, without moving on.
    #[inline(always)]
    pub fn peek(&self, count: u32) -> u64 {
        low_bits(self.window, count)
    }

    /// Like [`read`](Self::read), but from the bits that the last [`refill`](Self::refill) loaded.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u64 {
        let value = self.peek(count);
        self.window = self.window.wrapping_shr(count);
        self.position = self.position.wrapping_add(u64::from(count));
        value
    }

    /// Runs `job`, which may [`take`](Self::take) up to [`MAX_BITS`] from a refilled reader, and
    /// leaves the reader refilled.
    ///
    /// A [`refill`](Self::refill) afterwards could start its load only once the last field's length
    /// was known. This loads beforehand, from `MAX_BITS` further on, and then shifts that into place.
    #[inline(always)]
    #[doc(hidden)] // For the other Tansy crates, which pin this one's version.
    pub fn take_and_refill<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let ahead = self.position.wrapping_add(MAX_BITS.into());
        let byte = usize::try_from(ahead / 8).unwrap_or(usize::MAX);
        let bits = match self.input.get(byte..byte.saturating_add(8)).and_then(<[u8]>::first_chunk)
        {
            Some(bytes) => u64::from_le_bytes(*bytes),
            None => {
                core::hint::cold_path();
                last_bytes(self.input, byte)
            }
        };
        let result = job(self);
        self.window |= (bits >> (ahead % 8)).wrapping_shl(ahead.wrapping_sub(self.position) as u32);
        result
    }

    /// Moves on by any number of bits, and refills.
    #[inline]
    pub fn skip(&mut self, count: u64) {
        self.position = self.position.saturating_add(count).min(u64::MAX / 2);
        self.refill();
    }

    /// Reads what [`BitWriter::write_golomb`] wrote, or `None` if the bits are no such code.
    #[inline(always)]
    pub fn read_golomb(&mut self, order: u32) -> Option<u32> {
        let order = order.min(MAX_GOLOMB_ORDER);
        self.refill();
        let zeros = (self.window | 1 << 33).trailing_zeros();
        let width = zeros + order;
        if zeros + width < 32 {
            let field = self.take(zeros + 1 + width) >> zeros >> 1;
            return Some((field as u32 | 1 << width) - (1 << order));
        }
        self.take(zeros + 1);
        u32::try_from((self.read(width) | 1 << width) - (1 << order)).ok()
    }

    /// All of the input, for a kernel that reads many fields at once and then calls
    /// [`skip`](Self::skip).
    #[inline]
    #[doc(hidden)] // For the other Tansy crates, which pin this one's version.
    pub fn input(&self) -> &'a [u8] {
        self.input
    }

    /// The number of bits read so far.
    #[inline]
    pub fn bit_position(&self) -> u64 {
        self.position
    }

    /// Whether more bits were read than the input holds.
    #[inline]
    pub fn is_overrun(&self) -> bool {
        self.position > self.input.len() as u64 * 8
    }

    /// Skips to the next byte boundary and returns the unread bytes.
    ///
    /// # Errors
    /// [`Error::Truncated`] if more bits were read than the input holds.
    #[inline]
    pub fn finish(self) -> Result<&'a [u8], Error> {
        let used = usize::try_from(self.position.div_ceil(8)).map_err(|_| Error::Truncated)?;
        self.input.get(used..).ok_or(Error::Truncated)
    }
}

#[cold]
fn load_near_end(input: &[u8], position: usize) -> u64 {
    last_bytes(input, position)
}

/// The bytes from `position` on, which are fewer than 8.
#[inline(always)]
fn last_bytes(input: &[u8], position: usize) -> u64 {
    match input.last_chunk() {
        // Two shifts, since with no byte left they come to 64.
        Some(&last) => {
            u64::from_le_bytes(last) >> 8 >> (56 - 8 * input.len().saturating_sub(position))
        }
        None => input.iter().skip(position).rfold(0, |bits, &byte| bits << 8 | u64::from(byte)),
    }
}
