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
        let header = HeaderReader::new(input);
        let mut table = Self { values: [0; 256], span: 0, precision: header.precision as u8 };
        let mut last = 0;
        let rest = header.read(
            #[inline(always)]
            |_, symbol, frequency| {
                (table.values[usize::from(symbol)], last) = (frequency as u16, symbol)
            },
        )?;
        table.span = u16::from(last) + 1;
        Ok((table, rest))
    }
}

/// Reads a header for a decoder that builds its table as the frequencies come.
#[derive(Debug)]
#[doc(hidden)] // For the other Tansy crates, which pin this one's version.
pub struct HeaderReader<'a> {
    reader: BitReader<'a>,
    precision: u32,
}

impl<'a> HeaderReader<'a> {
    /// A reader of the header at the start of `input`.
    #[inline(always)]
    pub fn new(input: &'a [u8]) -> Self {
        let mut reader = BitReader::new(input);
        let precision = reader.take_and_refill(|reader| reader.take(PRECISION_BITS)) as u32;
        Self { reader, precision }
    }

    /// The base-2 logarithm of the frequencies' sum.
    #[inline(always)]
    pub fn precision(&self) -> u32 {
        self.precision
    }

    /// Tells `visit` of each symbol that is present: how many come before it, the symbol, and its
    /// frequency. They come in rising order, some twice in a row. Returns the bytes that follow.
    ///
    /// # Errors
    /// As for [`Frequencies::read_header`].
    #[inline(always)]
    pub fn read(mut self, visit: impl FnMut(u8, u8, u32)) -> Result<&'a [u8], Error> {
        let is_whole = self.read_runs(visit).is_some();
        let rest = self.reader.finish().map_err(|_| Error::TruncatedHeader)?;
        if is_whole { Ok(rest) } else { Err(Error::DamagedHeader) }
    }

    #[inline(always)]
    fn read_runs(&mut self, mut visit: impl FnMut(u8, u8, u32)) -> Option<()> {
        let (reader, mut slots_left) = (&mut self.reader, 1u32 << self.precision);
        let (mut order, mut index, mut symbol) = (self.precision / 3, 0u32, 0);
        while slots_left > 0 {
            // Both numbers are coded as frequencies are, and one refill holds any two that are valid.
            let last_symbol = reader.take_and_refill(
                #[inline(always)]
                |reader| {
                    symbol += Code::take(reader, GAP_ORDER).value - 1;
                    (symbol < 256).then(|| symbol + Code::take(reader, RUN_ORDER).value - 1)
                },
            );
            let last_symbol = last_symbol.filter(|&symbol| symbol < 256)?;
            loop {
                // An odd run ends in a frequency that is a pair with itself. Reading that one twice
                // spares a branch that nothing could predict.
                let is_pair = u32::from(symbol < last_symbol);
                let (first, last) = take_pair(reader, order, is_pair, self.precision);
                slots_left = slots_left
                    .checked_sub(first.value & is_pair.wrapping_neg())?
                    .checked_sub(last.value)?;
                visit(index as u8, symbol as u8, first.value);
                visit((index + is_pair) as u8, (symbol + is_pair) as u8, last.value);
                (index, symbol) = (index + 1 + is_pair, symbol + 2);
                order = next_order(first.width, last.width);
                if symbol > last_symbol {
                    break;
                }
            }
            symbol = last_symbol + 2;
        }
        Some(())
    }
}

/// Takes two codes if `is_pair` is 1, and the same one twice if it is 0.
#[inline(always)]
fn take_pair(reader: &mut BitReader, order: u32, is_pair: u32, precision: u32) -> (Code, Code) {
    let first = Code::peek(reader, order);
    let first_len = first.len & is_pair.wrapping_neg();
    if precision > PAIR_FITS_UP_TO.into() {
        reader.skip(first_len.into());
        let last = Code::take(reader, order);
        reader.refill();
        return (first, last);
    }
    reader.take_and_refill(
        #[inline(always)]
        |reader| {
            reader.take(first_len);
            (first, Code::take(reader, order))
        },
    )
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

/// A frequency as it is read. Bits that are no such code give more than any total.
#[derive(Clone, Copy)]
struct Code {
    value: u32,
    /// The bits of its mantissa.
    width: u32,
    /// The bits of all of it.
    len: u32,
}

impl Code {
    #[inline(always)]
    fn peek(reader: &BitReader, order: u32) -> Self {
        let bits = reader.peek(32) as u32;
        let zeros = (bits | 1 << 16).trailing_zeros();
        let width = zeros + order;
        let mantissa = (bits >> 1 >> zeros) & ((1 << width) - 1);
        let value = (mantissa | 1 << width) - ((1 << order) - 1);
        Self { value, width, len: 2 * zeros + (order + 1) }
    }

    #[inline(always)]
    fn take(reader: &mut BitReader, order: u32) -> Self {
        let code = Self::peek(reader, order);
        reader.take(code.len);
        code
    }
}
