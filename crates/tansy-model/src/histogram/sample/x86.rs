//! Finding the bytes of a line that are in a set, with AVX2 or AVX-512.
//!
//! `vpshufb` looks up in 16 bytes, so the set is a 16 by 16 matrix of bits, in two tables:
//!
//! ```text
//! column = low[byte % 16] if byte < 128, else high[byte % 16]
//! member = column & 1 << (byte / 16 % 8)
//! ```
//!
//! An index with its top bit set gives zero, so the choice of table is an OR of two lookups, the
//! second with that bit flipped.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

use super::Line;

/// `1 << (row % 8)` for each row of the matrix.
const ROW_BITS: [[u8; 8]; 2] = [[1, 2, 4, 8, 16, 32, 64, 128]; 2];

/// Proof that the CPU runs one of these kernels.
#[derive(Clone, Copy)]
pub(super) struct X86 {
    has_avx512: bool,
}

impl X86 {
    pub fn new(backend: Backend) -> Option<Self> {
        let has_avx512 = backend.instruction_set() == InstructionSet::Avx512;
        (has_avx512 || backend.instruction_set() == InstructionSet::Avx2)
            .then_some(Self { has_avx512 })
    }

    pub fn count_missing(self, missing: &[u8; 256], lines: &[Line], counts: &mut [u64; 256]) {
        let rows: &[[u128; 8]; 2] = &cast(*missing);
        let tables = rows.map(|rows| rows.iter().rfold(0, |table, row| table << 1 | row));
        // SAFETY: `self` proves that the CPU has the features.
        unsafe {
            match self.has_avx512 {
                true => count_avx512(cast(tables), lines, counts),
                false => count_avx2(cast(tables), lines, counts),
            }
        }
    }
}

#[target_feature(enable = "avx2,bmi1")]
fn count_avx2([low, high]: [__m128i; 2], lines: &[Line], counts: &mut [u64; 256]) {
    let [low, high, row_bits] = [low, high, cast(ROW_BITS)].map(|t| _mm256_broadcastsi128_si256(t));
    let members = |bytes: __m256i| {
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let column =
            _mm256_or_si256(_mm256_shuffle_epi8(low, bytes), _mm256_shuffle_epi8(high, flipped));
        let row = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
        let bit = _mm256_shuffle_epi8(row_bits, row);
        let is_member = _mm256_cmpeq_epi8(_mm256_and_si256(column, bit), bit);
        u64::from(_mm256_movemask_epi8(is_member) as u32)
    };
    for line in lines {
        let [first, second] = cast(*line);
        count_marked(line, members(first) | members(second) << 32, counts);
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,bmi1")]
fn count_avx512([low, high]: [__m128i; 2], lines: &[Line], counts: &mut [u64; 256]) {
    let [low, high, row_bits] = [low, high, cast(ROW_BITS)].map(|t| _mm512_broadcast_i32x4(t));
    for line in lines {
        let bytes = cast(*line);
        let flipped = _mm512_xor_si512(bytes, _mm512_set1_epi8(i8::MIN));
        let column =
            _mm512_or_si512(_mm512_shuffle_epi8(low, bytes), _mm512_shuffle_epi8(high, flipped));
        // `row_bits` repeats every 8 bytes, so what the shift leaves above the row does no harm.
        let bit = _mm512_permutexvar_epi8(_mm512_srli_epi16::<4>(bytes), row_bits);
        count_marked(line, _mm512_test_epi8_mask(column, bit), counts);
    }
}

#[inline(always)]
fn count_marked(line: &Line, mut marks: u64, counts: &mut [u64; 256]) {
    while marks != 0 {
        counts[usize::from(line[marks.trailing_zeros() as usize])] += 1;
        marks &= marks - 1;
    }
}
