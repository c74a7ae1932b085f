//! Short messages under one small table, which takes as long to build as the message to code.
//!
//! The stream is that of `kernel.rs`. The tables are at most an eighth of the size, so that little is
//! cleared, and the last part of building them is vector code:
//!
//! ```text
//! for each symbol:  write it to its run of `frequency` slots
//! for each state:   its symbol is in the slot `state / step`; count its place among that symbol's
//! for each state:   derive the rest from that count
//! ```
//!
//! Each step of a lane waits for the one before. So lookups are checked by a branch, which nothing
//! waits for, and not by a mask.

mod decode;
mod encode;

use tansy_model::{Frequencies, Segment};

use super::kernel::LONG;
pub use decode::decode_short;

const MAX_PRECISION: u32 = 9;
const MAX_STATES: usize = 1 << MAX_PRECISION;
/// Loops take this many entries at once, and the smallest table has as many states.
const GROUP: usize = 16;
/// Runs are written this many slots at a time; the next run overwrites the excess.
const BURST: usize = 32;

/// Long enough that a mask proves a burst to fit.
type Slots = [u8; 2 * MAX_STATES + BURST];

/// The table of a message that is short enough, and has one table that is small enough.
#[derive(Clone, Copy)]
pub(super) struct Short<'a>(&'a Frequencies);

impl<'a> Short<'a> {
    #[inline]
    pub fn new(tables: &'a [Frequencies], segments: &[Segment], len: usize) -> Option<Self> {
        let [segment] = segments else { return None };
        let table = tables.get(segment.table())?;
        let fits = segment.end() == len
            && is_short(len, table.precision())
            && table.sole_symbol().is_none();
        fits.then_some(Self(table))
    }

    /// The table's frequencies, in as many whole groups as hold them all.
    #[inline(always)]
    fn groups(self) -> &'a [[u16; GROUP]] {
        &self.0.as_array().as_chunks().0[..self.0.as_slice().len().div_ceil(GROUP)]
    }

    /// Tells `visit` each symbol, its first slot and its frequency. It skips most that are absent.
    #[inline(always)]
    fn for_each_symbol(self, mut visit: impl FnMut(u8, u32, u32)) {
        let mut start = 0;
        for (group, frequencies) in
            self.groups().as_flattened().as_chunks::<8>().0.iter().enumerate()
        {
            if *frequencies != [0; 8] {
                for (index, &frequency) in frequencies.iter().enumerate() {
                    visit((8 * group + index) as u8, start, frequency.into());
                    start += u32::from(frequency);
                }
            }
        }
    }
}

#[inline(always)]
fn is_short(len: usize, precision: u32) -> bool {
    (1..LONG).contains(&len) && (GROUP.ilog2()..=MAX_PRECISION).contains(&precision)
}

/// Writes `symbol` to `frequency` slots from `start` on, and to some beyond.
#[inline(always)]
fn fill_run(slots: &mut Slots, symbol: u8, start: u32, frequency: u32) {
    let mut burst = |start: u32| slots[start as usize % (2 * MAX_STATES)..][..BURST].fill(symbol);
    burst(start);
    let mut done = BURST as u32;
    while done < frequency {
        core::hint::cold_path();
        burst(start + done);
        done += BURST as u32;
    }
}

/// Gives the symbol of each state in turn, as [`Spread::Fast`](tansy_tables::Spread::Fast)
/// deals them: slot `i` goes to the state `i * step`, modulo their number.
#[inline(always)]
fn owners(precision: u32, slots: &Slots) -> impl FnMut() -> u8 {
    let states = 1usize << precision;
    // From 16 states on the step is odd, and so its own inverse in the low 3 bits. Each round of
    // Newton's method doubles the bits that are right.
    let step = states / 2 + states / 8 + 3;
    let improve =
        |inverse: usize| inverse.wrapping_mul(2usize.wrapping_sub(step.wrapping_mul(inverse)));
    let (inverse, mask, mut slot) = (improve(improve(step)), (states - 1) % MAX_STATES, 0usize);
    move || {
        let symbol = slots[slot & mask];
        slot = slot.wrapping_add(inverse);
        symbol
    }
}

/// Rounded down, from a float's exponent: not every vector unit counts leading zeros.
#[inline(always)]
fn log2(value: u16) -> u32 {
    (f32::from(value).to_bits() >> 23).wrapping_sub(127)
}
