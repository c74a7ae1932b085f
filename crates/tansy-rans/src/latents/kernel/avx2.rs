//! The steps on 8 lanes with AVX2.
//!
//! ```text
//! encode   pack the low words of the full states by a shuffle that their mask names
//!          quotient = state / frequency in floats, rounded to nearest; one less if that is too much
//!          state += start + quotient * (2^16 - frequency)
//! decode   state = state / 2^16 * frequency + slot - start
//!          deal the next words to the states under 2^16, by a shuffle that their mask names
//! ```
//!
//! The quotient is under 2^16 and a float has 24 bits, so the division is off by less than 1/64.
//! Rounding to nearest thus gives the quotient or one more, never one less.
//!
//! Cells are loaded one by one: the gather instruction is no faster on AMD, and far slower on Intel
//! parts with the Downfall fix.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::must_cast as cast;
use tansy_bits::{Backend, InstructionSet};

use super::rows::{Vector, cell};
use crate::latents::tables::{CELLS, Cell, Interval};
use crate::shuffles::{DEAL, PACK};

const LANES: usize = 8;

/// Proof that the CPU runs these kernels.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn new(backend: Backend) -> Option<Self> {
        matches!(backend.instruction_set(), InstructionSet::Avx2 | InstructionSet::Avx512)
            .then_some(Self(()))
    }
}

impl Vector<LANES> for Avx2 {
    #[inline(always)]
    fn encode(
        self,
        intervals: &[Interval; LANES],
        states: &mut [u32; LANES],
        room: &mut [u16; LANES],
    ) -> usize {
        // SAFETY: `self` proves that the CPU has these instructions.
        unsafe {
            let (intervals, state): (__m256i, __m256i) = (cast(*intervals), cast(*states));
            let (frequency, low) = (_mm256_srli_epi32::<16>(intervals), _mm256_set1_epi32(0xFFFF));
            let high = _mm256_srli_epi32::<16>(state);
            let keeps = _mm256_cmpgt_epi32(frequency, high);
            let mask = _mm256_movemask_ps(cast(keeps)) as usize % 256;
            let words = _mm256_and_si256(state, low);
            let words = _mm_packus_epi32(
                _mm256_castsi256_si128(words),
                _mm256_extracti128_si256::<1>(words),
            );
            *room = cast(_mm_shuffle_epi8(words, cast(PACK.0[mask])));

            let state = _mm256_blendv_epi8(high, state, keeps);
            // Only signed numbers can be converted, so the halves go apart.
            let top = _mm256_mul_ps(
                _mm256_cvtepi32_ps(_mm256_srli_epi32::<16>(state)),
                _mm256_set1_ps(65536.0),
            );
            let whole = _mm256_add_ps(top, _mm256_cvtepi32_ps(_mm256_and_si256(state, low)));
            let nearest = _mm256_cvtps_epi32(_mm256_div_ps(whole, _mm256_cvtepi32_ps(frequency)));
            let rest = _mm256_sub_epi32(state, _mm256_mullo_epi32(nearest, frequency));
            let quotient = _mm256_add_epi32(nearest, _mm256_srai_epi32::<31>(rest));
            let gain = _mm256_mullo_epi32(
                quotient,
                _mm256_sub_epi32(_mm256_set1_epi32(1 << 16), frequency),
            );
            *states = cast(_mm256_add_epi32(
                _mm256_add_epi32(state, _mm256_and_si256(intervals, low)),
                gain,
            ));
            LANES - mask.count_ones() as usize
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
        // SAFETY: `self` proves that the CPU has these instructions.
        unsafe {
            let load =
                |lane: usize| _mm_cvtsi64_si128(cast(*cell(cells, indexes[lane], states[lane])));
            let pair = |lane| _mm_unpacklo_epi64(load(lane), load(lane + 1));
            let (first, second) = (
                cast(_mm256_setr_m128i(pair(0), pair(4))),
                cast(_mm256_setr_m128i(pair(2), pair(6))),
            );
            let found = cast(_mm256_shuffle_ps::<0b1000_1000>(first, second));
            (*intervals, *symbols) =
                (cast(found), cast(_mm256_shuffle_ps::<0b1101_1101>(first, second)));
            let within =
                _mm256_and_si256(_mm256_sub_epi32(cast(*states), found), _mm256_set1_epi32(0xFFFF));
            let hits = _mm256_cmpgt_epi32(_mm256_srli_epi32::<16>(found), within);
            !_mm256_movemask_ps(cast(hits)) as u8 as u64
        }
    }

    #[inline(always)]
    fn decode(
        self,
        intervals: &[Interval; LANES],
        states: &mut [u32; LANES],
        words: &[[u8; 2]; LANES],
    ) -> usize {
        // SAFETY: `self` proves that the CPU has these instructions.
        unsafe {
            let (intervals, state): (__m256i, __m256i) = (cast(*intervals), cast(*states));
            let within =
                _mm256_and_si256(_mm256_sub_epi32(state, intervals), _mm256_set1_epi32(0xFFFF));
            let product = _mm256_mullo_epi32(
                _mm256_srli_epi32::<16>(state),
                _mm256_srli_epi32::<16>(intervals),
            );
            let state = _mm256_add_epi32(product, within);
            let wants = _mm256_cmpeq_epi32(_mm256_srli_epi32::<16>(state), _mm256_setzero_si256());
            let mask = _mm256_movemask_ps(cast(wants)) as usize % 256;
            let dealt =
                _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(*words)), cast(DEAL.0[mask]));
            let shifted = _mm256_sllv_epi32(state, _mm256_and_si256(wants, _mm256_set1_epi32(16)));
            *states = cast(_mm256_or_si256(shifted, dealt));
            mask.count_ones() as usize
        }
    }
}
