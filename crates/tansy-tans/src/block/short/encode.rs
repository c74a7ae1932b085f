//! Encoding a short message.

use core::array::from_fn;

use tansy_bits::BackwardBitWriter;

use super::{GROUP, MAX_STATES, Short, fill_run, log2, owners};
use crate::Error;
use crate::block::kernel::{BATCH, FOUR_LANES_FROM};

/// A state is below `2^COUNT_SHIFT`, so adding it to a rule carries at most 1 into the bit count.
const COUNT_SHIFT: u32 = 12;

impl Short<'_> {
    /// Writes `data` in front of what `writer` holds. `None` if the table lacks one of its bytes.
    #[inline(always)]
    pub fn encode(self, data: &[u8], writer: &mut BackwardBitWriter) -> Option<()> {
        let (precision, mut slots, mut places) = (self.0.precision(), [0; _], [0u32; 256]);
        self.for_each_symbol(
            #[inline(always)]
            |symbol, start, frequency| {
                places[usize::from(symbol)] = start;
                fill_run(&mut slots, symbol, start, frequency);
            },
        );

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
        let (mut owner, mut state) = (owners(precision, &slots), 1 << precision);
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
