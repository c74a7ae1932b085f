//! Coding with a table for each lane. States are whole here, 16 to a vector.
//!
//! ```text
//! encode, for each vector, last to first:
//!     start, frequency = one load for each lane
//!     lanes with state / 2^16 >= frequency write their low word, and drop it
//!     state = state / frequency * 4096 + state % frequency + start
//!
//! decode, for each group of 64 lanes:
//!     index = places[context].first + (state % 4096 >> places[context].scale)
//!     symbol, start, frequency = cells[index]                  one load for each lane
//!     state = state / 4096 * frequency + state % 4096 - start
//!     lanes with state < 4096 take a word
//! ```
//!
//! The decoder's contexts are bytes, so it looks their places up in registers. Where they are the
//! symbols of the row before, a group makes its next indices as soon as it has its symbols, and
//! they reach memory while the other groups load their cells.

use core::arch::x86_64::*;

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet, vectors::gather};

use super::layout::{Planes, look_up};
use crate::block::{
    LOW, MAX_LANES,
    kernel::{
        cells::{Cell, Found, Intervals, Place},
        rows::{Progress, UnknownSymbol, WINDOW},
        scalar::{decode_rows, encode_rows},
    },
};

/// One step on the four vectors of a group, side by side as in `both`.
macro_rules! four {
    (|$i:ident| $step:expr) => {{
        let mut vectors = [_mm512_setzero_si512(); 4];
        for $i in 0..4 {
            vectors[$i] = $step;
        }
        vectors
    }};
}

/// A number for each of 64 lanes.
type Group = [[u32; 16]; 4];

/// The whole groups that `lanes` fill.
#[inline(always)]
fn groups(lanes: &mut [u32]) -> &mut [Group] {
    lanes.as_chunks_mut().0.as_chunks_mut().0
}

/// Encodes as many of the last rows as fit, if `backend` runs this kernel and they are whole groups.
#[inline]
pub(in crate::block::kernel) fn encode_intervals(
    backend: Backend,
    intervals: Intervals,
    states: &mut [u32],
    room: &mut [u8],
) -> Option<Result<Progress, UnknownSymbol>> {
    // SAFETY: a `Backend` proves that the CPU has its features.
    (backend.instruction_set() == InstructionSet::Avx512 && states.len() >= 64)
        .then(|| unsafe { encode_any(intervals, states, room) })
}

/// The places of the first 256 tables. Holding one proves that the CPU runs this kernel.
pub(in crate::block::kernel) struct PlacesByByte(Planes);

impl PlacesByByte {
    pub fn new(backend: Backend, places: &[Place; 256]) -> Option<Self> {
        let plane = |byte: u32| cast(places.map(|Place(place)| (place >> (8 * byte)) as u8));
        (backend.instruction_set() == InstructionSet::Avx512).then(|| Self([plane(0), plane(1)]))
    }

    /// Decodes a row of whole groups, and returns how many bytes of `window` that took.
    #[inline(always)]
    pub fn decode(
        &self,
        cells: &[Cell],
        contexts: &[u8],
        states: &mut [u32],
        window: &[u8; WINDOW],
        found: &mut Found,
    ) -> usize {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { decode(&self.0, cells, contexts, states, window, found) }
    }

    /// Decodes rows of whole groups, each in the contexts of the one before.
    #[inline]
    pub fn decode_chained(
        &self,
        cells: &[Cell],
        row_before: &[u8],
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { decode_chained(&self.0, cells, row_before, out, states, words) }
    }
}

