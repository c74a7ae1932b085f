//! Short messages under one small table, which takes as long to build as the message to code.
//!
//! The stream is that of `kernel.rs`. The tables are an eighth of the size, and have an array for
//! each field, so that little is cleared and most of the building is vector code:
//!
//! ```text
//! for each symbol:  note it at the start of its run of `frequency` slots
//! for each slot:    its symbol is the highest noted so far, and owns the state `slot * step`
//! for each state:   count its place among its symbol's states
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
/// A state is below `2^COUNT_SHIFT`, so adding it to a rule carries at most 1 into the bit count.
const COUNT_SHIFT: u32 = 12;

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

    /// Sets the symbol of each state, as [`Spread::Fast`](tansy_tables::Spread::Fast) deals them,
    /// and tells `visit` where the run of each symbol that occurs starts, among others.
    #[inline(always)]
    fn spread(self, owners: &mut [u8; MAX_STATES], mut visit: impl FnMut(usize, u16)) {
        let states = 1usize << self.0.precision();
        // A symbol with no slots is overwritten by the next, or lies past the last slot.
        let (mut noted, mut start) = ([0u8; 2 * MAX_STATES], 0);
        let groups = self.0.as_array().as_chunks::<8>().0;
        for (group, frequencies) in groups[..self.0.as_slice().len().div_ceil(8)].iter().enumerate()
        {
            if *frequencies != [0; 8] {
                for (symbol, &frequency) in (8 * group..).zip(frequencies) {
                    noted[start % (2 * MAX_STATES)] = symbol as u8;
                    visit(symbol % 256, start as u16);
                    start += usize::from(frequency);
                }
            }
        }
        // From 16 states on, the step is odd and so reaches them all.
        let (step, mask) = (states / 2 + states / 8 + 3, (states - 1) % MAX_STATES);
        let (mut symbol, mut state) = (0, 0);
        for group in noted[..states].as_chunks::<GROUP>().0 {
            for &note in group {
                symbol = note.max(symbol);
                owners[state & mask] = symbol;
                state += step;
            }
        }
    }

    /// Writes `data` in front of what `writer` holds. `None` if the table lacks one of its bytes.
    #[inline(always)]
    pub fn encode(self, data: &[u8], writer: &mut BackwardBitWriter) -> Option<()> {
        let (precision, span) = (self.0.precision(), self.0.as_slice().len());
        let (mut owners, mut places) = ([0; MAX_STATES], [0u32; 256]);
        self.spread(&mut owners, |symbol, start| places[symbol] = start.into());

        let mut table =
            Encoder { count_offsets: [0; _], index_offsets: [ABSENT; _], next_states: [0; _] };
        for symbol in 0..span.next_multiple_of(2 * GROUP).min(256) {
            let frequency = u32::from(self.0.as_array()[symbol]);
            // A state from `frequency << most` on gives up `most` bits, and a lower one a bit less.
            let most = precision.wrapping_sub((frequency | 1).ilog2());
            table.count_offsets[symbol] =
                (most << COUNT_SHIFT).wrapping_sub(frequency.wrapping_shl(most)) as u16;
            table.index_offsets[symbol] = if frequency == 0 {
                ABSENT
            } else {
                (places[symbol] as i32 - frequency as i32).into()
            };
        }
        let mut state = 1 << precision;
        for group in owners[..1 << precision].as_chunks::<GROUP>().0 {
            for &symbol in group {
                let place = &mut places[usize::from(symbol)];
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
        self.spread(&mut table.symbols, |_, _| ());

        // The encoder came to a symbol's i-th state from `frequency + i`.
        let mut counters: [u32; 256] = from_fn(|symbol| self.0.as_array()[symbol].into());
        let groups = table.symbols[..states].as_chunks::<GROUP>().0;
        for (symbols, bases) in groups.iter().zip(table.bases.as_chunks_mut::<GROUP>().0) {
            for (&symbol, base) in symbols.iter().zip(bases) {
                *base = counters[usize::from(symbol)] as u16;
                counters[usize::from(symbol)] += 1;
            }
        }
        // Shifting that back up to the table's precision tells how many bits it gave up.
        for state in 0..states.min(MAX_STATES) {
            let shifted = u32::from(table.bases[state]);
            // A float's exponent is a logarithm that every vector unit has.
            let log = ((shifted as f32).to_bits() >> 23).wrapping_sub(127);
            let count = precision.wrapping_sub(log);
            table.counts[state] = count as u8;
            table.masks[state] = (1u32.wrapping_shl(count) - 1) as u16;
            table.bases[state] = (shifted.wrapping_shl(count) & (states as u32 - 1)) as u16;
        }
        if out.len() < FOUR_LANES_FROM {
            table.decode::<1>(precision, reader, out)
        } else {
            table.decode::<4>(precision, reader, out)
        }
    }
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
