//! The AVX-512 kernels: 32 lanes a vector, and every table lookup in registers.
//!
//! A state is held times 16, in two 16-bit halves: its *quotient* `state / 4096`, and its *slot*
//! in the top 12 bits of the other. Frequencies and starts are held times 16 to match. Tables are
//! split into planes of bytes, so that one `vpermb` or `vpermi2b` looks up 64 lanes: a *group*.
//!
//! ```text
//! encode, for each group, last to first:
//!     frequency, start, reciprocal = planes[symbol]
//!     lanes with quotient >= 16 * frequency write their low word, and drop it
//!     quotient = the state's top 16 bits * reciprocal           at most 3 short
//!     rest = the state's low 16 bits - quotient * frequency     under 4 * 4096, so 16 bits do
//!     take 2 and then 1 frequency from the rest where they fit, and add them to the quotient
//!     slot = rest + start
//!
//! decode, for each group:
//!     rank = how many symbols start at or below the slot
//!     symbol, frequency, start = planes[rank]
//!     quotient, slot = the halves of quotient * frequency + slot - start
//!     lanes whose quotient is 0 take a word
//! ```
//!
//! This file and `contexts.rs` have the loops, and all that touches memory without a check.
#![allow(unsafe_code)]

/// Compiles each function for the features that [`InstructionSet::Avx512`] promises.
macro_rules! avx512 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512dq,avx512cd")]
        #[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512bitalg,bmi1,bmi2,lzcnt,popcnt")]
        $function
    )*};
}

/// A constant vector, from an expression for its byte `i`.
macro_rules! bytes {
    (|$i:ident| $byte:expr) => {
        bytemuck::cast::<[u8; 64], __m512i>(
            const {
                let (mut table, mut $i) = ([0; 64], 0);
                while $i < 64 {
                    table[$i] = $byte as u8;
                    $i += 1;
                }
                table
            },
        )
    };
}

/// One step on both vectors of a group. Steps form long chains, and the CPU looks too few
/// instructions ahead to overlap them well unless they are written side by side.
macro_rules! both {
    (|$i:ident| $step:expr) => {
        [
            {
                let $i = 0;
                $step
            },
            {
                let $i = 1;
                $step
            },
        ]
    };
}

/// Calls the kernel that is compiled for this many lanes and table entries.
macro_rules! by_shape {
    ($kernel:ident $(<$more:literal>)?, $lanes:expr, $entries:expr, $arguments:tt) => {
        match ($lanes, $entries) {
            (..=64, ..=64) => $kernel::<1, 64 $(, $more)?> $arguments,
            (..=64, ..=128) => $kernel::<1, 128 $(, $more)?> $arguments,
            (..=64, _) => $kernel::<1, 256 $(, $more)?> $arguments,
            (128, ..=64) => $kernel::<2, 64 $(, $more)?> $arguments,
            (128, ..=128) => $kernel::<2, 128 $(, $more)?> $arguments,
            (128, _) => $kernel::<2, 256 $(, $more)?> $arguments,
            (_, ..=64) => $kernel::<4, 64 $(, $more)?> $arguments,
            (_, ..=128) => $kernel::<4, 128 $(, $more)?> $arguments,
            (_, _) => $kernel::<4, 256 $(, $more)?> $arguments,
        }
    };
}

#[cfg(feature = "alloc")]
mod contexts;
mod head;
mod layout;
mod tables;

use core::arch::x86_64::*;

use tansy_bits::{Backend, BitReader, InstructionSet};
use tansy_model::Frequencies;

use super::{
    rows::{Interval, Progress, UnknownSymbol, WINDOW},
    scalar::{self, decode_rows, encode_rows},
};
#[cfg(feature = "alloc")]
pub(super) use contexts::{PlacesByByte, encode_intervals};
use layout::{States, lane_of, load_states, look_up, look_up_words, store_states};
use tables::{ByRank, BySymbol};

/// Narrower rows go faster one symbol at a time.
const LEAST_LANES: usize = 16;

