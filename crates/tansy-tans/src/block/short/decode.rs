//! Decoding a short message.
//!
//! ```text
//! for each byte:
//!     byte, count, mask, base = the entries at `base + bits`
//!     bits = the next bits of the stream & mask;  drop `count` of them
//! ```
//!
//! With one lane, the time is that of the chain from one `bits` to the next, so all else is kept off
//! it. A load is quickest from the plain sum of two registers: on Zen 5, four cycles and not five.
//! So states are offsets in bytes, and mask and base each come first in an entry. The load itself
//! adds `bits`, to a pointer that took in `base` while the bits were being masked. That leaves five
//! cycles a byte.

use core::array::from_fn;

use bytemuck::cast_slice;
use tansy_bits::{Backend, BitReader, MAX_BITS};
use tansy_model::HeaderReader;

use super::{GROUP, MAX_PRECISION, MAX_STATES, Short, Slots, fill_run, is_short, owners};
use crate::block::check_end;
use crate::block::kernel::FOUR_LANES_FROM;

/// A state's offset is the state shifted up by this.
const OFFSET_SHIFT: u32 = size_of::<u32>().ilog2();
const MAX_GROUPS: usize = MAX_STATES / GROUP;

/// An entry for each of some states.
type Group = [u32; GROUP];

/// Decodes a table's header and the stream that follows it, with no [`Frequencies`] in between.
///
/// `None` if the message is not short, or the input is damaged. [`decode_segments`] then takes
/// the one, and tells what is wrong with the other.
///
/// [`Frequencies`]: tansy_model::Frequencies
/// [`decode_segments`]: crate::block::decode_segments
#[doc(hidden)] // For the other Tansy crates, which pin this one's version.
pub fn decode_short(backend: Backend, input: &[u8], out: &mut [u8]) -> Option<()> {
    backend.run(
        #[inline(always)]
        move || {
            let header = HeaderReader::new(input);
            let precision = header.precision();
            if !is_short(out.len(), precision) {
                return None;
            }
            let mut runs = Runs::new();
            let stream = header.read(
                #[inline(always)]
                |symbol, start, frequency| runs.add(symbol, start, frequency),
            );
            let mut reader = BitReader::new(stream.ok()?);
            if runs.slots[0] == runs.slots[(1 << precision) - 1] {
                // A sole symbol has no stream.
                return None;
            }
            runs.decode(precision, &mut reader, out)?;
            check_end(reader).ok()
        },
    )
}

impl Short<'_> {
    /// Fills `out` from the next bits of `reader`. No bits lead out of the table, to `None`.
    #[inline(always)]
    pub fn decode(self, reader: &mut BitReader, out: &mut [u8]) -> Option<()> {
        let mut runs = Runs::new();
        self.for_each_symbol(
            #[inline(always)]
            |symbol, start, frequency| runs.add(symbol, start, frequency),
        );
        runs.decode(self.0.precision(), reader, out)
    }
}

/// A table before its slots are dealt to the states.
struct Runs {
    slots: Slots,
    /// By symbol: the symbol in the top byte, and below it the number from which the encoder came
    /// to the symbol's next state. For its `i`-th state, that is `frequency + i`.
    counters: [u32; 256],
}

impl Runs {
    #[inline(always)]
    fn new() -> Self {
        Self { slots: [0; _], counters: [0; _] }
    }

    #[inline(always)]
    fn add(&mut self, symbol: u8, start: u32, frequency: u32) {
        self.counters[usize::from(symbol)] = u32::from(symbol) << 24 | frequency;
        fill_run(&mut self.slots, symbol, start, frequency);
    }

    #[inline(always)]
    fn decode(&mut self, precision: u32, reader: &mut BitReader, out: &mut [u8]) -> Option<()> {
        // A small table need not pay for clearing the room of a large one.
        let (mut small, mut medium, mut large);
        let room: &mut [Group] = if precision < MAX_PRECISION - 1 {
            small = [[0; GROUP]; MAX_GROUPS / 2];
            &mut small
        } else if precision < MAX_PRECISION {
            medium = [[0; GROUP]; MAX_GROUPS];
            &mut medium
        } else {
            large = [[0; GROUP]; 2 * MAX_GROUPS];
            &mut large
        };
        let groups = (1 << precision) / GROUP;
        let (steps, bases) = room.get_mut(..2 * groups)?.split_at_mut(groups);

        let mut owner = owners(precision, &self.slots);
        for group in &mut *steps {
            for step in group {
                let counter = &mut self.counters[usize::from(owner())];
                (*step, *counter) = (*counter, *counter + 1);
            }
        }
        for (steps, bases) in steps.iter_mut().zip(&mut *bases) {
            (*steps, *bases) = derive(precision, *steps);
        }
        let table = Decoder { steps: cast_slice(steps), bases: cast_slice(bases) };
        if out.len() < FOUR_LANES_FROM {
            table.decode::<1, { (MAX_BITS / MAX_PRECISION) as usize }>(precision, reader, out)
        } else {
            table.decode::<4, 4>(precision, reader, out)
        }
    }
}

