//! Decoding with a table for each lane, where contexts are bytes. The tables' places are looked up
//! in registers, which leaves one load for each symbol. States are whole here, 16 to a vector.

use core::arch::x86_64::*;

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

use super::layout::{Planes, lane_of, look_up_words};
use crate::block::{
    LOW,
    kernel::{
        avx2::gather,
        cells::{Cell, Found, Place},
        rows::WINDOW,
    },
};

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
}

avx512! {
    fn decode(
        places: &Planes,
        cells: &[Cell],
        contexts: &[u8],
        states: &mut [u32],
        window: &[u8; WINDOW],
        found: &mut Found,
    ) -> usize {
        assert!(!cells.is_empty() && contexts.len() == states.len() && states.len().is_multiple_of(64));
        let last_cell = _mm512_set1_epi32((cells.len() - 1) as i32);
        let slot_bits = _mm512_set1_epi32(LOW as i32 - 1);
        let states = states.as_chunks_mut::<16>().0;
        let indices = &mut found.indices.as_chunks_mut::<16>().0[..states.len()];
        let groups = indices.as_chunks_mut::<4>().0.iter_mut().zip(states.as_chunks::<4>().0);
        for ((indices, states), &contexts) in groups.zip(contexts.as_chunks::<64>().0) {
            let contexts = _mm512_permutexvar_epi8(bytes!(|i| lane_of(i)), cast(contexts));
            let places: [__m256i; 4] = cast(look_up_words::<256>(places, contexts));
            for i in 0..4 {
                let place = _mm512_cvtepu16_epi32(places[i]);
                let scale = _mm512_and_si512(place, _mm512_set1_epi32(15));
                let first = _mm512_slli_epi32::<4>(_mm512_xor_si512(place, scale));
                let slot = _mm512_srlv_epi32(_mm512_and_si512(cast(states[i]), slot_bits), scale);
                indices[i] = cast(_mm512_min_epu32(_mm512_add_epi32(first, slot), last_cell));
            }
        }

        let mut read = 0;
        let vectors = states.iter_mut().zip(&*indices);
        for ((lanes, indices), symbols) in vectors.zip(found.symbols.as_chunks_mut::<16>().0) {
            // SAFETY: the loop above set each of these indices, to at most that of the last cell.
            let load = |lane: usize| unsafe { cells.get_unchecked(indices[lane] as usize).0 };
            let cell: __m512i = cast(both!(|half| gather(|lane| load(8 * half + lane))));
            *symbols = cast(_mm512_cvtepi32_epi8(cell));

            let (quotient, slot) = (_mm512_srli_epi32::<12>(cast(*lanes)), _mm512_and_si512(cast(*lanes), slot_bits));
            let product = _mm512_mullo_epi32(quotient, _mm512_and_si512(_mm512_srli_epi32::<8>(cell), slot_bits));
            let rest = _mm512_sub_epi32(_mm512_add_epi32(quotient, slot), _mm512_srli_epi32::<20>(cell));
            let shrunk = _mm512_add_epi32(product, rest);

            let wants = _mm512_cmple_epu32_mask(shrunk, slot_bits);
            let words = _mm512_cvtepu16_epi32(bytemuck::pod_read_unaligned(&window[read..read + 32]));
            read += 2 * wants.count_ones() as usize;
            let words = _mm512_mask_expand_epi32(words, wants, words);
            *lanes = cast(_mm512_mask_or_epi32(shrunk, wants, _mm512_slli_epi32::<16>(shrunk), words));
        }
        read
    }
}
