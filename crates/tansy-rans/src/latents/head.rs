//! The head of a stream that has many lanes.
//!
//! ```text
//! symbols  | rows, with a symbol for each lane            | the tail, on one lane |
//! stream   | 0 | lanes, rows, states | the escapes' lane | words ...             |
//! ```
//!
//! A lane usually wastes the 16 bits of its first state. Here the encoder starts with the tail, and
//! takes that lane's state and words back as the first states, the *seeds*, of the many.

use alloc::vec::Vec;

use tansy_bits::{BitReader, BitWriter};

use super::error::Error;
use super::lane::{LOW, WORD_BITS};

/// No stream of one lane starts with this byte.
pub(super) const MARK: u8 = 0;
pub(super) const MIN_LANES: usize = 8;
pub(super) const MAX_LANES: usize = 64;
const LANES_BITS: u32 = 2;
const ROWS_GOLOMB_ORDER: u32 = 8;
const EXPONENT_BITS: u32 = 4;

#[derive(Clone, Debug)]
pub(super) struct Head {
    pub(super) lanes: usize,
    pub(super) rows: u32,
    /// The bytes of the lane that holds the rows' escaped symbols.
    pub(super) escapes_len: u32,
    pub(super) states: [u32; MAX_LANES],
}

impl Head {
    pub(super) fn to_vec(&self) -> Vec<u8> {
        let mut bytes = alloc::vec![0; 32 + 5 * self.lanes];
        let mut writer = BitWriter::new(&mut bytes);
        writer.write(MARK.into(), u8::BITS);
        writer.write((self.lanes / MIN_LANES).ilog2().into(), LANES_BITS);
        writer.write_golomb(self.rows, ROWS_GOLOMB_ORDER);
        writer.write_golomb(self.escapes_len, 0);
        // States are spread evenly over their exponents, so this wastes little.
        for &state in &self.states[..self.lanes] {
            writer.write((state.ilog2() - WORD_BITS).into(), EXPONENT_BITS);
            writer.write(state.into(), state.ilog2());
        }
        let len = writer.finish().expect("the bound holds every field");
        bytes.truncate(len);
        bytes
    }

    /// Reads the head of a stream that starts with the mark, and returns its length too.
    pub(super) fn read(stream: &[u8]) -> Result<(Self, usize), Error> {
        let mut reader = BitReader::new(stream);
        reader.skip(u8::BITS.into());
        let lanes = MIN_LANES << reader.read(LANES_BITS);
        let counts = reader.read_golomb(ROWS_GOLOMB_ORDER).zip(reader.read_golomb(0));
        let mut states = [LOW; MAX_LANES];
        for state in &mut states[..lanes] {
            let width = reader.read(EXPONENT_BITS) as u32 + WORD_BITS;
            *state = 1 << width | reader.read(width) as u32;
        }
        let rest = reader.finish().map_err(|_| Error::Truncated)?;
        let (rows, escapes_len) = counts.filter(|&(rows, _)| rows > 0).ok_or(Error::Damaged)?;
        Ok((Self { lanes, rows, escapes_len, states }, stream.len() - rest.len()))
    }
}
