//! The AVX2 kernels, for 32 or 64 lanes: eight lanes a vector.
//!
//! ```text
//! encode, for each row, last to first:
//!     count = the bits that rules[symbol] takes from the state
//!     join the low `count` bits of each four lanes into one field
//!     state = next_states[(state >> count) + rules[symbol].offset]
//!     write the fields
//!
//! decode, for each vector:
//!     count, symbol, base = cells[state]
//!     start = the running sum of the counts before the lane
//!     state = base + the `count` bits from `start` on
//! ```
//!
//! Eight lanes read at most 96 bits, so one 16-byte load and a byte shuffle serve them all. A step
//! is little more than its table loads, whose indices wait in memory from one row to the next.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::cast;
use tansy_bits::vectors::{Aligned, gather};
use tansy_bits::{Backend, BackwardBitWriter, BitReader, InstructionSet};
use tansy_tables::DecodeCell;

use super::tables::{DecodeTable, EncodeTable, MAX_STATES, WIDEST};

/// Proof that the CPU has AVX2 and BMI2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline]
    pub fn new(backend: Backend) -> Option<Self> {
        matches!(backend.instruction_set(), InstructionSet::Avx2 | InstructionSet::Avx512)
            .then_some(Self(()))
    }

    /// Encodes `rows`, last to first. Returns whether the table had every symbol.
    pub fn encode<const LANES: usize>(
        self,
        table: &EncodeTable,
        states: &mut [u32; LANES],
        rows: &[[u8; LANES]],
        writer: &mut BackwardBitWriter,
    ) -> bool {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { encode(table, states, rows, writer) }
    }

    /// Decodes rows until the input is near its end, and returns how many.
    pub fn decode<const LANES: usize>(
        self,
        table: &DecodeTable,
        states: &mut [u32; LANES],
        rows: &mut [[u8; LANES]],
        reader: &mut BitReader,
    ) -> usize {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { decode(table, states, rows, reader) }
    }
}

/// A cell as one number: its bit count, symbol and base, lowest first.
///
/// # Safety
/// `index` must be under [`MAX_STATES`].
#[inline(always)]
pub(super) unsafe fn cell_at(table: &DecodeTable, index: usize) -> u32 {
    const { assert!(size_of::<DecodeCell<u8>>() == 4) };
    // SAFETY: the caller keeps to the table, and a cell is four bytes with no padding.
    unsafe { table.cells.as_ptr().add(index).cast::<u32>().read_unaligned() }
}

