//! A histogram with no counter in memory, after Harold Aptroot's use of positional popcounts.
//!
//! One `vpermb` turns 64 bytes into one-hot bits for a *plane* of eight symbols: bit `i` is set
//! where the byte is the plane's `i`-th symbol. Counting symbols is then counting each bit
//! position, which carry-save adders do in two instructions a vector. `vpermb` sees six bits, so
//! the bytes are first sorted into four *bins* by their top two.
//!
//! ```text
//! for each bin, and each plane of it:
//!     for each 8 vectors:   add their one-hot bits to the digits ones, twos and fours
//!                           count the carries out of the fours by bit position
//!     counts += 8 * carries + 4 * fours + 2 * twos + ones, each by bit position
//! ```
#![allow(unsafe_code)]

use core::{arch::x86_64::*, mem::MaybeUninit};

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

use super::scalar;

/// Bytes sorted into bins at a time: few enough for the L1 cache and for 8-bit sums.
const BATCH: usize = 8192;
/// Bytes that go through one tree of adders.
const GROUP: usize = 512;
/// A bin with fewer bytes is counted one by one.
const FEW: usize = 128;

type Bin = [MaybeUninit<u8>; BATCH + GROUP];

#[repr(align(64))]
struct Bins([Bin; 4]);

/// The bytes after a batch, which are likely to be counted next. Counting reads nothing new, so
/// that is the time to bring them from memory.
struct Ahead(*const u8);

impl Ahead {
    fn of(batch: &[u8]) -> Self {
        Self(batch.as_ptr_range().end)
    }

    /// This is only a hint, which is harmless at any address.
    #[inline]
    #[target_feature(enable = "sse")]
    fn fetch_line(&mut self) {
        _mm_prefetch::<_MM_HINT_T1>(self.0.cast());
        self.0 = self.0.wrapping_add(64);
    }
}

pub(super) fn count(backend: Backend, data: &[u8], counts: &mut [u64; 256]) {
    assert_eq!(backend.instruction_set(), InstructionSet::Avx512);
    for batch in data.chunks(BATCH) {
        let (groups, rest) = batch.split_at(batch.len() / GROUP * GROUP);
        if !groups.is_empty() {
            // SAFETY: the back end, checked above, proves that the CPU has these features.
            unsafe { count_batch(groups, counts) };
        }
        scalar::count_plainly(rest, counts);
    }
}

