//! Tables small enough for vector registers: none has more than 256 entries.
//!
//! The decoder needs a slot's symbol, but 4096 entries do not fit. So a bit marks each slot where a
//! symbol starts, and the marks up to a slot give its symbol's *rank*:
//!
//! ```text
//! bucket = slot / 16
//! rank   = before[bucket] + the marks of the bucket's slots up to slot % 16
//! ```
#![deny(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::{Zeroable, cast, must_cast_ref};
use tansy_model::Frequencies;

use super::layout::{Plane, Planes, States, join_halves, lane_of, look_up, set_entries};
use crate::block::{
    PRECISION,
    kernel::{rows::Interval, scalar::Slot},
};

/// What the encoder needs for each byte value.
#[derive(Clone, Zeroable)]
pub(super) struct BySymbol {
    pub frequency: Planes,
    /// In the four spare bits: the shift that brings the frequency's top bit to bit 15.
    pub start: Planes,
    /// `(2^32 - 1) / shifted frequency - 2^16`.
    pub reciprocal: Planes,
    /// One more than the highest symbol.
    pub span: usize,
}

/// What the decoder needs for each symbol that occurs, and how it finds which.
///
/// A symbol's *rank* is its place among those that occur. A bitmap marks the slots where a symbol
/// starts, so a slot's rank is the number of marks up to it, less one: a stored count for its
/// *bucket* of 16 slots, plus a popcount inside the bucket.
#[derive(Clone, Zeroable)]
pub(super) struct ByRank {
    /// By bucket: a bit for each slot where a symbol starts.
    marks: Planes,
    /// Whether symbols start only at even slots. The high marks are then folded into the odd bits
    /// of the low ones, which saves a lookup.
    pub is_coarse: bool,
    /// By bucket: the rank of the last symbol that starts before it, modulo 256.
    before: Plane,
    pub frequency: Planes,
    pub start: Planes,
    pub symbol: Plane,
    /// How many symbols occur.
    pub len: usize,
    /// The 16-bit entries whole, for scalar code.
    plain: Plain,
}

/// The arrays by rank have room for a vector past their last entry.
#[derive(Clone, Zeroable)]
struct Plain {
    marks: [u16; 256],
    frequency: [u16; 256 + 32],
    start: [u16; 256 + 32],
}

/// A bit for each slot of a bucket up to number `i`, modulo 16.
const fn up_to(i: usize) -> u32 {
    (2 << (i % 16)) - 1
}

impl BySymbol {
    avx512! {
        pub fn fill(&mut self, frequencies: &Frequencies, intervals: &mut [Interval; 256]) {
            self.span = frequencies.as_slice().len();
            let (frequency, start) = scaled(frequencies);
            for (i, intervals) in intervals.as_chunks_mut::<32>().0.iter_mut().enumerate() {
                let plain = [frequency[i], start[i]];
                let [frequency, start] = both!(|k| _mm512_srli_epi16::<4>(plain[k]));
                *intervals = cast(join_halves(frequency, start));
            }
            for quarter in 0..self.span.div_ceil(64).next_power_of_two() {
                let divisors = both!(|i| divisor(frequency[2 * quarter + i]));
                let start = both!(|i| _mm512_or_si512(start[2 * quarter + i], divisors[i].0));
                set_entries(&mut self.frequency, quarter, both!(|i| frequency[2 * quarter + i]));
                set_entries(&mut self.start, quarter, start);
                set_entries(&mut self.reciprocal, quarter, both!(|i| divisors[i].1));
            }
        }
    }
}

