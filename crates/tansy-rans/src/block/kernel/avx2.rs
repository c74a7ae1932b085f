//! The AVX2 kernels: eight 32-bit states a vector, and one table load for each symbol.
//!
//! ```text
//! encode, for each vector, last to first:
//!     start, frequency = intervals[symbol]
//!     lanes with state / 2^16 >= frequency write their low word, and drop it
//!     quotient = state / frequency in floats, rounded; one less if multiplying back overshoots
//!     state += start + quotient * (4096 - frequency)
//!
//! decode, for each vector:
//!     symbol, frequency, offset = slots[state % 4096]
//!     state = state / 4096 * frequency + offset
//!     lanes with state < 4096 take a word
//! ```
//!
//! The lanes that write or take a word make a mask of eight bits, which names the byte shuffle that
//! packs or deals their words. States stay in memory between rows, where the addresses for the table
//! loads can be read without going through a vector register.
#![allow(unsafe_code)]

/// One step on each of `N` vectors. Steps form long chains, and the CPU looks too few instructions
/// ahead to overlap them well unless they are written side by side.
macro_rules! each {
    (|$i:ident| $step:expr) => {{
        let mut vectors = [_mm256_setzero_si256(); N];
        for $i in 0..N {
            vectors[$i] = $step;
        }
        vectors
    }};
}

use core::arch::x86_64::*;

use bytemuck::cast;
#[cfg(feature = "alloc")]
use tansy_bits::vectors::Aligned;
use tansy_bits::{Backend, InstructionSet, vectors::gather};

#[cfg(feature = "alloc")]
use super::cells::{Cell, Found, Intervals, Place};
use super::{
    rows::{Interval, Progress, UnknownSymbol, WINDOW},
    scalar::{decode_rows, encode_rows},
    slots::SlotTable,
};
use crate::block::{LOW, MAX_LANES, SLOTS};
use crate::shuffles::{DEAL, PACK};

