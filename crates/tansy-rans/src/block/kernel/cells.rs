//! The tables of many contexts, side by side in one array.

use super::rows::Interval;
use crate::block::{LOW, MAX_LANES};

/// The intervals of 256 contexts of bytes, at `256 * context + symbol`: a *pair*.
pub(in crate::block) type PairTable = [Interval; 1 << 16];

/// The intervals of whole rows of symbols.
#[derive(Clone, Copy)]
pub(in crate::block) enum Intervals<'a> {
    Listed(&'a [Interval]),
    /// A kernel looks these up as it goes, so that its loads overlap its arithmetic.
    OfPairs(&'a PairTable, &'a [u16]),
}

/// What the decoder knows of a slot: 8 bits of symbol, 12 of frequency less one, and 12 of start.
#[derive(Clone, Copy, Default)]
pub(in crate::block) struct Cell(pub(super) u32);

impl Cell {
    #[inline(always)]
    pub fn new(symbol: u8, interval: Interval) -> Self {
        Self(
            u32::from(symbol)
                | (interval.frequency().wrapping_sub(1) % LOW) << 8
                | interval.start() << 20,
        )
    }
}

/// Where a table's cells are: the index of the first over [`ALIGNMENT`](Self::ALIGNMENT), above four
/// bits for how far a slot is shifted down because the table is coarser than the coder.
#[derive(Clone, Copy, Default)]
pub(in crate::block) struct Place(pub(super) u32);

impl Place {
    /// Tables start at multiples of this, so that the places of the first 256 fit in 16 bits.
    pub const ALIGNMENT: usize = 256;

    pub fn new(first: usize, scale: u32) -> Self {
        Self(((first / Self::ALIGNMENT) as u32) << 4 | scale)
    }

    /// The index of the table's first cell.
    #[inline(always)]
    pub fn first(self) -> usize {
        (self.0 >> 4) as usize * Self::ALIGNMENT
    }

    #[inline(always)]
    pub fn scale(self) -> u32 {
        self.0 % 16
    }
}

/// What decoding a row found for each lane.
pub(in crate::block) struct Found {
    /// The index of its cell.
    pub indices: [u32; MAX_LANES],
    /// That cell's symbol.
    pub symbols: [u8; MAX_LANES],
}
