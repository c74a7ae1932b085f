//! The table description.
//!
//! Four bits give the accuracy log less 5. Each symbol's count plus 1 follows, until all the states
//! are given out. A count of 0 is followed by two-bit numbers of further zeros, where 3 means that
//! another such number follows.

use tansy_bits::{BitReader, BitWriter};
use tansy_model::Error::{DamagedHeader, TruncatedHeader};

use super::{Distribution, MAX_ACCURACY_LOG, MIN_ACCURACY_LOG, distribution::check_log};
use crate::Error;

const MORE_ZEROS: u64 = 3;

/// The code for a value from 0 to one more than the states that are left.
///
/// With 156 states left there are 158 values. Eight bits have 98 patterns to spare, so the values
/// below 98 take only seven.
struct Field {
    short_bits: u32,
    short_values: u64,
}

impl Field {
    fn new(states_left: usize) -> Self {
        let highest = states_left as u64 + 1;
        let short_bits = highest.ilog2();
        Self { short_bits, short_values: (2 << short_bits) - 1 - highest }
    }

    fn write(&self, value: u64, writer: &mut BitWriter) {
        // Values with the top bit set move up, so that their low bits are no short value.
        let shift = (value >> self.short_bits) * self.short_values;
        writer.write(value + shift, self.short_bits + u32::from(value >= self.short_values));
    }

    fn read(&self, reader: &mut BitReader) -> u64 {
        let low = reader.read(self.short_bits);
        if low >= self.short_values && reader.read(1) == 1 {
            low + (1 << self.short_bits) - self.short_values
        } else {
            low
        }
    }
}

impl Distribution {
    /// No header is longer than this: each symbol takes at most a whole field and a zero count.
    pub const MAX_HEADER_LEN: usize = (4 + 256 * (MAX_ACCURACY_LOG as usize + 3)).div_ceil(8);

    /// Writes the header to the start of `out` and returns its length. Up to 8 bytes of `out`
    /// after it may be overwritten.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`].
    pub fn write_header(&self, out: &mut [u8]) -> Result<usize, Error> {
        let mut writer = BitWriter::new(out);
        writer.write((self.accuracy_log() - MIN_ACCURACY_LOG).into(), 4);
        let (mut counts, mut states_left) = (self.counts().peekable(), self.states());
        while let Some(count) = counts.next() {
            Field::new(states_left).write((count + 1) as u64, &mut writer);
            states_left -= usize::from(count.unsigned_abs());
            if count == 0 {
                let zeros = core::iter::from_fn(|| counts.next_if_eq(&0)).count() as u64;
                (0..zeros / MORE_ZEROS).for_each(|_| writer.write(MORE_ZEROS, 2));
                writer.write(zeros % MORE_ZEROS, 2);
            }
        }
        writer.finish().map_err(|_| Error::OutputTooSmall)
    }

    /// Reads the header at the start of `input`, and returns it with the bytes that follow.
    ///
    /// It reads all that [`write_header`](Self::write_header) writes, which is more than Zstandard
    /// allows. For Zstandard's frames take [`read_header_strict`](Self::read_header_strict).
    ///
    /// # Errors
    /// [`Error::AccuracyLog`] if its accuracy is above `max_accuracy_log` or 12, and
    /// [`Error::Model`] if it is truncated or has more than 256 symbols.
    pub fn read_header(input: &[u8], max_accuracy_log: u32) -> Result<(Self, &[u8]), Error> {
        let mut reader = BitReader::new(input);
        let log = check_log(reader.read(4) as u32 + MIN_ACCURACY_LOG, max_accuracy_log)?;
        let mut counts = [0; 256];
        let (mut symbol, mut states_left) = (0, 1 << log);
        while states_left > 0 && symbol < counts.len() {
            // A field cannot hold more than is left.
            let count = Field::new(states_left).read(&mut reader) as i16 - 1;
            states_left -= usize::from(count.unsigned_abs());
            counts[symbol] = count;
            symbol += 1;
            let mut zeros_follow = count == 0;
            while zeros_follow && symbol < counts.len() {
                let zeros = reader.read(2);
                symbol += zeros as usize;
                zeros_follow = zeros == MORE_ZEROS;
            }
        }
        let rest = reader.finish().map_err(|_| TruncatedHeader)?;
        if states_left > 0 {
            return Err(DamagedHeader.into());
        }
        Ok((Self::new(&counts)?, rest))
    }

    /// Like [`read_header`](Self::read_header), but holds the table to RFC 8878, section 4.1.1: it
    /// has two or more symbols, and none above `max_symbol`.
    ///
    /// ```
    /// use tansy_tans::{Error, fse::Distribution};
    ///
    /// let mut header = [0; Distribution::MAX_HEADER_LEN];
    /// Distribution::MATCH_LENGTHS.write_header(&mut header)?;
    /// assert!(Distribution::read_header_strict(&header, 9, 52).is_ok());
    /// // Literal length codes end at 35.
    /// let as_literal_lengths = Distribution::read_header_strict(&header, 9, 35);
    /// assert_eq!(as_literal_lengths, Err(Error::SymbolLimit { symbol: 52, max: 35 }));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of `read_header`, [`Error::SymbolLimit`] and [`Error::SingleSymbol`].
    pub fn read_header_strict(
        input: &[u8],
        max_accuracy_log: u32,
        max_symbol: u8,
    ) -> Result<(Self, &[u8]), Error> {
        let (distribution, rest) = Self::read_header(input, max_accuracy_log)?;
        let symbol = distribution.counts().len() - 1;
        if symbol > max_symbol.into() {
            return Err(Error::SymbolLimit { symbol, max: max_symbol });
        }
        if distribution.counts().filter(|&count| count != 0).count() < 2 {
            return Err(Error::SingleSymbol);
        }
        Ok((distribution, rest))
    }
}
