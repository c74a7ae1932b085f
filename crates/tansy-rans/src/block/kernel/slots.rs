//! The decoder's table of all slots, in two layouts.
//!
//! A vector kernel loads each lane's entry by itself and unpacks them together, so it wants all in one
//! number. Scalar code has loads to spare and no arithmetic, so it wants each field apart.

use core::array::from_fn;

use bytemuck::{must_cast, must_cast_ref};
use tansy_model::Frequencies;

use super::{
    rows::{Interval, Progress},
    scalar::{Slot, TWO_PASS_LANES, decode, decode_in_two_passes},
};
use crate::block::SLOTS;

/// Slots are filled this many at a time; the next symbol overwrites the excess.
const BURST: usize = 16;

/// An entry for each [`Slot`]. *Packed*, it is 8 bits of symbol, then 12 of frequency and 12 of
/// offset. *Apart*, it is the frequency and the offset as two `u16`, beside [`SlotSymbols`].
#[derive(Clone)]
pub(super) struct SlotTable(pub [u32; SLOTS + BURST]);

#[derive(Clone)]
pub(super) struct SlotSymbols([u8; SLOTS + BURST]);

impl SlotSymbols {
    #[inline(always)]
    pub fn new() -> Self {
        Self([0; _])
    }
}

impl SlotTable {
    #[inline(always)]
    pub fn new() -> Self {
        Self([0; _])
    }

    #[inline(always)]
    pub fn fill_packed(&mut self, frequencies: &Frequencies) {
        for (symbol, interval) in Interval::all(frequencies).enumerate() {
            self.fill_interval(
                interval,
                symbol as u32 | interval.frequency() << 8,
                1 << 20,
                |_| {},
            );
        }
    }

    pub fn fill_apart(&mut self, symbols: &mut SlotSymbols, frequencies: &Frequencies) {
        for (symbol, interval) in Interval::all(frequencies).enumerate() {
            let (first, step) = ([interval.frequency() as u16, 0], [0u16, 1]);
            self.fill_interval(interval, must_cast(first), must_cast(step), |slot| {
                symbols.0[slot..][..BURST].fill(symbol as u8);
            });
        }
    }

    /// Gives the slots of `interval` entries that rise by `step`, and tells `also` where each burst is.
    #[inline(always)]
    fn fill_interval(
        &mut self,
        interval: Interval,
        first: u32,
        step: u32,
        mut also: impl FnMut(usize),
    ) {
        let mut burst: [u32; BURST] = from_fn(|i| first + i as u32 * step);
        let (mut slot, end) = (interval.start(), interval.start() + interval.frequency());
        loop {
            self.0[slot as usize..][..BURST].copy_from_slice(&burst);
            also(slot as usize);
            slot += BURST as u32;
            if slot >= end {
                break;
            }
            burst = burst.map(|entry| entry.wrapping_add(BURST as u32 * step));
        }
    }

    /// For the rows that are too narrow for a vector kernel.
    #[allow(dead_code, reason = "where there is no vector kernel")]
    pub fn decode_packed(&self, out: &mut [u8], states: &mut [u32], words: &[u8]) -> Progress {
        let look_up = |slot: usize| {
            let entry = self.0[slot];
            Slot { symbol: entry as u8, frequency: entry >> 8 & 0xFFF, offset: entry >> 20 }
        };
        decode(look_up, out, states, words)
    }

    pub fn decode_apart(
        &self,
        symbols: &SlotSymbols,
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        let look_up = |slot: usize| {
            let &[frequency, offset]: &[u16; 2] = must_cast_ref(&self.0[slot]);
            Slot { symbol: symbols.0[slot], frequency: frequency.into(), offset: offset.into() }
        };
        if states.len() < TWO_PASS_LANES {
            return decode(look_up, out, states, words);
        }
        decode_in_two_passes(look_up, out, states, words)
    }
}