/// `data` is whole groups, and at most a batch.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,avx512bitalg,gfni,popcnt")]
fn count_batch(data: &[u8], counts: &mut [u64; 256]) {
    let vectors = data.as_chunks::<64>().0;
    let highest =
        vectors.iter().fold(_mm512_setzero_si512(), |high, &v| _mm512_max_epu8(high, cast(v)));
    let highest = usize::from(cast::<_, [u8; 64]>(highest).into_iter().fold(0, u8::max));
    match highest / 64 {
        0 => count_bin(data, &mut counts[..highest / 8 * 8 + 8], &mut Ahead::of(data)),
        1 => count_in_bins::<2>(vectors, highest, counts),
        _ => count_in_bins::<4>(vectors, highest, counts),
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,avx512bitalg,gfni,popcnt")]
fn count_in_bins<const BINS: usize>(vectors: &[[u8; 64]], highest: usize, counts: &mut [u64; 256]) {
    assert!(vectors.len() * 64 <= BATCH);
    let mut bins = Bins([const { [MaybeUninit::uninit(); BATCH + GROUP] }; 4]);
    let mut lens = [0; BINS];
    for &vector in vectors {
        let bytes = cast(vector);
        let bit7 = if BINS > 2 { _mm512_movepi8_mask(bytes) } else { 0 };
        let bit6 = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8(64));
        let members = [!bit7 & !bit6, !bit7 & bit6, bit7 & !bit6, bit7 & bit6];
        for bin in 0..BINS {
            let packed = _mm512_mask_compress_epi8(bytes, members[bin], bytes);
            // SAFETY: a bin holds no more than the bytes before this vector, so by the assertion
            // above the 64 stored end within BATCH.
            unsafe { _mm512_storeu_si512(bins.0[bin].as_mut_ptr().add(lens[bin]).cast(), packed) };
            lens[bin] += members[bin].count_ones() as usize;
        }
    }
    let mut ahead = Ahead::of(vectors.as_flattened());
    for (index, (bin, len)) in bins.0.iter_mut().zip(lens).enumerate() {
        bin[len..len + GROUP].fill(MaybeUninit::new(0));
        // SAFETY: the loop above wrote the first `len` bytes, and the line above the rest.
        let padded = unsafe {
            core::slice::from_raw_parts(bin.as_ptr().cast(), len.next_multiple_of(GROUP))
        };
        if len < FEW {
            scalar::count_plainly(&padded[..len], counts);
        } else {
            let first = 64 * index;
            count_bin(
                padded,
                &mut counts[first..(first + 64).min(highest / 8 * 8 + 8)],
                &mut ahead,
            );
            counts[first] -= (padded.len() - len) as u64;
        }
    }
}

/// For each plane, the lookup from a symbol's low six bits to its one-hot bit.
static ONE_HOT: [[u8; 64]; 8] = {
    let mut planes = [[0; 64]; 8];
    let mut symbol = 0;
    while symbol < 64 {
        planes[symbol / 8][symbol] = 1 << (symbol % 8);
        symbol += 1;
    }
    planes
};

/// Counts the low six bits of whole groups of bytes, a plane for every eight `counts`.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512bitalg,gfni")]
fn count_bin(data: &[u8], counts: &mut [u64], ahead: &mut Ahead) {
    let groups = data.as_chunks::<64>().0.as_chunks::<8>().0;
    for (counts, &one_hot) in counts.as_chunks_mut::<8>().0.iter_mut().zip(&ONE_HOT) {
        // Each bit position holds a count: three binary digits, and the carries out of them.
        let [mut ones, mut twos, mut fours, mut eights] = [_mm512_setzero_si512(); 4];
        for group in groups {
            ahead.fetch_line();
            let bits = |i: usize| _mm512_permutexvar_epi8(cast(group[i]), cast(one_hot));
            let mut add_four = |i: usize| {
                let carries = (
                    add(&mut ones, bits(i), bits(i + 1)),
                    add(&mut ones, bits(i + 2), bits(i + 3)),
                );
                add(&mut twos, carries.0, carries.1)
            };
            let carry = add(&mut fours, add_four(0), add_four(4));
            eights = _mm512_add_epi8(eights, count_positions(carry));
        }
        let mut rest = count_positions(fours);
        rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), count_positions(twos));
        rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), count_positions(ones));
        let sums =
            _mm512_add_epi64(_mm512_slli_epi64::<3>(sum_positions(eights)), sum_positions(rest));
        *counts = cast(_mm512_add_epi64(cast(*counts), sums));
    }
}

/// A full adder on every bit: leaves the sum in `digit` and returns the carry.
#[inline]
#[target_feature(enable = "avx512f")]
fn add(digit: &mut __m512i, a: __m512i, b: __m512i) -> __m512i {
    *digit = _mm512_ternarylogic_epi32::<0x96>(*digit, a, b);
    // Where `a` and `b` agree they are the carry; elsewhere it is the opposite of the sum.
    _mm512_ternarylogic_epi32::<0xD4>(a, b, *digit)
}

/// Byte `i` of each eight becomes the number of those eight that had bit `i` set.
#[inline]
#[target_feature(enable = "avx512f,avx512bitalg,gfni")]
fn count_positions(bits: __m512i) -> __m512i {
    let identity = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
    _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(identity, bits))
}

/// Sums the results of [`count_positions`] into one 64-bit count for each bit position.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn sum_positions(counts: __m512i) -> __m512i {
    let transpose: [u8; 64] = core::array::from_fn(|i| (i % 8 * 8 + i / 8) as u8);
    _mm512_sad_epu8(_mm512_permutexvar_epi8(cast(transpose), counts), _mm512_setzero_si512())
}
