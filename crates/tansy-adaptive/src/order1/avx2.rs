//! The two parts of a table that the compiler does not put on vectors by itself.
//!
//! A row is searched by comparing its 16 starts with the slot at once, and counting the matches.
//! AVX2 cannot compare unsigned numbers, but `start <= slot` is `min(start, slot) == start`.
//!
//! The running sum takes eight shares at a time:
//!
//! ```text
//! for each vector of 8 shares:
//!     sums   = the running sum within the vector, in three steps that each double its reach
//!     starts = (before + sums - shares) >> 16
//!     before = before + the last of sums
//! ```
//!
//! Only the last addition waits for the vector before, so the others overlap.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline(always)]
    pub fn of(backend: Backend) -> Option<Self> {
        matches!(backend.instruction_set(), InstructionSet::Avx2 | InstructionSet::Avx512)
            .then_some(Self(()))
    }

    #[inline(always)]
    pub fn round_running_sum(self, shares: &[u32; 256], starts: &mut [u16; 256]) {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { round_running_sum(shares, starts) }
    }

    #[inline(always)]
    pub fn reached(self, starts: &[u16; 16], slot: u16) -> usize {
        // SAFETY: likewise.
        unsafe { reached(starts, slot) }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn reached(starts: &[u16; 16], slot: u16) -> usize {
    let starts: __m256i = cast(*starts);
    let is_reached =
        _mm256_cmpeq_epi16(_mm256_min_epu16(starts, _mm256_set1_epi16(slot as i16)), starts);
    _mm256_movemask_epi8(is_reached).count_ones() as usize / 2
}

#[inline]
#[target_feature(enable = "avx2")]
fn round_running_sum(shares: &[u32; 256], starts: &mut [u16; 256]) {
    let mut before = _mm256_setzero_si256();
    let mut starts_of = |shares: [u32; 8]| {
        let shares: __m256i = cast(shares);
        let pairs = _mm256_add_epi32(shares, _mm256_slli_epi64::<32>(shares));
        let fours =
            _mm256_add_epi32(pairs, _mm256_slli_si256::<8>(_mm256_shuffle_epi32::<0x55>(pairs)));
        // Each half's total, in all of that half. Swapped and added, they give the vector's.
        let totals = _mm256_shuffle_epi32::<0xff>(fours);
        let swapped = _mm256_permute2x128_si256::<1>(totals, totals);
        let low_total = _mm256_blend_epi32::<0xf0>(_mm256_setzero_si256(), swapped);
        let within = _mm256_add_epi32(_mm256_sub_epi32(fours, shares), low_total);
        let sums = _mm256_add_epi32(before, within);
        before = _mm256_add_epi32(before, _mm256_add_epi32(totals, swapped));
        _mm256_srli_epi32::<16>(sums)
    };
    let pairs = shares.as_chunks::<8>().0.as_chunks::<2>().0;
    for (starts, &[low, high]) in starts.as_chunks_mut::<16>().0.iter_mut().zip(pairs) {
        // Packing works within each half, so the middle quarters come out swapped.
        let packed = _mm256_packus_epi32(starts_of(low), starts_of(high));
        *starts = cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(packed));
    }
}
