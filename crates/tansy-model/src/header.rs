//! The stored form of a frequency table.
//!
//! After the precision, runs of absent and present symbols take turns until the frequencies reach
//! the total. Neighbouring symbols tend to have frequencies of like size, so each is written in a
//! Golomb code whose order follows the ones before it.

use tansy_bits::{BitReader, BitWriter};

use crate::{Error, Frequencies};

const PRECISION_BITS: u32 = 4;
const GAP_ORDER: u32 = 0;
const RUN_ORDER: u32 = 1;
/// Up to this precision, two frequencies fit between one refill or flush and the next.
const PAIR_FITS_UP_TO: u8 = 13;

/// The order for the next pair of frequencies, from the mantissa widths of the last pair. It needs
/// only their lengths, so a reader can start on a pair before it has finished the one before.
fn next_order(first_width: u32, last_width: u32) -> u32 {
    (first_width + last_width).saturating_sub(1) / 2
}

impl Frequencies {
    /// No header is longer than this many bytes.
    // Frequencies sum to at most 2^15, so they average under 24 bits; runs and gaps add under 3.
    pub const MAX_HEADER_LEN: usize = 1024;

    /// Writes the table at the start of `out` and returns the number of bytes that it takes.
    /// English text takes about 60.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if it does not fit.
    #[inline(always)]
    pub fn write_header(&self, out: &mut [u8]) -> Result<usize, Error> {
        let mut writer = BitWriter::new(out);
        writer.write(self.precision.into(), PRECISION_BITS);
        let mut order = self.precision() / 3;
        let (mut edges, mut next) = (Edges::of(self), 0);
        while let Some(start) = edges.take() {
            let end = edges.take().unwrap_or(256);
            writer.write_golomb((start - next) as u32, GAP_ORDER);
            writer.write_golomb((end - start - 1) as u32, RUN_ORDER);
            let (pairs, odd) = self.values[start..end].as_chunks();
            for &[first, last] in pairs {
                let first_width = put_frequency(&mut writer, first, order);
                if self.precision > PAIR_FITS_UP_TO {
                    writer.flush();
                }
                order = next_order(first_width, put_frequency(&mut writer, last, order));
                writer.flush();
            }
            if let &[only] = odd {
                let width = put_frequency(&mut writer, only, order);
                order = next_order(width, width);
                writer.flush();
            }
            next = end + 1;
        }
        writer.finish().map_err(|_| Error::OutputTooSmall)
    }

    /// Reads a table from the start of `input`, and returns it with the bytes that follow it.
    ///
    /// # Errors
    /// [`Error::TruncatedHeader`] or [`Error::DamagedHeader`].
    #[inline(always)]
    pub fn read_header(input: &[u8]) -> Result<(Self, &[u8]), Error> {
        let mut reader = BitReader::new(input);
        let precision = reader.read(PRECISION_BITS) as u8;
        let mut table = Self { values: [0; 256], span: 0, precision };
        let is_whole = table.read_runs(&mut reader).is_some();
        let rest = reader.finish().map_err(|_| Error::TruncatedHeader)?;
        if is_whole { Ok((table, rest)) } else { Err(Error::DamagedHeader) }
    }

    #[inline(always)]
    fn read_runs(&mut self, reader: &mut BitReader) -> Option<()> {
        let mut order = self.precision() / 3;
        let (mut slots_left, mut next) = (1u64 << self.precision, 0usize);
        while slots_left > 0 {
            // Both numbers are coded as frequencies are, and one refill holds any two that are valid.
            reader.refill();
            let start =
                next + usize::from(u8::try_from(take_frequency(reader, GAP_ORDER).0 - 1).ok()?);
            let last =
                start + usize::from(u8::try_from(take_frequency(reader, RUN_ORDER).0 - 1).ok()?);
            let (pairs, odd) = self.values.get_mut(start..=last)?.as_chunks_mut();
            for pair in pairs {
                reader.refill();
                let (first, first_width) = take_frequency(reader, order);
                if self.precision > PAIR_FITS_UP_TO {
                    reader.refill();
                }
                let (last, last_width) = take_frequency(reader, order);
                slots_left = slots_left.checked_sub(first + last)?;
                (*pair, order) = ([first as u16, last as u16], next_order(first_width, last_width));
            }
            if let [only] = odd {
                reader.refill();
                let (frequency, width) = take_frequency(reader, order);
                slots_left = slots_left.checked_sub(frequency)?;
                (*only, order) = (frequency as u16, next_order(width, width));
            }
            (self.span, next) = (last as u16 + 1, last + 2);
        }
        Some(())
    }
}

/// The symbols at which a run of present ones starts or ends, a bit for each.
struct Edges {
    words: [u64; 4],
    index: usize,
}

impl Edges {
    #[inline(always)]
    fn of(table: &Frequencies) -> Self {
        // A multiplication by this moves the lowest bit of each byte `i` to bit `56 + i`.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let (mut words, mut carry) = ([0; 4], 0);
        let used = usize::from(table.span) / 64 + 1;
        for (word, values) in words.iter_mut().zip(table.values.as_chunks::<64>().0).take(used) {
            let mut flags = [0u8; 64];
            flags.iter_mut().zip(values).for_each(|(flag, &value)| *flag = u8::from(value > 0));
            let mut present = 0;
            for (index, &flags) in flags.as_chunks().0.iter().enumerate() {
                present |= u64::from_le_bytes(flags).wrapping_mul(GATHER) >> 56 << (8 * index);
            }
            (*word, carry) = (present ^ (present << 1 | carry), present >> 63);
        }
        Self { words, index: 0 }
    }

    /// Removes the lowest.
    #[inline(always)]
    fn take(&mut self) -> Option<usize> {
        while *self.words.get(self.index)? == 0 {
            self.index += 1;
        }
        let word = self.words[self.index];
        self.words[self.index] &= word - 1;
        Some(64 * self.index + word.trailing_zeros() as usize)
    }
}

/// Puts `frequency - 1` in the Golomb code of `order`, and returns the width of its mantissa.
#[inline(always)]
fn put_frequency(writer: &mut BitWriter, frequency: u16, order: u32) -> u32 {
    let shifted = u64::from(frequency) + (1 << order) - 1;
    let width = (shifted | 1).ilog2();
    let zeros = width - order;
    writer.put((2 * shifted + 1) << zeros, zeros + 1 + width);
    width
}

/// Takes a frequency and its mantissa's width. Bits that are no such code give more than any total.
#[inline(always)]
fn take_frequency(reader: &mut BitReader, order: u32) -> (u64, u32) {
    let zeros = (reader.peek(16) | 1 << 16).trailing_zeros();
    let width = zeros + order;
    let mantissa = reader.take(2 * zeros + (order + 1)) >> zeros >> 1;
    (mantissa + (1 << width) - (1 << order) + 1, width)
}