avx512! {
    /// Sixteen loads into one vector.
    #[inline]
    fn gather_16(entry: impl Fn(usize) -> u32) -> __m512i {
        let [low, high] = both!(|half| gather(|lane| entry(8 * half + lane)));
        _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
    }

    fn encode_any(intervals: Intervals, states: &mut [u32], room: &mut [u8]) -> Result<Progress, UnknownSymbol> {
        match intervals {
            Intervals::Listed(list) => encode(|&sixteen| cast(sixteen), list, states, room),
            Intervals::OfPairs(table, pairs) => {
                encode(|pairs| gather_16(|lane| table[usize::from(pairs[lane])].0), pairs, states, room)
            }
        }
    }

    #[inline]
    fn encode<T>(
        intervals_of: impl Fn(&[T; 16]) -> __m512i,
        data: &[T],
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        assert!(states.len() <= MAX_LANES && states.len().is_multiple_of(64));
        let low_half = _mm512_set1_epi32(0xFFFF);
        let mut rarest = low_half;
        let progress = encode_rows(data, states.len(), room, |row, window| {
            let mut end = WINDOW;
            let row = row.as_chunks::<16>().0.as_chunks::<2>().0;
            for (symbols, lanes) in row.iter().zip(states.as_chunks_mut::<16>().0.as_chunks_mut::<2>().0).rev() {
                let interval = both!(|i| intervals_of(&symbols[i]));
                let frequency = both!(|i| _mm512_and_si512(interval[i], low_half));
                rarest = _mm512_min_epu32(rarest, _mm512_min_epu32(frequency[0], frequency[1]));
                let state: [__m512i; 2] = both!(|i| cast(lanes[i]));
                let high = both!(|i| _mm512_srli_epi32::<16>(state[i]));
                let full = both!(|i| _mm512_cmpge_epu32_mask(high[i], frequency[i]));

                let words = _mm512_permutex2var_epi8(state[0], bytes!(|i| i / 2 * 4 + i % 2), state[1]);
                let both_full = _mm512_kunpackw(full[1].into(), full[0].into());
                let count = both_full.count_ones();
                end -= 2 * count as usize;
                // SAFETY: by the assertion above the window holds a word for every lane, and the
                // mask keeps the store to the `count` words from `end` on.
                unsafe {
                    let packed = _mm512_mask_compress_epi16(words, both_full, words);
                    _mm512_mask_storeu_epi16(window.as_mut_ptr().add(end).cast(), _bzhi_u32(u32::MAX, count), packed);
                }
                let state = both!(|i| _mm512_mask_mov_epi32(state[i], full[i], high[i]));

                // The quotient is under 2^16. Four units in the last place raise the divisor by more
                // than two roundings can lose, and by far less than 2^-16, so it is right or one short.
                let divisor = both!(|i| _mm512_castsi512_ps(_mm512_add_epi32(
                    _mm512_castps_si512(_mm512_cvtepi32_ps(frequency[i])),
                    _mm512_set1_epi32(4),
                )));
                let quotient = both!(|i| _mm512_cvttps_epi32(_mm512_div_ps(_mm512_cvtepi32_ps(state[i]), divisor[i])));
                let rest = both!(|i| _mm512_sub_epi32(state[i], _mm512_mullo_epi32(quotient[i], frequency[i])));
                let base = both!(|i| _mm512_add_epi32(_mm512_slli_epi32::<12>(quotient[i]), _mm512_srli_epi32::<16>(interval[i])));
                let is_short = both!(|i| _mm512_cmpge_epu32_mask(rest[i], frequency[i]));
                let others = both!(|i| _mm512_sub_epi32(_mm512_set1_epi32(LOW as i32), frequency[i]));
                let state = both!(|i| _mm512_add_epi32(base[i], rest[i]));
                *lanes = both!(|i| cast(_mm512_mask_add_epi32(state[i], is_short[i], state[i], others[i])));
            }
            WINDOW - end
        });
        if _mm512_testn_epi32_mask(rarest, rarest) == 0 { Ok(progress) } else { Err(UnknownSymbol) }
    }

    /// The index of each lane's cell. None is beyond the `cells`, which must not be empty.
    #[inline]
    fn cell_indices(places: &Planes, cells: &[Cell], contexts: __m512i, states: &Group) -> Group {
        let [low, high] = both!(|byte| look_up::<256>(&places[byte], contexts));
        let place = four!(|i| {
            let order = _mm512_add_epi8(bytes!(|k| k / 4 + k % 2 * 64), _mm512_set1_epi8(16 * i as i8));
            _mm512_maskz_permutex2var_epi8(0x3333_3333_3333_3333, low, order, high)
        });
        let scale = four!(|i| _mm512_and_si512(place[i], _mm512_set1_epi32(15)));
        let first = four!(|i| _mm512_slli_epi32::<4>(_mm512_xor_si512(place[i], scale[i])));
        let slot = four!(|i| _mm512_and_si512(cast(states[i]), _mm512_set1_epi32(LOW as i32 - 1)));
        let index = four!(|i| _mm512_add_epi32(first[i], _mm512_srlv_epi32(slot[i], scale[i])));
        cast(four!(|i| _mm512_min_epu32(index[i], _mm512_set1_epi32((cells.len() - 1) as i32))))
    }

    /// Steps a group, with words from byte `read` of `window` on, and returns its symbols.
    ///
    /// # Safety
    /// Each of the `indices` must lie within `cells`, and `window` must hold 128 bytes from `read`.
    #[inline]
    unsafe fn decode_group(
        cells: &[Cell],
        indices: &Group,
        states: &mut Group,
        window: &[u8; WINDOW],
        read: &mut usize,
    ) -> __m512i {
        debug_assert!(*read + 128 <= WINDOW);
        let slot_bits = _mm512_set1_epi32(LOW as i32 - 1);
        let mut cell = [slot_bits; 4];
        for i in 0..4 {
            // SAFETY: the caller vouches for the indices.
            cell[i] = gather_16(|lane| unsafe { cells.get_unchecked(indices[i][lane] as usize).0 });
            let (quotient, slot) = (_mm512_srli_epi32::<12>(cast(states[i])), _mm512_and_si512(cast(states[i]), slot_bits));
            let product = _mm512_mullo_epi32(quotient, _mm512_and_si512(_mm512_srli_epi32::<8>(cell[i]), slot_bits));
            let rest = _mm512_sub_epi32(_mm512_add_epi32(quotient, slot), _mm512_srli_epi32::<20>(cell[i]));
            let shrunk = _mm512_add_epi32(product, rest);

            let wants = _mm512_cmple_epu32_mask(shrunk, slot_bits);
            // SAFETY: each of the four vectors raises `read` by at most the 32 bytes that it loads.
            let words = _mm512_cvtepu16_epi32(unsafe { _mm256_loadu_si256(window.as_ptr().add(*read).cast()) });
            *read += 2 * wants.count_ones() as usize;
            let words = _mm512_mask_expand_epi32(words, wants, words);
            states[i] = cast(_mm512_mask_or_epi32(shrunk, wants, _mm512_slli_epi32::<16>(shrunk), words));
        }
        let [low, high] = both!(|half| _mm512_permutex2var_epi8(cell[2 * half], bytes!(|i| i % 32 * 4), cell[2 * half + 1]));
        _mm512_mask_blend_epi64(0xF0, low, high)
    }

    fn decode(
        places: &Planes,
        cells: &[Cell],
        contexts: &[u8],
        states: &mut [u32],
        window: &[u8; WINDOW],
        found: &mut Found,
    ) -> usize {
        assert!(!cells.is_empty() && contexts.len() == states.len() && states.len().is_multiple_of(64));
        let (indices, states) = (groups(&mut found.indices[..states.len()]), groups(states));
        for ((indices, states), &contexts) in indices.iter_mut().zip(&*states).zip(contexts.as_chunks::<64>().0) {
            *indices = cell_indices(places, cells, cast(contexts), states);
        }
        let mut read = 0;
        for ((indices, states), symbols) in indices.iter().zip(states).zip(found.symbols.as_chunks_mut::<64>().0) {
            // SAFETY: `cell_indices` made the indices. A group raises `read` by at most 128, and the
            // window holds that for all the groups in `found`.
            *symbols = cast(unsafe { decode_group(cells, indices, states, window, &mut read) });
        }
        read
    }

    fn decode_chained(
        places: &Planes,
        cells: &[Cell],
        row_before: &[u8],
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        let lanes = states.len();
        assert!(!cells.is_empty() && row_before.len() == lanes && lanes.is_multiple_of(64));
        // Copies in whole vectors, so that no store straddles two cache lines.
        let [mut all_states, mut indices] = [[_mm512_setzero_si512(); MAX_LANES / 16]; 2];
        let copy = &mut bytemuck::must_cast_slice_mut(&mut all_states)[..lanes];
        copy.copy_from_slice(states);
        let indices = groups(&mut bytemuck::must_cast_slice_mut(&mut indices)[..lanes]);
        for ((indices, states), &contexts) in indices.iter_mut().zip(groups(copy)).zip(row_before.as_chunks::<64>().0) {
            *indices = cell_indices(places, cells, cast(contexts), states);
        }
        let progress = decode_rows(out, lanes, words, |row, window| {
            let mut read = 0;
            for ((indices, states), symbols) in indices.iter_mut().zip(groups(copy)).zip(row.as_chunks_mut::<64>().0) {
                // SAFETY: as in `decode`.
                let found = unsafe { decode_group(cells, indices, states, window, &mut read) };
                *symbols = cast(found);
                *indices = cell_indices(places, cells, found, states);
            }
            read
        });
        states.copy_from_slice(copy);
        progress
    }
}
