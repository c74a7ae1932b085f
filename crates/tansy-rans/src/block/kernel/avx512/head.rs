//! Reading the lanes' states from the head of a stream, 16 at a time.
//!
//! ```text
//! width = exponent + 12                                   four bits of the stream for each lane
//! start = the running sum of the widths before the lane
//! state = 2^width + the `width` bits from `start` on
//! ```
#![deny(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::cast;
use tansy_bits::BitReader;

use crate::block::PRECISION;

avx512! {
    /// Reads states for as long as a whole vector of input is left, and returns how many.
    pub(super) fn read_states(
        exponents: &mut BitReader,
        mantissas: &mut BitReader,
        states: &mut [u32],
    ) -> usize {
        let (zero, one) = (_mm512_setzero_si512(), _mm512_set1_epi32(1));
        let (mut position, mut done) = (mantissas.bit_position() as usize, 0);
        for lanes in states.as_chunks_mut::<16>().0 {
            let rest = mantissas.input().get(position / 8..);
            let Some(&bytes) = rest.and_then(<[u8]>::first_chunk::<64>) else { break };
            let nibbles = exponents.read(32) | exponents.read(32) << 32;
            let spread = _mm512_multishift_epi64_epi8(bytes!(|i| i), _mm512_set1_epi64(nibbles as i64));
            let width = _mm512_add_epi32(
                _mm512_and_si512(spread, _mm512_set1_epi32(15)),
                _mm512_set1_epi32(PRECISION as i32),
            );

            // A running sum of the widths tells where each field ends: within 7 + 16 · 27 bits.
            let mut end = _mm512_add_epi32(width, _mm512_alignr_epi32::<15>(width, zero));
            end = _mm512_add_epi32(end, _mm512_alignr_epi32::<14>(end, zero));
            end = _mm512_add_epi32(end, _mm512_alignr_epi32::<12>(end, zero));
            end = _mm512_add_epi32(end, _mm512_alignr_epi32::<8>(end, zero));
            let start = _mm512_add_epi32(_mm512_sub_epi32(end, width), _mm512_set1_epi32(position as i32 & 7));

            let index = _mm512_srli_epi32::<5>(start);
            let low = _mm512_permutexvar_epi32(index, cast(bytes));
            let high = _mm512_permutexvar_epi32(_mm512_add_epi32(index, one), cast(bytes));
            let top_bit = _mm512_sllv_epi32(one, width);
            let mantissa = _mm512_and_si512(_mm512_shrdv_epi32(low, high, start), _mm512_sub_epi32(top_bit, one));
            *lanes = cast(_mm512_or_si512(top_bit, mantissa));
            position += cast::<_, [u32; 16]>(end)[15] as usize;
            done += 16;
        }
        mantissas.skip(position as u64 - mantissas.bit_position());
        done
    }
}
