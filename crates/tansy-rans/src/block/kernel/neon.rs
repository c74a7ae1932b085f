//! The NEON kernels: eight lanes a step, as two vectors of 32-bit states or one of 16-bit words.
//!
//! ```text
//! encode   lanes with state / 2^16 >= frequency write their low word, and drop it
//!          state = state / frequency * 4096 + state % frequency + start
//! decode   symbol, frequency, offset = slots[state % 4096]
//!          state = state / 4096 * frequency + offset; lanes under 4096 take a word
//! ```
//!
//! NEON has no gather, so each symbol takes one plain load from the tables that the portable
//! kernels use. Words move to and from the stream with one byte shuffle for all eight lanes.
#![allow(unsafe_code)]

use core::{arch::aarch64::*, array};

use bytemuck::{cast, pod_read_unaligned};
use tansy_bits::{Backend, InstructionSet};

#[cfg(feature = "alloc")]
use super::cells::{Cell, Found, Place};
use super::{
    rows::{Interval, Progress, UnknownSymbol, WINDOW},
    scalar::{decode_rows, encode_rows},
    slots::SlotTable,
};
use crate::block::{LOW, SLOTS};
use crate::shuffles::{WIDTH, Wide, join, shuffles, split};

/// Proof that the CPU runs these kernels.
#[derive(Clone, Copy)]
pub(super) struct Neon(());

impl Neon {
    #[inline]
    pub fn new(backend: Backend) -> Option<Self> {
        (backend.instruction_set() == InstructionSet::Neon).then_some(Self(()))
    }

    /// Encodes rows of `data`, last to first, for as long as `room` holds a window.
    pub fn encode<T: Copy>(
        self,
        interval_of: impl Fn(T) -> Interval,
        data: &[T],
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        let (steps, []) = states.as_chunks_mut() else { return Ok(Progress::default()) };
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe { encode(interval_of, data, steps, room) }
    }

    /// Decodes rows into `out` until it is full or `words` no longer fills a window.
    pub fn decode(
        self,
        slots: &SlotTable,
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        match states.as_chunks_mut() {
            // SAFETY: `self` proves that the CPU has NEON.
            (steps, []) => unsafe { decode(slots, out, steps, words) },
            _ => slots.decode_packed(out, states, words),
        }
    }

    /// Decodes one row of whole steps, each lane in the table of its context. Returns how many
    /// bytes of `window` that took.
    #[cfg(feature = "alloc")]
    #[inline]
    pub fn decode_in_contexts<C: Copy>(
        self,
        tables: (&[Cell], impl Fn(C) -> Place),
        contexts: &[C],
        steps: &mut [[u32; WIDTH]],
        window: &[u8; WINDOW],
        found: &mut Found,
    ) -> usize {
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe { decode_in_contexts(tables, contexts, steps, window, found) }
    }
}

/// The quotient and remainder of states that are under `frequency << 16`.
#[inline]
#[target_feature(enable = "neon")]
fn divide(low: uint16x8_t, high: uint16x8_t, frequency: uint16x8_t) -> (uint16x8_t, uint16x8_t) {
    let (states, divisors) = (join(low, high), join(frequency, vdupq_n_u16(0)));
    // Converting the state and dividing each round by at most 2^-24. Four more in the divisor's last
    // place are 2^-22 to 2^-21 of it, so an estimate under 2^16 is never over and at most one short.
    let (estimate, _) = split(array::from_fn(|half| {
        let divisor = vaddq_u32(cast(vcvtq_f32_u32(divisors[half])), vdupq_n_u32(4));
        vcvtq_u32_f32(vdivq_f32(vcvtq_f32_u32(states[half]), cast(divisor)))
    }));
    // What is left is under twice the frequency, so the high halves cancel.
    let left = vmlsq_u16(low, estimate, frequency);
    let is_short = vcgeq_u16(left, frequency);
    (vsubq_u16(estimate, is_short), vsubq_u16(left, vandq_u16(is_short, frequency)))
}

#[target_feature(enable = "neon")]
fn encode<T: Copy>(
    interval_of: impl Fn(T) -> Interval,
    data: &[T],
    steps: &mut [[u32; WIDTH]],
    room: &mut [u8],
) -> Result<Progress, UnknownSymbol> {
    let mut least_frequency = vdupq_n_u16(u16::MAX);
    let progress = encode_rows(data, WIDTH * steps.len(), room, |row, window| {
        let mut end = window.len();
        for (symbols, states) in row.as_chunks::<WIDTH>().0.iter().zip(&mut *steps).rev() {
            let (frequency, start) = split(cast(symbols.map(&interval_of)));
            least_frequency = vminq_u16(least_frequency, frequency);

            let (low, high) = split(cast(*states));
            let is_full = vcgeq_u16(high, frequency);
            let (shuffles, bytes) = shuffles(is_full);
            let words: [u8; 2 * WIDTH] = cast(vqtbl1q_u8(cast(low), cast(shuffles.pack)));
            window[end - words.len()..end].copy_from_slice(&words);
            end -= bytes;

            let (quotient, remainder) =
                divide(vbslq_u16(is_full, high, low), vbicq_u16(high, is_full), frequency);
            // The state is the quotient above 12 bits of slot.
            let low = vsliq_n_u16::<12>(vaddq_u16(start, remainder), quotient);
            *states = cast(join(low, vshrq_n_u16::<4>(quotient)));
        }
        window.len() - end
    });
    if vminvq_u16(least_frequency) == 0 { Err(UnknownSymbol) } else { Ok(progress) }
}