impl ByRank {
    avx512! {
        pub fn fill(&mut self, frequencies: &Frequencies) {
            let (frequency, start) = scaled(frequencies);
            let (mut symbols, mut len) = ([0u8; 256 + 32], 0);
            for i in 0..frequencies.as_slice().len().div_ceil(32) {
                let occurs = _mm512_test_epi16_mask(frequency[i], frequency[i]);
                let pack = |entries| cast::<_, [u16; 32]>(_mm512_mask_compress_epi16(entries, occurs, entries));
                self.plain.frequency[len..][..32].copy_from_slice(&pack(frequency[i]));
                self.plain.start[len..][..32].copy_from_slice(&pack(start[i]));
                let all = _mm256_add_epi8(_mm512_castsi512_si256(bytes!(|i| i)), _mm256_set1_epi8((32 * i) as i8));
                let packed: [u8; 32] = cast(_mm256_mask_compress_epi8(all, occurs, all));
                symbols[len..][..32].copy_from_slice(&packed);
                len += occurs.count_ones() as usize;
            }
            self.len = len;
            self.is_coarse = frequencies.precision() < PRECISION;

            let mut marks = [0u32; 128];
            for &start in &self.plain.start[..len] {
                marks[usize::from(start) / 512] |= 1 << (start / 16 % 32);
            }
            self.plain.marks = cast(marks);
            let mut rank = _mm512_set1_epi16(-1);
            for quarter in 0..4 {
                let vectors = |all: &[u16]| both!(|i| cast(all.as_chunks::<32>().0[2 * quarter + i]));
                let marks = vectors(&self.plain.marks);
                let [a, b] = both!(|i| sums_before(_mm512_popcnt_epi16(marks[i]), &mut rank));
                self.before[quarter] = _mm512_permutex2var_epi8(a, bytes!(|i| 2 * i), b);
                self.symbol[quarter] = cast(symbols.as_chunks::<64>().0[quarter]);
                set_entries(&mut self.marks, quarter, marks);
                if self.is_coarse {
                    let [low, high] = both!(|byte| self.marks[byte][quarter]);
                    self.marks[0][quarter] = _mm512_or_si512(low, _mm512_add_epi8(high, high));
                }
                set_entries(&mut self.frequency, quarter, vectors(&self.plain.frequency));
                set_entries(&mut self.start, quarter, vectors(&self.plain.start));
            }
        }

        /// The rank of each lane's symbol, in the order of [`lane_of`].
        #[inline]
        pub fn ranks<const COARSE: bool>(&self, [a, b]: &[States; 2]) -> __m512i {
            let bucket = _mm512_permutex2var_epi8(a.slot, bytes!(|i| 2 * lane_of(i) + 1), b.slot);
            let within = _mm512_permutex2var_epi8(a.slot, bytes!(|i| 2 * lane_of(i)), b.slot);
            let within = _mm512_srli_epi16::<4>(within);
            let count = |byte: usize, so_far| _mm512_popcnt_epi8(_mm512_and_si512(
                look_up::<256>(&self.marks[byte], bucket),
                _mm512_permutexvar_epi8(within, so_far),
            ));
            let before = look_up::<256>(&self.before, bucket);
            if COARSE {
                return _mm512_add_epi8(before, count(0, bytes!(|i| up_to(i) & 0x55 | up_to(i) >> 7 & 0xAA)));
            }
            let [low, high] = [count(0, bytes!(|i| up_to(i))), count(1, bytes!(|i| up_to(i) >> 8))];
            _mm512_add_epi8(_mm512_add_epi8(before, low), high)
        }
    }

    /// What [`ranks`](Self::ranks) and the lookups after it do, for one lane.
    #[inline(always)]
    pub fn look_up(&self, slot: usize) -> Slot {
        let byte = |plane: &Plane, index: usize| must_cast_ref::<_, [u8; 256]>(plane)[index];
        let marks_so_far = u32::from(self.plain.marks[slot / 16]) << (31 - slot % 16);
        let rank = usize::from(
            byte(&self.before, slot / 16).wrapping_add(marks_so_far.count_ones() as u8),
        );
        Slot {
            symbol: byte(&self.symbol, rank),
            frequency: u32::from(self.plain.frequency[rank] / 16),
            offset: slot as u32 - u32::from(self.plain.start[rank] / 16),
        }
    }
}

avx512! {
    /// Every byte value's frequency and start, at the coder's precision and times 16.
    #[inline]
    fn scaled(frequencies: &Frequencies) -> ([__m512i; 8], [__m512i; 8]) {
        let shift = _mm_cvtsi32_si128(16 - frequencies.precision() as i32);
        let mut frequency: [__m512i; 8] = cast(*frequencies.as_array());
        let (mut start, mut sum) = (frequency, _mm512_setzero_si512());
        for (frequency, start) in frequency.iter_mut().zip(&mut start) {
            *frequency = _mm512_sll_epi16(*frequency, shift);
            *start = sums_before(*frequency, &mut sum);
        }
        (frequency, start)
    }

    /// For each word, `total` plus the words before it. Then adds them all to `total`.
    #[inline]
    fn sums_before(words: __m512i, total: &mut __m512i) -> __m512i {
        let mut sums = words;
        for distance in [1, 2, 4, 8, 16] {
            let earlier = _mm512_sub_epi8(bytes!(|i| i), _mm512_set1_epi8(2 * distance));
            let earlier = _mm512_maskz_permutexvar_epi8(u64::MAX << (2 * distance), earlier, sums);
            sums = _mm512_add_epi16(sums, earlier);
        }
        let before = _mm512_add_epi16(*total, _mm512_sub_epi16(sums, words));
        *total = _mm512_add_epi16(*total, _mm512_permutexvar_epi16(_mm512_set1_epi16(31), sums));
        before
    }

    /// The shift and the reciprocal that [`BySymbol`] holds for each frequency.
    #[inline]
    fn divisor(frequency: __m512i) -> (__m512i, __m512i) {
        const DOWN: i32 = _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC;
        // In the high half of 32 bits, a frequency has the same leading zeros.
        let wide = join_halves(_mm512_setzero_si512(), frequency);
        let shift = both!(|i| _mm512_lzcnt_epi32(wide[i]));
        let reciprocal = both!(|i| {
            let shifted = _mm512_cvtepu32_ps(_mm512_sllv_epi32(wide[i], shift[i]));
            let ratio = _mm512_div_round_ps::<DOWN>(_mm512_set1_ps((1u64 << 48) as f32), shifted);
            _mm512_min_epu32(_mm512_cvttps_epi32(ratio), _mm512_set1_epi32(0x1_FFFF))
        });
        let low_halves = |[a, b]: [__m512i; 2]| _mm512_permutex2var_epi8(a, bytes!(|i| i / 2 * 4 + i % 2), b);
        (_mm512_and_si512(low_halves(shift), _mm512_set1_epi16(15)), low_halves(reciprocal))
    }
}