/// The encoder's tables. Holding one proves that the CPU runs these kernels.
#[derive(Clone)]
pub(super) struct Encoder(BySymbol);

impl Encoder {
    #[inline(always)]
    pub fn new(backend: Backend) -> Self {
        assert_eq!(backend.instruction_set(), InstructionSet::Avx512);
        Self(bytemuck::Zeroable::zeroed())
    }

    /// Also fills in the `intervals`, which it gets on the way.
    pub fn fill(&mut self, frequencies: &Frequencies, intervals: &mut [Interval; 256]) {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { self.0.fill(frequencies, intervals) }
    }

    #[inline]
    pub fn encode(
        &self,
        data: &[u8],
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        if states.len() < LEAST_LANES {
            return Ok(Progress::default());
        }
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { by_shape!(encode, states.len(), self.0.span, (&self.0, data, states, room)) }
    }
}

/// The decoder's tables. Holding one proves that the CPU runs these kernels.
#[derive(Clone)]
pub(super) struct Decoder(ByRank);

impl Decoder {
    #[inline(always)]
    pub fn new(backend: Backend) -> Self {
        assert_eq!(backend.instruction_set(), InstructionSet::Avx512);
        Self(bytemuck::Zeroable::zeroed())
    }

    pub fn fill(&mut self, frequencies: &Frequencies) {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { self.0.fill(frequencies) }
    }

    #[inline]
    pub fn decode(&self, out: &mut [u8], states: &mut [u32], words: &[u8]) -> Progress {
        if states.len() < LEAST_LANES {
            // SAFETY: `self` proves that the CPU has the features.
            return unsafe { decode_narrow(&self.0, out, states, words) };
        }
        // SAFETY: `self` proves that the CPU has the features.
        unsafe {
            match self.0.is_coarse {
                true => {
                    by_shape!(decode<true>, states.len(), self.0.len, (&self.0, out, states, words))
                }
                false => by_shape!(
                    decode<false>,
                    states.len(),
                    self.0.len,
                    (&self.0, out, states, words)
                ),
            }
        }
    }
}

/// It has no vector features, with which the compiler would make this slower.
#[target_feature(enable = "bmi1,bmi2,popcnt")]
fn decode_narrow(table: &ByRank, out: &mut [u8], states: &mut [u32], words: &[u8]) -> Progress {
    scalar::decode(|slot| table.look_up(slot), out, states, words)
}

/// Reads as many of the first `states` from a stream's head as these kernels can, if `backend` runs
/// them. Returns how many.
#[inline]
pub(super) fn read_states(
    backend: Backend,
    exponents: &mut BitReader,
    mantissas: &mut BitReader,
    states: &mut [u32],
) -> usize {
    match backend.instruction_set() {
        // SAFETY: a `Backend` proves that the CPU has its features.
        InstructionSet::Avx512 => unsafe { head::read_states(exponents, mantissas, states) },
        _ => 0,
    }
}

