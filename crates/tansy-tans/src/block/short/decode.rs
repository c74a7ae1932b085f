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

use super::{GROUP, MAX_PRECISION, MAX_STATES, Short, fill_run, is_short, owners};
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
            let (mut counters, mut last) = ([0; _], 0);
            let stream = header.read(
                #[inline(always)]
                |index, symbol, frequency| {
                    (counters[usize::from(index)], last) = (counter(symbol, frequency), index);
                },
            );
            // A sole symbol has no stream.
            let mut reader = BitReader::new(stream.ok().filter(|_| last > 0)?);
            decode(precision, &mut counters, last, &mut reader, out)?;
            check_end(reader).ok()
        },
    )
}

impl Short<'_> {
    /// Fills `out` from `reader`, which is refilled. No bits lead out of the table, to `None`.
    #[inline(always)]
    pub fn decode(self, reader: &mut BitReader, out: &mut [u8]) -> Option<()> {
        let (mut counters, mut count) = ([0; _], 0u32);
        self.for_each_symbol(
            #[inline(always)]
            |symbol, _, frequency| {
                counters[count as usize % 256] = counter(symbol, frequency);
                count += u32::from(frequency > 0);
            },
        );
        decode(self.0.precision(), &mut counters, (count - 1) as u8, reader, out)
    }
}

/// A symbol in the top byte, and below it the number from which the encoder came to that symbol's
/// next state. For its `i`-th state, that is `frequency + i`.
#[inline(always)]
fn counter(symbol: u8, frequency: u32) -> u32 {
    u32::from(symbol) << 24 | frequency
}

/// Builds the table of the symbols that have the `counters` up to `last`, and fills `out`.
#[inline(always)]
fn decode(
    precision: u32,
    counters: &mut [u32; 256],
    last: u8,
    reader: &mut BitReader,
    out: &mut [u8],
) -> Option<()> {
    let (mut slots, mut start) = ([0; _], 0);
    for (index, &counter) in counters[..usize::from(last) + 1].iter().enumerate() {
        let frequency = (counter as u16).into();
        fill_run(&mut slots, index as u8, start, frequency);
        start += frequency;
    }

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

    let mut owner = owners(precision, &slots);
    for group in &mut *steps {
        for step in group {
            let counter = &mut counters[usize::from(owner())];
            (*step, *counter) = (*counter, *counter + 1);
        }
    }
    for (steps, bases) in steps.iter_mut().zip(&mut *bases) {
        (*steps, *bases) = derive(precision, *steps);
    }
    let table = Decoder { steps: cast_slice(steps), bases: cast_slice(bases) };
    if out.len() < FOUR_LANES_FROM {
        table.decode_one_lane(precision, reader, out)
    } else {
        table.decode_four_lanes(precision, reader, out)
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

/// What a state holds. Mask and base are shifted as offsets are.
struct Entry {
    mask: u32,
    count: u8,
    symbol: u8,
    base: u32,
}

impl Entry {
    /// The next bits of `reader` under the mask.
    #[inline(always)]
    fn bits(&self, reader: &BitReader) -> u32 {
        (reader.peek(32) as u32) << OFFSET_SHIFT & self.mask
    }
}

#[inline(always)]
fn four_at(entries: &[u8], base: usize, bits: usize) -> Option<&[u8; 4]> {
    // One test of the sum lets the compiler drop those of the terms.
    if base + bits > entries.len().checked_sub(4)? {
        return None;
    }
    entries[base..][bits..].first_chunk()
}

impl Decoder<'_> {
    /// The entry at the offset `base + bits`.
    #[inline(always)]
    fn entry(&self, base: usize, bits: usize) -> Option<Entry> {
        let &[low, high, count, symbol] = four_at(self.steps, base, bits)?;
        let base = four_at(self.bases, base, bits)?;
        let [mask, base] = [[low, high], [base[0], base[1]]].map(u16::from_le_bytes);
        Some(Entry { mask: mask.into(), count, symbol, base: base.into() })
    }

    #[inline(always)]
    fn decode_one_lane(
        &self,
        precision: u32,
        reader: &mut BitReader,
        out: &mut [u8],
    ) -> Option<()> {
        // A step drops the bits of the one before, so that a refill need not wait for the latest
        // count. A batch thus spans one field more than it has steps.
        const STEPS: usize = (MAX_BITS / MAX_PRECISION - 1) as usize;
        let (mut local, (last, read)) = (reader.clone(), out.split_last_mut()?);
        let (mut base, mut bits, mut used) =
            (0u32, (local.peek(precision) as u32) << OFFSET_SHIFT, precision);
        let (batches, rest) = read.as_chunks_mut::<STEPS>();
        let mut steps = {
            #[inline(always)]
            |reader: &mut BitReader, symbols: &mut [u8]| {
                for symbol in symbols {
                    reader.take(used);
                    let entry = self.entry(base as usize, bits as usize)?;
                    (*symbol, base, bits, used) =
                        (entry.symbol, entry.base, entry.bits(reader), entry.count.into());
                }
                Some(())
            }
        };
        for batch in batches {
            local.take_and_refill(
                #[inline(always)]
                |local| steps(local, batch),
            )?;
        }
        steps(&mut local, rest)?;
        local.take(used);
        (*last, *reader) = (self.entry(base as usize, bits as usize)?.symbol, local);
        Some(())
    }

    /// Four lanes hide each other's waits, so here the fewest instructions are the quickest.
    #[inline(always)]
    fn decode_four_lanes(
        &self,
        precision: u32,
        reader: &mut BitReader,
        out: &mut [u8],
    ) -> Option<()> {
        let (mut local, (read, last)) = (reader.clone(), out.split_last_chunk_mut::<4>()?);
        let mut states: [usize; 4] = from_fn(|_| (local.take(precision) as usize) << OFFSET_SHIFT);
        let (rows, rest) = read.as_chunks_mut::<4>();
        let mut steps = {
            #[inline(always)]
            |symbols: &mut [u8]| {
                local.refill();
                for (symbol, state) in symbols.iter_mut().zip(&mut states) {
                    let entry = self.entry(0, *state)?;
                    (*symbol, *state) = (entry.symbol, (entry.base + entry.bits(&local)) as usize);
                    local.take(entry.count.into());
                }
                Some(())
            }
        };
        for row in rows {
            steps(row)?;
        }
        steps(rest)?;
        let symbols = states.map(|state| Some(self.entry(0, state)?.symbol));
        for (lane, symbol) in (rest.len()..).zip(last) {
            *symbol = symbols[lane % 4]?;
        }
        *reader = local;
        Some(())
    }
}
