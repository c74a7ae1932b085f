//! Short messages under one small table, which takes as long to build as the message to code.
//!
//! The stream is that of `kernel.rs`. The tables are an eighth of the size, and have an array for
//! each field, so that little is cleared and most of the building is vector code:
//!
//! ```text
//! for each symbol:  write it to its run of `frequency` slots
//! for each state:   its symbol is in the slot `state / step`; count its place among that symbol's
//! for each state:   derive the rest from that count
//! ```
//!
//! Each step of a lane waits for the one before. So lookups are checked by a branch, which nothing
//! waits for, and not by a mask.

use core::array::from_fn;

use tansy_bits::{BackwardBitWriter, BitReader};
use tansy_model::{Frequencies, Segment};

use super::kernel::{BATCH, FOUR_LANES_FROM, LONG};
use crate::Error;

const MAX_PRECISION: u32 = 9;
const MAX_STATES: usize = 1 << MAX_PRECISION;
/// Loops take this many entries at once, and the smallest table has as many states.
const GROUP: usize = 16;
/// Runs are written this many slots at a time; the next run overwrites the excess.
const BURST: usize = 32;
/// A state is below `2^COUNT_SHIFT`, so adding it to a rule carries at most 1 into the bit count.
const COUNT_SHIFT: u32 = 12;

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
            && (1..LONG).contains(&len)
            && (GROUP.ilog2()..=MAX_PRECISION).contains(&table.precision())
            && table.sole_symbol().is_none();
        fits.then_some(Self(table))
    }

    /// The table's frequencies, in as many whole groups as hold them all.
    #[inline(always)]
    fn groups(self) -> &'a [[u16; GROUP]] {
        &self.0.as_array().as_chunks().0[..self.0.as_slice().len().div_ceil(GROUP)]
    }

    /// Fills `slots` with each symbol's run. `visit` is told where each run that is not empty starts.
    #[inline(always)]
    fn fill_runs(self, slots: &mut Slots, mut visit: impl FnMut(u8, usize)) {
        let mut start = 0;
        for (group, frequencies) in
            self.groups().as_flattened().as_chunks::<8>().0.iter().enumerate()
        {
            if *frequencies == [0; 8] {
                continue;
            }
            for (index, &frequency) in frequencies.iter().enumerate() {
                let end = start + usize::from(frequency);
                let symbol = (8 * group + index) as u8;
                visit(symbol, start);
                slots[start % (2 * MAX_STATES)..][..BURST].fill(symbol);
                if usize::from(frequency) > BURST {
                    for more in (start + BURST..end).step_by(BURST) {
                        slots[more..][..BURST].fill(symbol);
                    }
                }
                start = end;
            }
        }
    }

    /// Gives the symbol of each state in turn, as [`Spread::Fast`](tansy_tables::Spread::Fast)
    /// deals them: slot `i` goes to the state `i * step`, modulo their number.
    #[inline(always)]
    fn owners(self, slots: &Slots) -> impl FnMut() -> u8 {
        let states = 1usize << self.0.precision();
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

    /// Writes `data` in front of what `writer` holds. `None` if the table lacks one of its bytes.
    #[inline(always)]
    pub fn encode(self, data: &[u8], writer: &mut BackwardBitWriter) -> Option<()> {
        let (precision, mut slots, mut places) = (self.0.precision(), [0; _], [0u32; 256]);
        self.fill_runs(&mut slots, |symbol, start| places[usize::from(symbol)] = start as u32);

        let mut table =
            Encoder { count_offsets: [0; _], index_offsets: [ABSENT; _], next_states: [0; _] };
        let frequencies = self.groups().as_flattened().iter().zip(&places);
        let offsets = table.count_offsets.iter_mut().zip(&mut table.index_offsets);
        for ((&frequency, &place), (count_offset, index_offset)) in frequencies.zip(offsets) {
            // A state from `frequency << most` on gives up `most` bits, and a lower one a bit less.
            let most = precision.wrapping_sub(log2(frequency));
            let threshold = u32::from(frequency).wrapping_shl(most);
            *count_offset = (most << COUNT_SHIFT).wrapping_sub(threshold) as u16;
            let offset = place as i32 - i32::from(frequency);
            *index_offset = if frequency == 0 { ABSENT } else { offset.into() };
        }
        let (mut owner, mut state) = (self.owners(&slots), 1 << precision);
        for _ in 0..(1 << precision) / GROUP {
            for _ in 0..GROUP {
                let place = &mut places[usize::from(owner())];
                table.next_states[*place as usize % MAX_STATES] = state;
                (*place, state) = (*place + 1, state + 1);
            }
        }
        if data.len() < FOUR_LANES_FROM {
            table.encode::<1>(precision, data, writer)
        } else {
            table.encode::<4>(precision, data, writer)
        }
    }

    /// Why [`encode`](Self::encode) failed.
    #[cold]
    pub fn find_unknown(self, data: &[u8]) -> Error {
        let is_unknown = |&byte: &u8| self.0.as_array()[usize::from(byte)] == 0;
        Error::UnknownSymbol { index: data.iter().rposition(is_unknown).unwrap_or(0) }
    }

    /// Fills `out` from the next bits of `reader`. No bits lead out of the table, to `None`.
    #[inline(always)]
    pub fn decode(self, reader: &mut BitReader, out: &mut [u8]) -> Option<()> {
        let (precision, states) = (self.0.precision(), 1 << self.0.precision());
        let mut table = Decoder { symbols: [0; _], counts: [0; _], masks: [0; _], bases: [0; _] };
        let (mut slots, mut counters) = ([0; _], [0u32; 256]);
        self.fill_runs(&mut slots, |_, _| ());

        // The encoder came to a symbol's i-th state from `frequency + i`.
        counters.iter_mut().zip(self.0.as_array()).for_each(|(to, &from)| *to = from.into());
        let mut owner = self.owners(&slots);
        let groups = table.symbols[..states].as_chunks_mut::<GROUP>().0;
        for (symbols, bases) in groups.iter_mut().zip(table.bases.as_chunks_mut::<GROUP>().0) {
            for (symbol, base) in symbols.iter_mut().zip(bases) {
                *symbol = owner();
                let counter = &mut counters[usize::from(*symbol)];
                (*base, *counter) = (*counter as u16, *counter + 1);
            }
        }
        derive_steps(precision, &mut table.bases[..states], &mut table.counts, &mut table.masks);
        if out.len() < FOUR_LANES_FROM {
            table.decode::<1>(precision, reader, out)
        } else {
            table.decode::<4>(precision, reader, out)
        }
    }
}