#[target_feature(enable = "neon")]
fn decode(table: &SlotTable, out: &mut [u8], steps: &mut [[u32; WIDTH]], words: &[u8]) -> Progress {
    decode_rows(out, WIDTH * steps.len(), words, |row, window| {
        let mut read = 0;
        for (symbols, states) in row.as_chunks_mut::<WIDTH>().0.iter_mut().zip(&mut *steps) {
            let entries: Wide = cast(states.map(|state| table.0[state as usize % SLOTS]));
            *symbols = cast(vmovn_u16(split(entries).0));

            let old: Wide = cast(*states);
            let shrunk: Wide = array::from_fn(|half| {
                let frequency = vandq_u32(vshrq_n_u32::<8>(entries[half]), vdupq_n_u32(0xFFF));
                let offset = vshrq_n_u32::<20>(entries[half]);
                vmlaq_u32(offset, vshrq_n_u32::<12>(old[half]), frequency)
            });
            *states = refill(shrunk, window, &mut read);
        }
        read
    })
}

/// ```text
/// for each 8 lanes:  index = place[context].first + (slot >> place[context].scale)
/// for each 8 lanes:  symbol, frequency, start = cells[index]
///                    state = (state >> 12) * frequency + slot - start, and refill
/// ```
///
/// Between the two passes the indices wait in memory, from where each is one load.
#[cfg(feature = "alloc")]
#[inline]
#[target_feature(enable = "neon")]
fn decode_in_contexts<C: Copy>(
    (cells, place_of): (&[Cell], impl Fn(C) -> Place),
    contexts: &[C],
    steps: &mut [[u32; WIDTH]],
    window: &[u8; WINDOW],
    found: &mut Found,
) -> usize {
    let last_cell = vdupq_n_u32(cells.len().checked_sub(1).expect("a context has cells") as u32);
    let slot_bits = vdupq_n_u32(SLOTS as u32 - 1);
    let contexts = &contexts.as_chunks::<WIDTH>().0[..steps.len()];
    let indices = &mut found.indices.as_chunks_mut::<WIDTH>().0[..steps.len()];
    for ((indices, states), contexts) in indices.iter_mut().zip(&*steps).zip(contexts) {
        let (places, states): (_, Wide) =
            (gather(|lane| place_of(contexts[lane]).0), cast(*states));
        *indices = cast::<Wide, _>(array::from_fn(|half| {
            let scale = vandq_u32(places[half], vdupq_n_u32(15));
            let slot = vshlq_u32(vandq_u32(states[half], slot_bits), vnegq_s32(cast(scale)));
            let first = vshlq_n_u32::<8>(vshrq_n_u32::<4>(places[half]));
            vminq_u32(vaddq_u32(first, slot), last_cell)
        }));
    }

    let (mut read, symbols) = (0, found.symbols.as_chunks_mut::<WIDTH>().0);
    for ((symbols, states), indices) in symbols.iter_mut().zip(steps).zip(&*indices) {
        // SAFETY: the loop above set each of these indices, to at most that of the last cell.
        let cell = gather(|lane| unsafe { cells.get_unchecked(indices[lane] as usize).0 });
        *symbols = cast(vmovn_u16(split(cell).0));
        let old: Wide = cast(*states);
        let shrunk = array::from_fn(|half| {
            let less_one = vandq_u32(vshrq_n_u32::<8>(cell[half]), slot_bits);
            let offset = vsubq_u32(vandq_u32(old[half], slot_bits), vshrq_n_u32::<20>(cell[half]));
            let quotient = vshrq_n_u32::<12>(old[half]);
            vmlaq_u32(vaddq_u32(offset, quotient), quotient, less_one)
        });
        *states = refill(shrunk, window, &mut read);
    }
    read
}

/// Eight loads into two vectors. Moves into a vector are scarce, so two entries share each.
#[cfg(feature = "alloc")]
#[inline(always)]
fn gather(entry: impl Fn(usize) -> u32) -> Wide {
    cast([0, 2, 4, 6].map(|lane| {
        let mut pair = u64::from(entry(lane)) | u64::from(entry(lane + 1)) << 32;
        // SAFETY: the template is empty. It keeps the compiler from rebuilding this as inserts.
        unsafe {
            core::arch::asm!("/* {0} */", inout(reg) pair, options(pure, nomem, nostack, preserves_flags))
        };
        pair
    }))
}

/// Gives a word to each lane that has fallen below the least state, from byte `read` on.
#[inline]
#[target_feature(enable = "neon")]
fn refill(shrunk: Wide, window: &[u8; WINDOW], read: &mut usize) -> [u32; WIDTH] {
    let (is_low, _) = split(shrunk.map(|half| vcltq_u32(half, vdupq_n_u32(LOW))));
    let (shuffles, bytes) = shuffles(is_low);
    let next = pod_read_unaligned(&window[*read..*read + 2 * WIDTH]);
    let dealt = cast(vqtbl1q_u8(next, cast(shuffles.deal)));
    *read += bytes;
    let (low, high) = split(shrunk);
    cast(join(vbslq_u16(is_low, dealt, low), vbslq_u16(is_low, low, high)))
}