/// The lowest `counts` bits of each lane.
#[inline]
#[target_feature(enable = "avx2")]
fn low_bits(values: __m256i, counts: __m256i) -> __m256i {
    _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), counts), values)
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn encode<const LANES: usize>(
    table: &EncodeTable,
    states: &mut [u32; LANES],
    rows: &[[u8; LANES]],
    writer: &mut BackwardBitWriter,
) -> bool {
    /// A bit count that only an absent symbol has.
    const ABSENT: u32 = 15;
    // A rule in 32 bits: what adds to a state to give its bit count, above what adds to give its
    // next index.
    let rules = table.rules.map(|rule| {
        let count_part = rule.bit_count_offset().min((ABSENT << 16) as i32) as u32;
        count_part << 12 | (rule.next_index(0) % MAX_STATES) as u32
    });
    let (low_half, zero) = (_mm256_set1_epi32(0xFFFF), _mm256_setzero_si256());
    let lanes = &mut Aligned(*states).0;
    let vectors = lanes.as_chunks_mut::<8>().0;
    let (mut local, mut most_bits) = (core::mem::take(writer), zero);
    // Each vector gives two fields of four lanes: their bits, then their lengths.
    let fields = &mut Aligned([[0u64; 4]; WIDEST / 8]).0;
    let indices = &mut Aligned([[0u32; 8]; WIDEST / 8]).0;
    for row in rows.iter().rev() {
        for (v, symbols) in row.as_chunks::<8>().0.iter().enumerate() {
            let (rule, state) =
                (gather(|lane| rules[usize::from(symbols[lane])]), cast(vectors[v]));
            let count =
                _mm256_srli_epi32::<28>(_mm256_add_epi32(_mm256_slli_epi32::<12>(state), rule));
            let index = _mm256_add_epi32(_mm256_srlv_epi32(state, count), rule);
            indices[v] = cast(_mm256_and_si256(index, _mm256_set1_epi32(MAX_STATES as i32 - 1)));
            most_bits = _mm256_max_epu32(most_bits, count);

            let (bits, even_count) =
                (low_bits(state, count), _mm256_blend_epi32::<0xAA>(count, zero));
            let odd_bits = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(bits), even_count);
            let bits = _mm256_or_si256(_mm256_blend_epi32::<0xAA>(bits, zero), odd_bits);
            let count = _mm256_sad_epu8(count, zero);
            let bits =
                _mm256_or_si256(bits, _mm256_sllv_epi64(_mm256_bsrli_epi128::<8>(bits), count));
            let count = _mm256_add_epi64(count, _mm256_bslli_epi128::<8>(count));
            fields[v] = cast(_mm256_blend_epi32::<0xCC>(bits, count));
        }
        // From memory, each of these numbers is one load.
        let (indices, fields) = core::hint::black_box((&*indices, &*fields));
        for (state, indices) in vectors.iter_mut().zip(indices) {
            // SAFETY: the indices were masked above, and the array has an entry to spare.
            let entry = |lane: usize| unsafe {
                table
                    .next_states
                    .as_ptr()
                    .add(indices[lane] as usize)
                    .cast::<u32>()
                    .read_unaligned()
            };
            *state = cast(_mm256_and_si256(gather(entry), low_half));
        }
        let fields = fields.as_flattened().as_chunks::<2>().0;
        local.write_fields(LANES / 4, |index| (fields[index][0], fields[index][1] as u32));
    }
    (*states, *writer) = (*lanes, local);
    !cast::<_, [u32; 8]>(most_bits).contains(&ABSENT)
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn decode<const LANES: usize>(
    table: &DecodeTable,
    states: &mut [u32; LANES],
    rows: &mut [[u8; LANES]],
    reader: &mut BitReader,
) -> usize {
    // A vector loads 16 bytes, and moves on by at most 12 of them.
    let window = 16 * LANES / 8;
    let index_bits = _mm256_set1_epi32(MAX_STATES as i32 - 1);
    // Copies the low byte of lane 1 into lanes 2 and 3 of each half, and clears the rest.
    let second_to_upper = _mm256_broadcastsi128_si256(_mm_setr_epi32(-1, -1, -256 | 4, -256 | 4));
    let indices = &mut Aligned(states.map(|state| state % MAX_STATES as u32)).0;
    let (input, mut position, mut done) = (reader.input(), reader.bit_position() as usize, 0);
    for row in rows {
        if input.len().saturating_sub(position / 8) < window {
            break;
        }
        let mut step = |indices: &mut [u32; 8]| {
            // SAFETY: only masked numbers are stored in `indices`.
            let cell = gather(|lane| unsafe { cell_at(table, indices[lane] as usize) });
            let count = _mm256_and_si256(cell, _mm256_set1_epi32(15));
            // A running sum of the counts tells where each lane's field ends.
            let mut ends = _mm256_add_epi32(count, _mm256_slli_epi64::<32>(count));
            ends = _mm256_add_epi32(ends, _mm256_shuffle_epi8(ends, second_to_upper));
            let halves = _mm256_shuffle_epi32::<0xFF>(ends);
            ends = _mm256_add_epi32(ends, _mm256_permute2x128_si256::<0x08>(halves, halves));
            let starts = _mm256_add_epi32(
                _mm256_sub_epi32(ends, count),
                _mm256_set1_epi32(position as i32 & 7),
            );

            // SAFETY: the row began with a window at hand, and no cell reads more than 12 bits.
            let bytes = unsafe { _mm_loadu_si128(input.as_ptr().add(position / 8).cast()) };
            // The halves' sums are at hand sooner than their total.
            let sums = _mm_add_epi32(
                _mm256_castsi256_si128(halves),
                _mm256_extracti128_si256::<1>(halves),
            );
            position += _mm_cvtsi128_si32(sums) as u32 as usize;
            let spread = _mm256_broadcastsi128_si256(_mm_setr_epi32(
                0,
                0x0404_0404,
                0x0808_0808,
                0x0C0C_0C0C,
            ));
            let places = _mm256_add_epi32(
                _mm256_shuffle_epi8(_mm256_srli_epi32::<3>(starts), spread),
                _mm256_set1_epi32(0x0302_0100),
            );
            let words = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(bytes), places);
            let bits = low_bits(
                _mm256_srlv_epi32(words, _mm256_and_si256(starts, _mm256_set1_epi32(7))),
                count,
            );
            *indices = cast(_mm256_and_si256(
                _mm256_add_epi32(_mm256_srli_epi32::<16>(cell), bits),
                index_bits,
            ));
            // Every lane gets the four symbols of its half.
            _mm256_shuffle_epi8(cell, _mm256_set1_epi32(0x0D09_0501))
        };
        // From memory, each index is one load.
        let vectors = core::hint::black_box(&mut *indices).as_chunks_mut().0;
        for (symbols, [a, b, c, d]) in
            row.as_chunks_mut::<32>().0.iter_mut().zip(vectors.as_chunks_mut().0)
        {
            let [a, b, c, d] = [step(a), step(b), step(c), step(d)];
            let packed = _mm256_blend_epi32::<0xCC>(
                _mm256_blend_epi32::<0xAA>(a, b),
                _mm256_blend_epi32::<0xAA>(c, d),
            );
            *symbols = cast(_mm256_permutevar8x32_epi32(
                packed,
                _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7),
            ));
        }
        done += 1;
    }
    reader.skip(position as u64 - reader.bit_position());
    *states = *indices;
    done
}