/// Shifts each of `bases` back up to the table's precision, which tells how many bits it gave up.
#[inline(always)]
fn derive_steps(precision: u32, bases: &mut [u16], counts: &mut [u8], masks: &mut [u16]) {
    let others = counts.as_chunks_mut::<GROUP>().0.iter_mut().zip(masks.as_chunks_mut::<GROUP>().0);
    for (bases, (counts, masks)) in bases.as_chunks_mut::<GROUP>().0.iter_mut().zip(others) {
        let (shifted, mut wide) = (*bases, [0; GROUP]);
        wide.iter_mut()
            .zip(shifted)
            .for_each(|(to, from)| *to = precision.wrapping_sub(log2(from)));
        for lane in 0..GROUP {
            counts[lane] = wide[lane] as u8;
        }
        for lane in 0..GROUP {
            masks[lane] = (1u32.wrapping_shl(wide[lane]) - 1) as u16;
        }
        for lane in 0..GROUP {
            let state = u32::from(shifted[lane]).wrapping_shl(wide[lane]);
            bases[lane] = state.wrapping_sub(1 << precision) as u16;
        }
    }
}

/// Rounded down, from a float's exponent: not every vector unit counts leading zeros.
#[inline(always)]
fn log2(value: u16) -> u32 {
    (f32::from(value).to_bits() >> 23).wrapping_sub(127)
}

/// The index offset of a symbol that cannot be coded. It leads out of the table.
const ABSENT: i64 = 1 << 30;