/// Proof that the CPU runs these kernels.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline]
    pub fn new(backend: Backend) -> Option<Self> {
        matches!(backend.instruction_set(), InstructionSet::Avx2 | InstructionSet::Avx512)
            .then_some(Self(()))
    }

    pub fn encode(
        self,
        intervals: &[Interval; 256],
        data: &[u8],
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn kernel(
            intervals: &[Interval; 256],
            data: &[u8],
            states: &mut [u32],
            room: &mut [u8],
        ) -> Result<Progress, UnknownSymbol> {
            encode(
                |symbols| gather(|lane| intervals[usize::from(symbols[lane])].0),
                data,
                states,
                room,
            )
        }
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { kernel(intervals, data, states, room) }
    }

    #[cfg(feature = "alloc")]
    pub fn encode_intervals(
        self,
        intervals: Intervals,
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn kernel(
            intervals: Intervals,
            states: &mut [u32],
            room: &mut [u8],
        ) -> Result<Progress, UnknownSymbol> {
            match intervals {
                Intervals::Listed(list) => encode(|&eight| cast(eight), list, states, room),
                Intervals::OfPairs(table, pairs) => {
                    let look_up =
                        |pairs: &[u16; 8]| gather(|lane| table[usize::from(pairs[lane])].0);
                    encode(look_up, pairs, states, room)
                }
            }
        }
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { kernel(intervals, states, room) }
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn decode_in_contexts<C: Copy>(
        self,
        tables: (&[Cell], impl Fn(C) -> Place),
        contexts: &[C],
        states: &mut [u32],
        window: &[u8; WINDOW],
        found: &mut Found,
    ) -> usize {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe {
            match states.len() {
                ..32 => decode_in_contexts::<C, 2>(tables, contexts, states, window, found),
                _ => decode_in_contexts::<C, 4>(tables, contexts, states, window, found),
            }
        }
    }

    /// Decodes rows of at least 32 lanes, each in the contexts of the one before.
    #[cfg(feature = "alloc")]
    pub fn decode_chained(
        self,
        tables: (&[Cell], &[Place; 256]),
        row_before: &[u8],
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        // SAFETY: `self` proves that the CPU has the features.
        unsafe { decode_chained(tables, row_before, out, states, words) }
    }

    pub fn decode(
        self,
        slots: &SlotTable,
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        match states.len() {
            ..16 => slots.decode_packed(out, states, words),
            // SAFETY: `self` proves that the CPU has the features.
            _ => unsafe { decode(slots, out, states, words) },
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn lane_mask(lanes: __m256i) -> usize {
    _mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as usize % 256
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn encode<T>(
    intervals_of: impl Fn(&[T; 8]) -> __m256i,
    data: &[T],
    states: &mut [u32],
    room: &mut [u8],
) -> Result<Progress, UnknownSymbol> {
    match states.len() {
        ..8 => Ok(Progress::default()),
        8 => encode_in_batches::<T, 1>(intervals_of, data, states, room),
        _ => encode_in_batches::<T, 2>(intervals_of, data, states, room),
    }
}

/// Encodes `N` vectors at a time.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn encode_in_batches<T, const N: usize>(
    intervals_of: impl Fn(&[T; 8]) -> __m256i,
    data: &[T],
    states: &mut [u32],
    room: &mut [u8],
) -> Result<Progress, UnknownSymbol> {
    assert!(states.len() <= MAX_LANES);
    let low_half = _mm256_set1_epi32(0xFFFF);
    let mut least_frequency = low_half;
    let progress = encode_rows(data, states.len(), room, |row, window| {
        let mut end = WINDOW;
        let row = row.as_chunks::<8>().0.as_chunks::<N>().0;
        for (symbols, lanes) in row.iter().zip(batches::<_, N>(states)).rev() {
            let interval = each!(|i| intervals_of(&symbols[i]));
            let frequency = each!(|i| _mm256_and_si256(interval[i], low_half));
            let mut state = each!(|i| cast(lanes[i]));
            for i in (0..N).rev() {
                least_frequency = _mm256_min_epu32(least_frequency, frequency[i]);
                let high = _mm256_srli_epi32::<16>(state[i]);
                let keeps = _mm256_cmpgt_epi32(frequency[i], high);
                let low = _mm256_shuffle_epi8(state[i], _mm256_set1_epi64x(0x0D0C_0908_0504_0100));
                let words = _mm256_castsi256_si128(_mm256_permute4x64_epi64::<0b1000>(low));
                let mask = lane_mask(keeps);
                // SAFETY: each vector lowers `end` by at most 16, and by the assertion above there
                // are at most WINDOW / 16 of them.
                unsafe {
                    _mm_storeu_si128(
                        window.as_mut_ptr().add(end - 16).cast(),
                        _mm_shuffle_epi8(words, cast(PACK.0[mask])),
                    );
                }
                end = end + 2 * mask.count_ones() as usize - 16;
                state[i] = _mm256_blendv_epi8(high, state[i], keeps);
            }

            // The quotient is under 2^16, so floats are off by far less than a half, and the nearest
            // whole number is right or one over.
            let nearest = each!(|i| _mm256_cvtps_epi32(_mm256_div_ps(
                _mm256_cvtepi32_ps(state[i]),
                _mm256_cvtepi32_ps(frequency[i]),
            )));
            let product = each!(|i| _mm256_mullo_epi32(nearest[i], frequency[i]));
            let others = each!(|i| _mm256_sub_epi32(_mm256_set1_epi32(LOW as i32), frequency[i]));
            let base = each!(|i| _mm256_add_epi32(state[i], _mm256_srli_epi32::<16>(interval[i])));
            let quotient =
                each!(|i| _mm256_add_epi32(nearest[i], _mm256_cmpgt_epi32(product[i], state[i])));
            let skipped = each!(|i| _mm256_mullo_epi32(quotient[i], others[i]));
            *lanes = each!(|i| _mm256_add_epi32(base[i], skipped[i])).map(cast);
        }
        WINDOW - end
    });
    let unknown = lane_mask(_mm256_cmpeq_epi32(least_frequency, _mm256_setzero_si256()));
    if unknown == 0 { Ok(progress) } else { Err(UnknownSymbol) }
}

/// Decodes two vectors at a time. Four would not fit the registers.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode(table: &SlotTable, out: &mut [u8], states: &mut [u32], words: &[u8]) -> Progress {
    const N: usize = 2;
    assert!(states.len() <= MAX_LANES);
    let slot_bits = _mm256_set1_epi32(SLOTS as i32 - 1);
    decode_rows(out, states.len(), words, |row, window| {
        let mut read = 0;
        for (symbols, lanes) in batches(row).iter_mut().zip(batches::<_, N>(states)) {
            let entry_of = |state: &u32| {
                // SAFETY: a reference is valid to read. Being volatile keeps this a scalar load.
                table.0[unsafe { core::ptr::read_volatile(state) } as usize % SLOTS]
            };
            let entry = each!(|i| gather(|lane| entry_of(&lanes[i][lane])));
            let frequency =
                each!(|i| _mm256_and_si256(_mm256_srli_epi32::<8>(entry[i]), slot_bits));
            let quotient = each!(|i| _mm256_srli_epi32::<12>(cast(lanes[i])));
            let product = each!(|i| _mm256_mullo_epi32(quotient[i], frequency[i]));
            let shrunk = each!(|i| _mm256_add_epi32(product[i], _mm256_srli_epi32::<20>(entry[i])));
            *symbols = low_bytes(entry);
            // SAFETY: a batch raises `read` by at most the bytes that it needs, and by the
            // assertion above a window holds them for every batch.
            *lanes = unsafe { refill(shrunk, window, &mut read) }.map(cast);
        }
        read
    })
}

/// Decodes one row, `N` vectors at a time.
#[cfg(feature = "alloc")]
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_in_contexts<C: Copy, const N: usize>(
    (cells, place_of): (&[Cell], impl Fn(C) -> Place),
    contexts: &[C],
    states: &mut [u32],
    window: &[u8; WINDOW],
    found: &mut Found,
) -> usize {
    assert!(!cells.is_empty() && states.len() <= MAX_LANES);
    let (last_cell, slot_bits) = ((cells.len() - 1) as i32, _mm256_set1_epi32(SLOTS as i32 - 1));
    let vectors = states.as_chunks::<8>().0;
    let contexts = &contexts.as_chunks::<8>().0[..vectors.len()];
    let indices = &mut found.indices.as_chunks_mut::<8>().0[..vectors.len()];
    for ((indices, lanes), contexts) in indices.iter_mut().zip(vectors).zip(contexts) {
        let place = gather(|lane| place_of(contexts[lane]).0);
        let slot = _mm256_srlv_epi32(
            _mm256_and_si256(cast(*lanes), slot_bits),
            _mm256_and_si256(place, _mm256_set1_epi32(15)),
        );
        let index = _mm256_add_epi32(_mm256_slli_epi32::<8>(_mm256_srli_epi32::<4>(place)), slot);
        *indices = cast(_mm256_min_epu32(index, _mm256_set1_epi32(last_cell)));
    }

    let mut read = 0;
    let vectors = batches::<_, N>(states).iter_mut().zip(indices.as_chunks::<N>().0);
    for (symbols, (lanes, indices)) in batches(&mut found.symbols).iter_mut().zip(vectors) {
        // SAFETY: the loop above set each of these indices, to at most that of the last cell.
        let cell_at = |index: u32| unsafe { cells.get_unchecked(index as usize).0 };
        let cell = each!(|i| gather(|lane| cell_at(indices[i][lane])));
        *symbols = low_bytes(cell);
        // SAFETY: as in `decode`.
        *lanes = unsafe { refill(step_in_cells(lanes, cell), window, &mut read) }.map(cast);
    }
    read
}

/// Decodes rows whose contexts are the row before, four vectors at a time. Looking up the places as
/// vectors would double the broadcasts and blends, so the idle scalar units make the addresses:
///
/// ```text
/// key[lane]     = slot << 9 | context                       stored as vectors
/// base[context] = first << (scale + 9) | (scale + 9)
/// index         = (base + key) >> base % 64                 first + (slot >> scale)
/// ```
///
/// The context and the shift count add up to less than 2^9, so both are shifted out.
#[cfg(feature = "alloc")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_chained(
    (cells, places): (&[Cell], &[Place; 256]),
    row_before: &[u8],
    out: &mut [u8],
    states: &mut [u32],
    words: &[u8],
) -> Progress {
    const N: usize = 4;
    assert!(states.len() <= MAX_LANES && states.len().is_multiple_of(8 * N));
    let bases = places.map(|place| {
        assert!(place.first() + ((SLOTS - 1) >> place.scale()) < cells.len());
        (place.first() as u64) << (place.scale() + 9) | u64::from(place.scale() + 9)
    });
    let keys = &mut Aligned([0; MAX_LANES]).0;
    for ((key, state), &context) in keys.iter_mut().zip(&*states).zip(row_before) {
        *key = (state % LOW) << 9 | u32::from(context);
    }
    let cell_at = |key: u32| {
        let base = bases[key as usize % 256];
        // SAFETY: a key's slot is under `SLOTS`, for which the assertion above covers every place.
        unsafe { cells.get_unchecked(((base + u64::from(key)) >> (base % 64)) as usize).0 }
    };
    decode_rows(out, states.len(), words, |row, window| {
        let mut read = 0;
        let vectors = batches::<_, N>(states).iter_mut().zip(batches::<_, N>(keys));
        for (symbols, (lanes, keys)) in batches(row).iter_mut().zip(vectors) {
            // Written out, because the compiler would keep a loop and pass the cells through memory.
            let cell = [
                gather(|lane| cell_at(keys[0][lane])),
                gather(|lane| cell_at(keys[1][lane])),
                gather(|lane| cell_at(keys[2][lane])),
                gather(|lane| cell_at(keys[3][lane])),
            ];
            *symbols = low_bytes(cell);
            // SAFETY: as in `decode`.
            let state = unsafe { refill(step_in_cells(lanes, cell), window, &mut read) };
            for i in 0..N {
                let slot = _mm256_srli_epi32::<11>(_mm256_slli_epi32::<20>(state[i]));
                let key = _mm256_or_si256(slot, _mm256_and_si256(cell[i], _mm256_set1_epi32(0xFF)));
                (lanes[i], keys[i]) = (cast(state[i]), cast(key));
            }
        }
        read
    })
}

/// The states once each has given up the symbol of its `cell`, before they take words.
#[cfg(feature = "alloc")]
#[inline]
#[target_feature(enable = "avx2")]
fn step_in_cells<const N: usize>(lanes: &[[u32; 8]; N], cell: [__m256i; N]) -> [__m256i; N] {
    let slot_bits = _mm256_set1_epi32(SLOTS as i32 - 1);
    let less_one = each!(|i| _mm256_and_si256(_mm256_srli_epi32::<8>(cell[i]), slot_bits));
    let quotient = each!(|i| _mm256_srli_epi32::<12>(cast(lanes[i])));
    let product = each!(|i| _mm256_mullo_epi32(quotient[i], less_one[i]));
    let offset = each!(|i| _mm256_sub_epi32(
        _mm256_and_si256(cast(lanes[i]), slot_bits),
        _mm256_srli_epi32::<20>(cell[i]),
    ));
    each!(|i| _mm256_add_epi32(product[i], _mm256_add_epi32(quotient[i], offset[i])))
}

/// The whole batches of `N` vectors that `lanes` fill.
#[inline(always)]
fn batches<T, const N: usize>(lanes: &mut [T]) -> &mut [[[T; 8]; N]] {
    lanes.as_chunks_mut().0.as_chunks_mut().0
}

/// The lowest byte of each lane of up to four vectors, in order.
#[inline]
#[target_feature(enable = "avx2")]
fn low_bytes<const N: usize>(vectors: [__m256i; N]) -> [[u8; 8]; N] {
    // Every lane gets the four bytes of its half.
    let bytes = each!(|i| _mm256_shuffle_epi8(vectors[i], _mm256_set1_epi32(0x0C08_0400)));
    let pair = |first: usize| _mm256_blend_epi32::<0xAA>(bytes[first % N], bytes[(first + 1) % N]);
    let halves = _mm256_blend_epi32::<0xCC>(pair(0), pair(2));
    let all: [[u8; 8]; 4] =
        cast(_mm256_permutevar8x32_epi32(halves, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
    core::array::from_fn(|i| all[i])
}

/// Gives a word to each lane that has fallen below the least state, from byte `read` on.
///
/// # Safety
/// `window` must hold `16 * N` bytes from there.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
unsafe fn refill<const N: usize>(
    shrunk: [__m256i; N],
    window: &[u8; WINDOW],
    read: &mut usize,
) -> [__m256i; N] {
    debug_assert!(*read + 16 * N <= WINDOW);
    let wants = each!(|i| _mm256_cmpgt_epi32(_mm256_set1_epi32(LOW as i32), shrunk[i]));
    let shift = each!(|i| _mm256_and_si256(wants[i], _mm256_set1_epi32(16)));
    let words = each!(|i| {
        let mask = lane_mask(wants[i]);
        // SAFETY: each vector raises `read` by at most the 16 bytes that it loads.
        let next = unsafe { _mm_loadu_si128(window.as_ptr().add(*read).cast()) };
        *read += 2 * mask.count_ones() as usize;
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(next), cast(DEAL.0[mask]))
    });
    each!(|i| _mm256_or_si256(_mm256_sllv_epi32(shrunk[i], shift[i]), words[i]))
}
