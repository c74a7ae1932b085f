//! The steps on 8 lanes with NEON: as with AVX2, but a state's two halves are kept apart where 16
//! bits do, so that one instruction serves all eight.
//!
//! ```text
//! encode   pack the low halves of the full states by a shuffle that their mask names
//!          quotient = state / frequency in floats, rounded to nearest; one less if that is too much
//!          the high half is the quotient, and the low half is start + the remainder
//! decode   state = high half * frequency + low half - start
//!          deal the next words to the states whose high half is 0, and move their low half up
//! ```
//!
//! The quotient is under 2^16 and a float has 24 bits, so rounding to nearest is never too little.
#![allow(unsafe_code)]

use core::{arch::aarch64::*, array};

use bytemuck::must_cast as cast;
use tansy_bits::{Backend, InstructionSet};

use super::rows::{Vector, cell};
use crate::latents::tables::{CELLS, Cell, Interval};
use crate::shuffles::{WIDTH as LANES, Wide, join, shuffles, split};

/// Proof that the CPU runs these kernels.
#[derive(Clone, Copy)]
pub(super) struct Neon(());

impl Neon {
    pub(super) fn new(backend: Backend) -> Option<Self> {
        (backend.instruction_set() == InstructionSet::Neon).then_some(Self(()))
    }
}

impl Vector<LANES> for Neon {
    #[inline(always)]
    fn encode(
        self,
        intervals: &[Interval; LANES],
        states: &mut [u32; LANES],
        room: &mut [u16; LANES],
    ) -> usize {
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe {
            let ((start, frequency), (low, high)) = (split(cast(*intervals)), split(cast(*states)));
            let is_full = vcgeq_u16(high, frequency);
            let (shuffles, bytes) = shuffles(is_full);
            *room = cast(vqtbl1q_u8(cast(low), cast(shuffles.pack)));

            let low = vbslq_u16(is_full, high, low);
            let (kept, divisors) =
                (join(low, vbicq_u16(high, is_full)), join(frequency, vdupq_n_u16(0)));
            let (quotient, _) = split(array::from_fn(|half| {
                let nearest = vcvtnq_u32_f32(vdivq_f32(
                    vcvtq_f32_u32(kept[half]),
                    vcvtq_f32_u32(divisors[half]),
                ));
                let rest = vmlsq_u32(kept[half], nearest, divisors[half]);
                cast(vsraq_n_s32::<31>(cast(nearest), cast(rest)))
            }));
            *states = cast(join(vaddq_u16(start, vmlsq_u16(low, quotient, frequency)), quotient));
            bytes / 2
        }
    }

    #[inline(always)]
    fn look_up(
        self,
        cells: &[[Cell; CELLS]],
        indexes: &[u16; LANES],
        states: &[u32; LANES],
        intervals: &mut [Interval; LANES],
        symbols: &mut [i32; LANES],
    ) -> u64 {
        let found: [Cell; LANES] = array::from_fn(|lane| *cell(cells, indexes[lane], states[lane]));
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe {
            let [a, b, c, d]: [uint32x4_t; 4] = cast(found);
            let found: Wide = [vuzp1q_u32(a, b), vuzp1q_u32(c, d)];
            (*intervals, *symbols) = (cast(found), cast([vuzp2q_u32(a, b), vuzp2q_u32(c, d)]));
            let ((start, frequency), (slot, _)) = (split(found), split(cast(*states)));
            let misses = vcgeq_u16(vsubq_u16(slot, start), frequency);
            vaddvq_u16(vandq_u16(misses, cast(array::from_fn::<u16, LANES, _>(|lane| 1 << lane))))
                .into()
        }
    }

    #[inline(always)]
    fn decode(
        self,
        intervals: &[Interval; LANES],
        states: &mut [u32; LANES],
        words: &[[u8; 2]; LANES],
    ) -> usize {
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe {
            let ((start, frequency), (slot, quotient)) =
                (split(cast(*intervals)), split(cast(*states)));
            let [first, second] = join(vsubq_u16(slot, start), vdupq_n_u16(0));
            let (low, high) = split([
                vmlal_u16(first, vget_low_u16(quotient), vget_low_u16(frequency)),
                vmlal_high_u16(second, quotient, frequency),
            ]);
            let wants = vceqzq_u16(high);
            let (shuffles, bytes) = shuffles(wants);
            let dealt = cast(vqtbl1q_u8(cast(*words), cast(shuffles.deal)));
            *states = cast(join(vbslq_u16(wants, dealt, low), vbslq_u16(wants, low, high)));
            bytes / 2
        }
    }
}