avx512! {
    /// Returns `vector`, but keeps the compiler from trading the instructions around it for
    /// slower ones.
    #[inline]
    fn opaque(mut vector: __m512i) -> __m512i {
        // SAFETY: the template is empty.
        unsafe {
            core::arch::asm!("/* {0} */", inout(zmm_reg) vector, options(pure, nomem, nostack));
        }
        vector
    }

    /// A bit for each lane of a group that is in use. Only a lone group can be partly empty.
    #[inline]
    fn used_lanes<const GROUPS: usize>(lanes: usize) -> u64 {
        assert!(GROUPS * 128 <= WINDOW && (lanes == 64 * GROUPS || GROUPS == 1 && lanes < 64));
        if GROUPS == 1 { _bzhi_u64(u64::MAX, lanes as u32) } else { u64::MAX }
    }

    fn encode<const GROUPS: usize, const ENTRIES: usize>(
        table: &BySymbol,
        data: &[u8],
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        let used = used_lanes::<GROUPS>(states.len());
        let in_use = [used as u32, (used >> 32) as u32];
        let mut groups = load_states::<GROUPS>(states);
        let (one, two) = (opaque(_mm512_set1_epi16(1)), _mm512_set1_epi16(2));
        let (mut highest_symbol, mut rarest) = (_mm512_setzero_si512(), one);
        let progress = encode_rows(data, states.len(), room, |row, window| {
            let mut end = WINDOW;
            for (g, group) in groups.iter_mut().enumerate().rev() {
                // SAFETY: a row has a byte for each lane, and `used` covers no others.
                let symbols = unsafe { _mm512_maskz_loadu_epi8(used, row.as_ptr().add(64 * g).cast()) };
                if ENTRIES < 256 {
                    highest_symbol = _mm512_max_epu8(highest_symbol, symbols);
                }
                let symbols = _mm512_permutexvar_epi8(bytes!(|i| lane_of(i)), symbols);
                let (high, low) = (both!(|i| group[i].quotient), both!(|i| group[i].slot));

                let limit = look_up_words::<ENTRIES>(&table.frequency, symbols);
                let words = both!(|i| _mm512_shrdi_epi16::<4>(low[i], high[i]));
                let start = look_up_words::<ENTRIES>(&table.start, symbols);
                let full = both!(|i| _mm512_mask_cmpge_epu16_mask(in_use[i], high[i], limit[i]));
                let reciprocal = look_up_words::<ENTRIES>(&table.reciprocal, symbols);

                // The top 16 bits that matter, times the reciprocal, are at most 3 short of the
                // quotient. So the remainder is under 4 · 4096, and the bottom 16 bits give it.
                let top = both!(|i| _mm512_shldv_epi16(
                    _mm512_maskz_mov_epi16(!full[i], high[i]),
                    _mm512_mask_mov_epi16(low[i], full[i], high[i]),
                    start[i],
                ));
                let bottom = both!(|i| _mm512_mask_srli_epi16::<4>(words[i], full[i], high[i]));
                let product = both!(|i| _mm512_mulhi_epu16(top[i], reciprocal[i]));
                let mut quotient = both!(|i| _mm512_add_epi16(top[i], product[i]));
                let frequency = both!(|i| _mm512_srli_epi16::<4>(limit[i]));
                let product = both!(|i| _mm512_mullo_epi16(quotient[i], frequency[i]));
                let mut rest = both!(|i| _mm512_sub_epi16(bottom[i], product[i]));

                for i in [1, 0] {
                    rarest = _mm512_mask_min_epu16(rarest, in_use[i], rarest, frequency[i]);
                    let packed = _mm512_mask_compress_epi16(words[i], full[i], words[i]);
                    let count = full[i].count_ones();
                    end -= 2 * count as usize;
                    // SAFETY: `used_lanes` checked that the window holds a word for every lane,
                    // and the mask keeps the store to the `count` words from `end` on.
                    unsafe {
                        let to = window.as_mut_ptr().add(end).cast();
                        _mm512_mask_storeu_epi16(to, _bzhi_u32(u32::MAX, count), packed);
                    }
                }

                let twice = both!(|i| _mm512_add_epi16(frequency[i], frequency[i]));
                for (step, times) in [(twice, two), (frequency, one)] {
                    let short = both!(|i| _mm512_cmpge_epu16_mask(rest[i], step[i]));
                    rest = both!(|i| _mm512_min_epu16(rest[i], _mm512_sub_epi16(rest[i], step[i])));
                    quotient = both!(|i| _mm512_mask_add_epi16(quotient[i], short[i], quotient[i], times));
                }
                // The start's shift count lands in the slot's four spare bits, which nothing reads.
                let slot = both!(|i| _mm512_add_epi16(_mm512_slli_epi16::<4>(rest[i]), start[i]));
                *group = both!(|i| States { quotient: quotient[i], slot: slot[i] });
            }
            WINDOW - end
        });
        store_states(groups, states);
        let beyond = _mm512_cmpgt_epu8_mask(highest_symbol, _mm512_set1_epi8((ENTRIES - 1) as i8));
        let is_known = beyond == 0 && _mm512_testn_epi16_mask(rarest, rarest) == 0;
        if is_known { Ok(progress) } else { Err(UnknownSymbol) }
    }

    fn decode<const GROUPS: usize, const ENTRIES: usize, const COARSE: bool>(
        table: &ByRank,
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        let used = used_lanes::<GROUPS>(states.len());
        let in_use = [used as u32, (used >> 32) as u32];
        let mut groups = load_states::<GROUPS>(states);
        let one = opaque(_mm512_set1_epi16(1));
        let progress = decode_rows(out, states.len(), words, |row, window| {
            // Each phase runs on all groups before the next starts, for the reason given at `both`.
            let mut ranks = [one; GROUPS];
            for (rank, group) in ranks.iter_mut().zip(&groups) {
                *rank = table.ranks::<COARSE>(group);
            }
            for (g, (group, rank)) in groups.iter_mut().zip(ranks).enumerate() {
                let frequency = look_up_words::<ENTRIES>(&table.frequency, rank);
                let start = look_up_words::<ENTRIES>(&table.start, rank);
                let to_lane_order = bytes!(|i| i % 32 / 8 * 16 + i % 8 + i / 32 * 8);
                let symbols = look_up::<ENTRIES>(&table.symbol, rank);
                let symbols = _mm512_permutexvar_epi8(to_lane_order, symbols);
                // SAFETY: a row has a byte for each lane, and `used` covers no others.
                unsafe { _mm512_mask_storeu_epi8(row.as_mut_ptr().add(64 * g).cast(), used, symbols) };

                let offset = both!(|i| _mm512_sub_epi16(group[i].slot, start[i]));
                let low = both!(|i| _mm512_mullo_epi16(group[i].quotient, frequency[i]));
                let high = both!(|i| _mm512_mulhi_epu16(group[i].quotient, frequency[i]));
                let slot = both!(|i| _mm512_add_epi16(low[i], offset[i]));
                let carry = both!(|i| _mm512_cmplt_epu16_mask(slot[i], offset[i]));
                let quotient = both!(|i| _mm512_mask_add_epi16(high[i], carry[i], high[i], one));
                *group = both!(|i| States { quotient: quotient[i], slot: slot[i] });
            }
            let mut read = 0;
            for (i, States { quotient, slot }) in groups.as_flattened_mut().iter_mut().enumerate() {
                let wants = _mm512_mask_testn_epi16_mask(in_use[i % 2], *quotient, *quotient);
                // SAFETY: each vector raises `read` by at most the 64 bytes that it loads, and
                // `used_lanes` checked that the window holds that much for all of them.
                let next = unsafe { _mm512_loadu_si512(window.as_ptr().add(read).cast()) };
                read += 2 * wants.count_ones() as usize;
                // The old slot and the word's top four bits make the quotient; the rest, the slot.
                let word = _mm512_mask_expand_epi16(*slot, wants, next);
                let old = opaque(_mm512_srli_epi16::<4>(*slot));
                *quotient = _mm512_mask_shldi_epi16::<4>(*quotient, wants, old, word);
                *slot = _mm512_mask_slli_epi16::<4>(*slot, wants, word);
            }
            read
        });
        store_states(groups, states);
        progress
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_need_no_more_alignment_than_their_type() {
        let Ok(backend) = Backend::new(InstructionSet::Avx512) else { return };
        let histogram = tansy_model::Histogram::of(b"abracadabra");
        let frequencies = Frequencies::fit(&histogram, 12).unwrap();
        let mut room = [Interval::default(); 256 + 16];
        for offset in 0..16 {
            let intervals = room[offset..].first_chunk_mut().unwrap();
            Encoder::new(backend).fill(&frequencies, intervals);
            for (got, wanted) in intervals.iter().zip(Interval::all(&frequencies)) {
                assert_eq!(got.frequency(), wanted.frequency());
                assert!(wanted.frequency() == 0 || got.start() == wanted.start());
            }
        }
    }
}
