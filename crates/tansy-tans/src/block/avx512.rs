//! The AVX-512 decoder for 64 lanes: sixteen 16-bit lanes a vector.
//!
//! ```text
//! count, symbol, base = cells[state]
//! start = the running sum of the counts before the lane
//! bits  = (words[start / 16] + 2^16 * words[start / 16 + 1]) >> start % 16
//! state = base + the low `count` of those bits
//! ```
//!
//! The vectors are of 256 bits, since a step starts only when all of its table loads are in. With
//! 32 lanes, too little else is ready meanwhile, and the AVX2 kernel is as fast.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};
use tansy_bits::{Backend, BitReader, InstructionSet, vectors::gather};

use super::{
    avx2::cell_at,
    tables::{DecodeTable, MAX_STATES, WIDEST},
};

/// Proof that the CPU has AVX-512 with VBMI and VBMI2.
#[derive(Clone, Copy)]
pub(super) struct Avx512(());

impl Avx512 {
    #[inline]
    pub fn new(backend: Backend) -> Option<Self> {
        (backend.instruction_set() == InstructionSet::Avx512).then_some(Self(()))
    }

    /// Decodes rows until the input is near its end, and returns how many.
    pub fn decode(
        self,
        table: &DecodeTable,
        states: &mut [u32; WIDEST],
        rows: &mut [[u8; WIDEST]],
        reader: &mut BitReader,
    ) -> usize {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { decode(table, states, rows, reader) }
    }
}

/// Two vectors find their bits in this many bytes, and move on by at most 48 of them.
const WINDOW: usize = 66;

#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2")]
fn decode(
    table: &DecodeTable,
    states: &mut [u32; WIDEST],
    rows: &mut [[u8; WIDEST]],
    reader: &mut BitReader,
) -> usize {
    let index_bits = _mm256_set1_epi16(MAX_STATES as i16 - 1);
    let odd_bytes = cast(core::array::from_fn::<u8, 32, _>(|i| 2 * i as u8 + 1));
    let mut indices: [[[u16; 16]; 2]; 2] =
        cast(states.map(|state| (state % MAX_STATES as u32) as u16));
    let (input, mut position, mut done) = (reader.input(), reader.bit_position() as usize, 0);
    for row in rows {
        if input.len().saturating_sub(position / 8) < 2 * WINDOW {
            break;
        }
        // From memory, each index is one load.
        let pairs = core::hint::black_box(&mut indices);
        for (symbols, [first, second]) in row.as_chunks_mut::<32>().0.iter_mut().zip(pairs) {
            let window = &input[position / 8..][..WINDOW];
            let load = |from: usize| pod_read_unaligned(&window[from..from + 32]);
            let mut taken = _mm256_set1_epi16(position as i16 & 7);
            let mut step = |indices: &mut [u16; 16], is_first: bool| {
                // SAFETY: only masked numbers are stored in `indices`.
                let cell = |lane: usize| unsafe { cell_at(table, indices[lane].into()) };
                let (even, odd) = (gather(|i| cell(2 * i)), gather(|i| cell(2 * i + 1)));
                let count_and_symbol =
                    _mm256_blend_epi16::<0xAA>(even, _mm256_slli_epi32::<16>(odd));
                let base = _mm256_blend_epi16::<0xAA>(_mm256_srli_epi32::<16>(even), odd);
                let count = _mm256_and_si256(count_and_symbol, _mm256_set1_epi16(15));

                let start = field_starts(count, &mut taken);
                let word = _mm256_srli_epi16::<4>(start);
                // The first vector's fields all lie in the window's first half.
                let words = |from| match is_first {
                    true => _mm256_permutexvar_epi16(word, load(from)),
                    false => _mm256_permutex2var_epi16(load(from), word, load(from + 32)),
                };
                let bits = _mm256_andnot_si256(
                    _mm256_sllv_epi16(_mm256_set1_epi16(-1), count),
                    _mm256_shrdv_epi16(words(0), words(2), start),
                );
                // A base is a multiple of `2^count`, so this adds.
                *indices = cast(_mm256_and_si256(_mm256_or_si256(base, bits), index_bits));
                count_and_symbol
            };
            let (first, second) = (step(first, true), step(second, false));
            *symbols = cast(_mm256_permutex2var_epi8(first, odd_bytes, second));
            position = position / 8 * 8 + usize::from(_mm256_cvtsi256_si32(taken) as u16);
        }
        done += 1;
    }
    reader.skip(position as u64 - reader.bit_position());
    *states = cast::<_, [u16; WIDEST]>(indices).map(u32::from);
    done
}

/// For each lane, `taken` plus the counts before it. Then adds them all to `taken`.
#[inline]
#[target_feature(enable = "avx2")]
fn field_starts(count: __m256i, taken: &mut __m256i) -> __m256i {
    // Copies lane 3 into lanes 4 to 7 of each half, and clears the rest.
    let fourth_to_upper =
        _mm256_broadcastsi128_si256(_mm_setr_epi32(-1, -1, 0x0706_0706, 0x0706_0706));
    let mut ends = _mm256_add_epi16(count, _mm256_slli_epi64::<16>(count));
    ends = _mm256_add_epi16(ends, _mm256_slli_epi64::<32>(ends));
    ends = _mm256_add_epi16(ends, _mm256_shuffle_epi8(ends, fourth_to_upper));
    let halves = _mm256_shuffle_epi8(ends, _mm256_set1_epi16(0x0F0E));
    let starts = _mm256_add_epi16(
        _mm256_add_epi16(_mm256_sub_epi16(*taken, count), ends),
        _mm256_permute2x128_si256::<0x08>(halves, halves),
    );
    let swapped = _mm256_permute2x128_si256::<0x01>(halves, halves);
    *taken = _mm256_add_epi16(_mm256_add_epi16(*taken, halves), swapped);
    starts
}