/// Turns the counters of some states into their entries in a [`Decoder`].
///
/// A counter's number is shifted up until its leading one is at bit `precision`. The distance is
/// the bit count, and the bits below that one are the base. Converting it to a float does just
/// that, on every vector unit: the exponent tells the distance, and the mantissa is the base.
#[inline(always)]
fn derive(precision: u32, counters: Group) -> (Group, Group) {
    const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    const BIAS: u32 = f32::MAX_EXP as u32 - 1;
    let (mut steps, mut bases) = ([0; GROUP], [0; GROUP]);
    for lane in 0..GROUP {
        let float = f32::from(counters[lane] as u16).to_bits();
        let count = (BIAS + precision).wrapping_sub(float >> MANTISSA_BITS);
        let mask = (1u32 << OFFSET_SHIFT).wrapping_shl(count).wrapping_sub(1 << OFFSET_SHIFT);
        let base = (float % (1 << MANTISSA_BITS)) >> (MANTISSA_BITS - precision - OFFSET_SHIFT);
        steps[lane] = (counters[lane] & 0xFF00_0000 | count << 16 | mask).to_le();
        bases[lane] = base.to_le();
    }
    (steps, bases)
}

/// Four bytes for each state. The next state is its base plus the next bits under its mask.
struct Decoder<'a> {
    /// The mask in two bytes, the bit count, and the symbol.
    steps: &'a [u8],
    bases: &'a [u8],
}

/// A state's offset, as two terms that are yet to be added.
#[derive(Clone, Copy)]
struct State {
    base: u32,
    bits: u32,
}

impl State {
    #[inline(always)]
    fn entry(self, entries: &[u8]) -> Option<&[u8; 4]> {
        // One test of the sum lets the compiler drop those of the terms.
        let (base, bits) = (self.base as usize, self.bits as usize);
        if base + bits + 4 > entries.len() {
            return None;
        }
        entries[base..][bits..].first_chunk()
    }
}

impl Decoder<'_> {
    #[inline(always)]
    fn pop<const LANES: usize>(&self, state: &mut State, reader: &mut BitReader) -> Option<u8> {
        let (step, base) = (state.entry(self.steps)?, state.entry(self.bases)?);
        let (base, mask) =
            (u16::from_le_bytes([base[0], base[1]]).into(), u16::from_le_bytes([step[0], step[1]]));
        let bits = (reader.peek(32) as u32) << OFFSET_SHIFT & u32::from(mask);
        // Several lanes hide each other's waits, and lack the registers for two terms each.
        *state =
            if LANES == 1 { State { base, bits } } else { State { base: 0, bits: base + bits } };
        reader.take(step[2].into());
        Some(step[3])
    }

    #[inline(always)]
    fn decode<const LANES: usize, const BATCH: usize>(
        &self,
        precision: u32,
        reader: &mut BitReader,
        out: &mut [u8],
    ) -> Option<()> {
        let read_len = out.len() - LANES;
        let (read, unread) = out.split_at_mut(read_len);
        let (batches, rest) = read.as_chunks_mut::<BATCH>();
        let mut local = reader.clone();
        let mut lanes: [State; LANES] = local.take_and_refill(
            #[inline(always)]
            |local| {
                from_fn(|_| State { base: 0, bits: (local.take(precision) as u32) << OFFSET_SHIFT })
            },
        );
        for batch in batches {
            local.take_and_refill(
                #[inline(always)]
                |local| {
                    for (index, symbol) in batch.iter_mut().enumerate() {
                        *symbol = self.pop::<LANES>(&mut lanes[index % LANES], local)?;
                    }
                    Some(())
                },
            )?;
        }
        let mut states: [State; LANES] = from_fn(|lane| lanes[lane]);
        for (index, symbol) in rest.iter_mut().enumerate() {
            *symbol = self.pop::<LANES>(&mut states[index % LANES], &mut local)?;
        }
        for (index, symbol) in (read_len..).zip(unread) {
            *symbol = states[index % LANES].entry(self.steps)?[3];
        }
        *reader = local;
        Some(())
    }
}