struct Encoder {
    /// By symbol: with the state added, the bits from [`COUNT_SHIFT`] on are the bit count.
    count_offsets: [u16; 256],
    /// By symbol: with what is left of the state added, the index of the next state.
    index_offsets: [i64; 256],
    next_states: [u16; MAX_STATES],
}

impl Encoder {
    /// Moves `state` on by `symbol`, and returns how many bits of the old state to write.
    #[inline(always)]
    fn push(&self, state: &mut u64, symbol: u8) -> Option<u32> {
        let symbol = usize::from(symbol);
        let count = ((*state + u64::from(self.count_offsets[symbol])) >> COUNT_SHIFT) as u32;
        let index = (*state >> count).wrapping_add(self.index_offsets[symbol] as u64);
        *state = (*self.next_states.get(usize::try_from(index).ok()?)?).into();
        Some(count)
    }

    #[inline(always)]
    fn encode<const LANES: usize>(
        &self,
        precision: u32,
        data: &[u8],
        writer: &mut BackwardBitWriter,
    ) -> Option<()> {
        let (written, unwritten) = data.split_at(data.len() - LANES);
        let (batches, rest) = written.as_chunks::<BATCH>();
        let (mut states, mut local) = ([1 << precision; LANES], core::mem::take(writer));
        for (index, &symbol) in (written.len()..).zip(unwritten) {
            self.push(&mut states[index % LANES], symbol)?;
        }
        for (index, &symbol) in rest.iter().enumerate().rev() {
            let state = &mut states[index % LANES];
            local.write(*state, self.push(state, symbol)?);
        }
        // A copy, so that it can stay in registers.
        let mut lanes: [u64; LANES] = from_fn(|lane| (states[lane] as u16).into());
        for batch in batches.iter().rev() {
            let (mut bits, mut total) = (0, 0);
            for index in (0..BATCH).rev() {
                let state = &mut lanes[index % LANES];
                let (old, count) = (*state, self.push(state, batch[index])?);
                bits = bits << count | old & ((1 << count) - 1);
                total += count;
            }
            local.write(bits, total);
        }
        for state in lanes.into_iter().rev() {
            local.write(state, precision);
        }
        *writer = local;
        Some(())
    }
}

/// By state, counted from 0. The next state is the base plus the next bits under the mask.
struct Decoder {
    symbols: [u8; MAX_STATES],
    counts: [u8; MAX_STATES],
    masks: [u16; MAX_STATES],
    bases: [u16; MAX_STATES],
}

impl Decoder {
    #[inline(always)]
    fn pop(&self, state: &mut usize, reader: &mut BitReader) -> Option<u8> {
        let (symbol, count) = (*self.symbols.get(*state)?, self.counts[*state]);
        let bits = reader.peek(32) as usize & usize::from(self.masks[*state]);
        *state = usize::from(self.bases[*state]) + bits;
        reader.take(count.into());
        Some(symbol)
    }

    #[inline(always)]
    fn decode<const LANES: usize>(
        &self,
        precision: u32,
        reader: &mut BitReader,
        out: &mut [u8],
    ) -> Option<()> {
        let read_len = out.len() - LANES;
        let (read, unread) = out.split_at_mut(read_len);
        let (batches, rest) = read.as_chunks_mut::<BATCH>();
        let (mut lanes, mut local) = ([0; LANES], reader.clone());
        lanes.fill_with(|| local.read(precision) as usize);
        for batch in batches {
            local.refill();
            for (index, symbol) in batch.iter_mut().enumerate() {
                *symbol = self.pop(&mut lanes[index % LANES], &mut local)?;
            }
        }
        let mut states: [usize; LANES] = from_fn(|lane| lanes[lane]);
        local.refill();
        for (index, symbol) in rest.iter_mut().enumerate() {
            *symbol = self.pop(&mut states[index % LANES], &mut local)?;
        }
        for (index, symbol) in (read_len..).zip(unread) {
            *symbol = *self.symbols.get(states[index % LANES])?;
        }
        *reader = local;
        Some(())
    }
}
