//! Bits from the back of a slice to its front.
//!
//! ANS is last in, first out, so one side has to run backwards. The layout is the same as in the
//! forward direction: a slice is one long little-endian number, and a field is a range of its bits.

use crate::{Error, forward::store_near_end, low_bits};

/// Writes bits from the back of a slice, so that a [`BitReader`](crate::BitReader) returns the
/// last field first.
#[derive(Debug, Default)]
pub struct BackwardBitWriter<'a> {
    out: &'a mut [u8],
    /// The bit of `out` where the newest field starts: negative once they no longer fit.
    position: i64,
    /// The newest 64 bits, the newest lowest.
    recent: u64,
}

impl<'a> BackwardBitWriter<'a> {
    /// A writer at the end of `out`.
    #[inline]
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { position: out.len() as i64 * 8, out, recent: 0 }
    }

    /// Writes the lowest `count` bits of `value` in front of everything written so far.
    #[inline(always)]
    pub fn write(&mut self, value: u64, count: u32) {
        self.put(value, count);
        self.flush();
    }

    /// Like [`write`](Self::write), but leaves the bits in a register: call
    /// [`flush`](Self::flush) at least once for every [`MAX_BITS`](crate::MAX_BITS).
    #[inline(always)]
    pub fn put(&mut self, value: u64, count: u32) {
        self.recent = self.recent.wrapping_shl(count) | low_bits(value, count);
        self.position = self.position.wrapping_sub(count.into());
    }

    /// Moves the bits that were [`put`](Self::put) into the slice.
    #[inline(always)]
    pub fn flush(&mut self) {
        let bytes = (self.recent << (self.position & 7)).to_le_bytes();
        let start = usize::try_from(self.position as u64 / 8).unwrap_or(usize::MAX);
        match self.out.get_mut(start..start.saturating_add(8)) {
            Some(room) => room.copy_from_slice(&bytes),
            None => store_near_end(self.out, start, u64::from_le_bytes(bytes)),
        }
    }

    /// Writes `field(fields - 1)` down to `field(0)`, with one check of the room for all of them.
    /// A field is a value and its bit count. There may be 32, and none has bits above its count.
    #[inline(always)]
    #[doc(hidden)] // For the other Tansy crates, which pin this one's version.
    pub fn write_fields(&mut self, fields: usize, mut field: impl FnMut(usize) -> (u64, u32)) {
        // A window that starts 255 bytes back holds a store at any offset that fits in a byte.
        let first = (self.position >> 3) - 255;
        let window = usize::try_from(first).ok().and_then(|first| self.out.get_mut(first..));
        let Some(window) = window.and_then(<[u8]>::first_chunk_mut::<{ 255 + 8 }>) else {
            return (0..fields)
                .rev()
                .map(field)
                .for_each(|(value, count)| self.write(value, count));
        };
        let (mut position, mut recent) = (self.position - 8 * first, self.recent);
        for index in (0..fields).rev() {
            let (value, count) = field(index);
            recent = recent.wrapping_shl(count) | value;
            position -= i64::from(count);
            let bytes = (recent << (position & 7)).to_le_bytes();
            window[usize::from((position >> 3) as u8)..][..8].copy_from_slice(&bytes);
        }
        (self.position, self.recent) = (position + 8 * first, recent);
    }

    /// The number of bits written so far.
    #[inline]
    pub fn bit_len(&self) -> u64 {
        (self.out.len() as i64 * 8).abs_diff(self.position)
    }

    /// Moves the bits to the front of the slice, so that the last field starts at the first bit,
    /// and returns the number of bytes that they fill. The last byte is filled with zeros.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if they did not all fit.
    pub fn finish(mut self) -> Result<usize, Error> {
        self.flush();
        let start = usize::try_from(self.position >> 3).map_err(|_| Error::OutputTooSmall)?;
        let (len, gap) = (self.out.len() - start, (self.position & 7) as u32);
        self.out.copy_within(start.., 0);
        // Each word takes its top bits from the one after it.
        let (words, _) = self.out[..len].as_chunks_mut::<8>();
        for index in 1..words.len() {
            let [low, high] = [words[index - 1], words[index]].map(u64::from_le_bytes);
            words[index - 1] = (low >> gap | high << 1 << (63 - gap)).to_le_bytes();
        }
        let done = words.len().saturating_sub(1) * 8;
        let rest = self.out[done..len].iter().rfold(0, |bits, &byte| bits << 8 | u128::from(byte));
        self.out[done..len].copy_from_slice(&(rest >> gap).to_le_bytes()[..len - done]);
        Ok(len)
    }
}

/// Reads what a [`BitWriter`](crate::BitWriter) wrote, the last field first.
///
/// Past the front it reads zeros, and [`bits_left`](Self::bits_left) turns negative.
#[derive(Clone, Debug)]
pub struct BackwardBitReader<'a> {
    input: &'a [u8],
    bits_left: i64,
    /// The bits below `bits_left`, the next one highest.
    window: u64,
}

impl<'a> BackwardBitReader<'a> {
    /// A reader below the mark that
    /// [`finish_with_mark`](crate::BitWriter::finish_with_mark) wrote, already refilled.
    ///
    /// # Errors
    /// [`Error::Truncated`] if `input` is empty, [`Error::MissingEndMark`] if it ends in a zero.
    #[inline]
    pub fn new(input: &'a [u8]) -> Result<Self, Error> {
        let mark = input.last().ok_or(Error::Truncated)?;
        let below_mark = mark.checked_ilog2().ok_or(Error::MissingEndMark)?;
        let bits_left = (input.len() as i64 - 1) * 8 + i64::from(below_mark);
        let mut reader = Self { input, bits_left, window: 0 };
        reader.refill();
        Ok(reader)
    }

    /// Reads a field of `count` bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u64 {
        self.refill();
        self.take(count)
    }

    /// Loads the next [`MAX_BITS`](crate::MAX_BITS) for [`take`](Self::take).
    #[inline(always)]
    pub fn refill(&mut self) {
        // The eight bytes that end with the one that holds the last bit taken.
        let start = usize::try_from((self.bits_left >> 3) - 7).unwrap_or(usize::MAX);
        self.window = match self.input.get(start..).and_then(<[u8]>::first_chunk) {
            Some(bytes) => u64::from_le_bytes(*bytes) << (8 - (self.bits_left & 7)),
            None => load_near_front(self.input, self.bits_left),
        };
    }

    /// Like [`read`](Self::read), but from the bits that the last [`refill`](Self::refill) loaded.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u64 {
        let value = low_bits(self.window.rotate_left(count), count);
        self.window = self.window.wrapping_shl(count);
        self.bits_left = self.bits_left.wrapping_sub(i64::from(count));
        value
    }

    /// The number of unread bits: negative once more were read than the input holds.
    #[inline]
    pub fn bits_left(&self) -> i64 {
        self.bits_left
    }
}

#[cold]
fn load_near_front(input: &[u8], bits_left: i64) -> u64 {
    if bits_left <= 0 {
        return 0;
    }
    let front = input.iter().take(8).rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
    front.wrapping_shl((bits_left as u32).wrapping_neg())
}
