//! The steps on 16 lanes with AVX-512: as [with AVX2](super::avx2), but the cells are gathered, and
//! words are packed and dealt by one instruction each.
//!
//! ```text
//! encode   compress the low words of the full states into the stream
//!          state += start + state / frequency * (2^16 - frequency)
//! decode   state = state / 2^16 * frequency + slot - start
//!          expand the next words into the states under 2^16
//! ```
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::must_cast as cast;
use tansy_bits::{Backend, InstructionSet};

use super::rows::Vector;
use crate::latents::tables::{CELLS, Cell, Interval};

const LANES: usize = 16;

/// Proof that the CPU runs these kernels.
#[derive(Clone, Copy)]
pub(super) struct Avx512(());

impl Avx512 {
    pub(super) fn new(backend: Backend) -> Option<Self> {
        (backend.instruction_set() == InstructionSet::Avx512).then_some(Self(()))
    }
}

impl Vector<LANES> for Avx512 {
    #[inline(always)]
    fn encode(
        self,
        intervals: &[Interval; LANES],
        states: &mut [u32; LANES],
        room: &mut [u16; LANES],
    ) -> usize {
        // SAFETY: `self` proves that the CPU has these instructions.
        unsafe {
            let (intervals, state): (__m512i, __m512i) = (cast(*intervals), cast(*states));
            let frequency = _mm512_srli_epi32::<16>(intervals);
            let high = _mm512_srli_epi32::<16>(state);
            let is_full = _mm512_cmpge_epu32_mask(high, frequency);
            let written = is_full.count_ones();
            let packed = _mm256_maskz_compress_epi16(is_full, _mm512_cvtepi32_epi16(state));
            *room = cast(_mm256_maskz_expand_epi16((0xFFFF_0000u32 >> written) as u16, packed));

            let state = _mm512_mask_mov_epi32(state, is_full, high);
            let ratio = _mm512_div_ps(_mm512_cvtepu32_ps(state), _mm512_cvtepi32_ps(frequency));
            let nearest = _mm512_cvtps_epi32(ratio);
            let rest = _mm512_sub_epi32(state, _mm512_mullo_epi32(nearest, frequency));
            let quotient = _mm512_add_epi32(nearest, _mm512_srai_epi32::<31>(rest));
            let start = _mm512_and_si512(intervals, _mm512_set1_epi32(0xFFFF));
            let gain = _mm512_mullo_epi32(
                quotient,
                _mm512_sub_epi32(_mm512_set1_epi32(1 << 16), frequency),
            );
            *states = cast(_mm512_add_epi32(_mm512_add_epi32(state, start), gain));
            written as usize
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
        let last = cells.len().checked_sub(1).expect("a set has a table");
        // SAFETY: `self` proves that the CPU has these instructions. No table past the last is
        // named, and a state's byte names one of a table's 256 cells, of 8 bytes each.
        unsafe {
            let (state, low) = (cast(*states), _mm512_set1_epi32(0xFFFF));
            let tables = _mm512_min_epu32(
                _mm512_cvtepu16_epi32(cast(*indexes)),
                _mm512_set1_epi32(last as i32),
            );
            let slot = _mm512_and_si512(state, low);
            let places =
                _mm512_or_si512(_mm512_slli_epi32::<8>(tables), _mm512_srli_epi32::<8>(slot));
            let first =
                _mm512_i32gather_epi64::<8>(_mm512_castsi512_si256(places), cells.as_ptr().cast());
            let second = _mm512_i32gather_epi64::<8>(
                _mm512_extracti64x4_epi64::<1>(places),
                cells.as_ptr().cast(),
            );
            let evens =
                _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let found = _mm512_permutex2var_epi32(first, evens, second);
            *intervals = cast(found);
            *symbols = cast(_mm512_permutex2var_epi32(
                first,
                _mm512_or_si512(evens, _mm512_set1_epi32(1)),
                second,
            ));
            let within = _mm512_sub_epi32(slot, _mm512_and_si512(found, low));
            _mm512_cmpge_epu32_mask(within, _mm512_srli_epi32::<16>(found)).into()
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
            let (intervals, state): (__m512i, __m512i) = (cast(*intervals), cast(*states));
            let low = _mm512_set1_epi32(0xFFFF);
            let within = _mm512_and_si512(_mm512_sub_epi32(state, intervals), low);
            let product = _mm512_mullo_epi32(
                _mm512_srli_epi32::<16>(state),
                _mm512_srli_epi32::<16>(intervals),
            );
            let state = _mm512_add_epi32(product, within);
            let wants = _mm512_cmple_epu32_mask(state, low);
            let dealt = _mm512_maskz_expand_epi32(wants, _mm512_cvtepu16_epi32(cast(*words)));
            *states =
                cast(_mm512_mask_or_epi32(state, wants, _mm512_slli_epi32::<16>(state), dealt));
            wants.count_ones() as usize
        }
    }
}
