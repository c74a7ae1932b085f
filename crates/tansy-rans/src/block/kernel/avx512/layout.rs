//! How states and tables lie in vectors.
//!
//! ```text
//! state * 16   | quotient, 16 bits | slot, 12 bits | 4 spare |     two vectors for 32 lanes
//! entry[i]     = planes[0][i] + 256 * planes[1][i]
//! ```
//!
//! A state is under 2^28, so times 16 it fills 32 bits and parts exactly between quotient and slot.
//! A byte lookup serves 64 lanes where a word lookup serves 32 from half the entries, so words are
//! looked up a plane at a time and then unpacked.
#![deny(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::cast;

/// One byte of each of 256 entries.
pub(super) type Plane = [__m512i; 4];
/// The low and the high bytes of 256 16-bit entries.
pub(super) type Planes = [Plane; 2];

/// The halves of 32 states.
#[derive(Clone, Copy)]
pub(super) struct States {
    pub quotient: __m512i,
    pub slot: __m512i,
}

/// Unpacking a vector of bytes into two of words takes eight bytes for each in turn. This is the
/// lane that byte `i` belongs to, if the two are to be lanes 0 to 31 and 32 to 63.
pub(super) const fn lane_of(i: usize) -> usize {
    i / 16 * 8 + i % 8 + i / 8 % 2 * 32
}

avx512! {
    /// Sets the 64 entries of one `quarter` of the planes.
    #[inline]
    pub(super) fn set_entries(planes: &mut Planes, quarter: usize, [a, b]: [__m512i; 2]) {
        planes[0][quarter] = _mm512_permutex2var_epi8(a, bytes!(|i| 2 * i), b);
        planes[1][quarter] = _mm512_permutex2var_epi8(a, bytes!(|i| 2 * i + 1), b);
    }

    /// Looks up 64 bytes among the first `ENTRIES` of a plane.
    #[inline]
    pub(super) fn look_up<const ENTRIES: usize>(plane: &Plane, index: __m512i) -> __m512i {
        match ENTRIES {
            64 => _mm512_permutexvar_epi8(index, plane[0]),
            128 => _mm512_permutex2var_epi8(plane[0], index, plane[1]),
            _ => {
                // Each lookup replaces the indices of its own half, and leaves the others.
                let is_high = _mm512_movepi8_mask(index);
                let low = _mm512_mask2_permutex2var_epi8(plane[0], index, !is_high, plane[1]);
                _mm512_mask2_permutex2var_epi8(plane[2], low, is_high, plane[3])
            }
        ,
        }
    }

    /// Looks up 64 words. `index` is in the order of [`lane_of`], and the result in lane order.
    #[inline]
    pub(super) fn look_up_words<const ENTRIES: usize>(planes: &Planes, index: __m512i) -> [__m512i; 2] {
        let [low, high] = both!(|byte| look_up::<ENTRIES>(&planes[byte], index));
        [_mm512_unpacklo_epi8(low, high), _mm512_unpackhi_epi8(low, high)]
    }

    /// The 32-bit numbers whose halves are `low` and `high`, in order.
    #[inline]
    pub(super) fn join_halves(low: __m512i, high: __m512i) -> [__m512i; 2] {
        let first = bytes!(|i| i / 4 * 2 + i % 2 + i / 2 % 2 * 64);
        let second = _mm512_add_epi8(first, _mm512_set1_epi8(32));
        [_mm512_permutex2var_epi8(low, first, high), _mm512_permutex2var_epi8(low, second, high)]
    }

    /// Lanes beyond the `states` get zeros.
    #[inline]
    pub(super) fn load_states<const GROUPS: usize>(states: &[u32]) -> [[States; 2]; GROUPS] {
        let zero = _mm512_setzero_si512();
        let vector = |i: usize| match states.as_chunks::<16>().0.get(i) {
            Some(&lanes) => _mm512_slli_epi32::<4>(cast(lanes)),
            None => zero,
        };
        let mut groups = [[States { quotient: zero, slot: zero }; 2]; GROUPS];
        for (i, halves) in groups.as_flattened_mut().iter_mut().enumerate() {
            let (a, b) = (vector(2 * i), vector(2 * i + 1));
            halves.slot = _mm512_permutex2var_epi8(a, bytes!(|i| i / 2 * 4 + i % 2), b);
            halves.quotient = _mm512_permutex2var_epi8(a, bytes!(|i| i / 2 * 4 + i % 2 + 2), b);
        }
        groups
    }

    #[inline]
    pub(super) fn store_states<const GROUPS: usize>(groups: [[States; 2]; GROUPS], states: &mut [u32]) {
        let vectors = states.as_chunks_mut::<16>().0;
        for (i, halves) in groups.as_flattened().iter().enumerate() {
            let joined = join_halves(halves.slot, halves.quotient);
            both!(|k| if let Some(lanes) = vectors.get_mut(2 * i + k) {
                *lanes = cast(_mm512_srli_epi32::<4>(joined[k]));
            });
        }
    }
}
