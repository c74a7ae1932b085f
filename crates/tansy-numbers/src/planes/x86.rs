//! The [tiles](super::tiles) on AVX2, two at a time, and on AVX-512, four at a time.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::{bytes_of, must_cast, pod_read_unaligned};
use tansy_bits::{Backend, InstructionSet};

use super::{
    Layout, portable,
    tiles::{self, LANE, Simd, rows_fit, unrolled},
};

/// Defines `$name`, which runs `tiles::$name` with the narrowest tile that holds a record, or the
/// portable kernel for the `$portable` strides.
macro_rules! dispatch {
    ($name:ident $(, $portable:pat)?) => {
        pub(super) fn $name(backend: Backend, layout: Layout, from: &[u8], to: &mut [u8]) -> usize {
            fn run<const N: usize>(
                backend: Backend,
                layout: Layout,
                from: &[u8],
                to: &mut [u8],
            ) -> usize {
                #[target_feature(enable = "avx2,avx512f,avx512bw,avx512vl,avx512dq")]
                fn avx512<const N: usize>(layout: Layout, from: &[u8], to: &mut [u8]) -> usize {
                    tiles::$name::<_, N>(Avx512, layout, from, to)
                }
                #[target_feature(enable = "avx2")]
                fn avx2<const N: usize>(layout: Layout, from: &[u8], to: &mut [u8]) -> usize {
                    tiles::$name::<_, N>(Avx2, layout, from, to)
                }
                match backend.instruction_set() {
                    // SAFETY: the back end proves that the CPU has these features.
                    InstructionSet::Avx512 => unsafe { avx512::<N>(layout, from, to) },
                    // SAFETY: likewise.
                    InstructionSet::Avx2 => unsafe { avx2::<N>(layout, from, to) },
                    _ => portable::$name(backend, layout, from, to),
                }
            }
            match layout.stride {
                $($portable => portable::$name(backend, layout, from, to),)?
                ..=2 => run::<2>(backend, layout, from, to),
                3..=4 => run::<4>(backend, layout, from, to),
                5..=8 => run::<8>(backend, layout, from, to),
                _ => run::<16>(backend, layout, from, to),
            }
        }
    };
}

dispatch!(split);
// The compiler's own loop stores whole vectors, where tiles store a lane at a time.
dispatch!(merge, 2 | 4);

/// A value is made only where the CPU has AVX2.
#[derive(Clone, Copy)]
struct Avx2;

/// A value is made only where the CPU has AVX-512 F and BW.
#[derive(Clone, Copy)]
struct Avx512;

/// Implements [`Simd`] from a shuffle, and the zips for cells of 1, 2, 4 and 8 bytes.
macro_rules! simd {
    ($set:ty, $vector:ty, $lanes:literal, $shuffle:ident, $($cell:pat => $low:ident $high:ident),+) => {
        impl $set {
            #[inline(always)]
            fn zip_halves<const N: usize>(self, rows: [$vector; N]) -> [$vector; N] {
                let mut zipped = rows;
                unrolled!(k in N / 2 => {
                    let (a, b) = (rows[k], rows[k + N / 2]);
                    // SAFETY: `self` proves that the CPU has these instructions.
                    (zipped[2 * k], zipped[2 * k + 1]) = unsafe {
                        match LANE / N {
                            $($cell => ($low(a, b), $high(a, b)),)+
                        }
                    };
                });
                zipped
            }
        }

        impl<const N: usize> Simd<N> for $set {
            type Vector = $vector;
            const LEN: usize = $lanes * LANE;

            #[inline(always)]
            fn load(self, bytes: &[u8]) -> $vector {
                pod_read_unaligned(&bytes[..$lanes * LANE])
            }

            #[inline(always)]
            fn store(self, vector: $vector, bytes: &mut [u8]) {
                bytes[..$lanes * LANE].copy_from_slice(bytes_of(&vector));
            }

            #[inline(always)]
            fn load_rows(self, bytes: &[u8], pitch: usize) -> [$vector; N] {
                assert!(rows_fit($lanes * N, pitch, bytes));
                let mut rows = [must_cast([0_u8; $lanes * LANE]); N];
                unrolled!(k in N => {
                    // SAFETY: each lane is one of the rows that were just checked.
                    rows[k] = unsafe { self.load_lanes(bytes.as_ptr().add(k * pitch), N * pitch) };
                });
                rows
            }

            #[inline(always)]
            fn store_rows(self, rows: [$vector; N], bytes: &mut [u8], pitch: usize) {
                assert!(rows_fit($lanes * N, pitch, bytes));
                let first = bytes.as_mut_ptr();
                unrolled!(lane in $lanes => {
                    unrolled!(k in N => {
                        let lanes: [__m128i; $lanes] = must_cast(rows[k]);
                        // SAFETY: this is one of the rows that were just checked.
                        unsafe {
                            let to = first.add((lane * N + k) * pitch);
                            _mm_storeu_si128(to.cast(), lanes[lane]);
                        }
                    });
                });
            }

            #[inline(always)]
            fn shuffle(self, mut rows: [$vector; N], order: [u8; LANE]) -> [$vector; N] {
                if N < LANE {
                    for row in &mut rows {
                        // SAFETY: `self` proves that the CPU has this instruction.
                        *row = unsafe { $shuffle(*row, must_cast([order; $lanes])) };
                    }
                }
                rows
            }

            #[inline(always)]
            fn transpose(self, rows: [$vector; N]) -> [$vector; N] {
                // As a loop, the rounds would pass their rows through memory.
                let rows = self.zip_halves(rows);
                let rows = if N > 2 { self.zip_halves(rows) } else { rows };
                let rows = if N > 4 { self.zip_halves(rows) } else { rows };
                if N > 8 { self.zip_halves(rows) } else { rows }
            }
        }
    };
}

simd!(Avx2, __m256i, 2, _mm256_shuffle_epi8,
    1 => _mm256_unpacklo_epi8 _mm256_unpackhi_epi8,
    2 => _mm256_unpacklo_epi16 _mm256_unpackhi_epi16,
    4 => _mm256_unpacklo_epi32 _mm256_unpackhi_epi32,
    _ => _mm256_unpacklo_epi64 _mm256_unpackhi_epi64);

simd!(Avx512, __m512i, 4, _mm512_shuffle_epi8,
    1 => _mm512_unpacklo_epi8 _mm512_unpackhi_epi8,
    2 => _mm512_unpacklo_epi16 _mm512_unpackhi_epi16,
    4 => _mm512_unpacklo_epi32 _mm512_unpackhi_epi32,
    _ => _mm512_unpacklo_epi64 _mm512_unpackhi_epi64);

impl Avx2 {
    /// # Safety
    /// 16 bytes must be readable at `first`, and `step` after it.
    #[inline(always)]
    unsafe fn load_lanes(self, first: *const u8, step: usize) -> __m256i {
        // SAFETY: the caller vouches for the memory, and `self` for the instructions.
        unsafe { _mm256_loadu2_m128i(first.add(step).cast(), first.cast()) }
    }
}

impl Avx512 {
    /// # Safety
    /// 16 bytes must be readable at `first`, and one, two and three `step`s after it.
    #[inline(always)]
    unsafe fn load_lanes(self, first: *const u8, step: usize) -> __m512i {
        // SAFETY: the caller vouches for the memory, and `self` for the instructions.
        unsafe {
            let low = _mm512_castsi256_si512(Avx2.load_lanes(first, step));
            _mm512_inserti64x4::<1>(low, Avx2.load_lanes(first.add(2 * step), step))
        }
    }
}
