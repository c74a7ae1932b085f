//! Planes with NEON. Records of up to four bytes need no [tiles](super::tiles), since one
//! instruction loads 16 of them as a vector for each plane, and another stores them:
//!
//! ```text
//! for each 64 records:  4 such loads, then a whole line to each plane; or the reverse
//! ```
#![allow(unsafe_code)]

use core::{arch::aarch64::*, array};

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

use super::{
    Layout, portable,
    tiles::{self, LANE, LINE, Simd, rows_fit, unrolled},
};

pub(super) fn split(backend: Backend, layout: Layout, from: &[u8], to: &mut [u8]) -> usize {
    let Some(neon) = Neon::new(backend) else { return portable::split(backend, layout, from, to) };
    match layout.stride {
        2 => neon.split_narrow::<2>(layout, from, to),
        3 => neon.split_narrow::<3>(layout, from, to),
        4 => neon.split_narrow::<4>(layout, from, to),
        ..=8 => tiles::split::<_, 8>(neon, layout, from, to),
        _ => tiles::split::<_, LANE>(neon, layout, from, to),
    }
}

pub(super) fn merge(backend: Backend, layout: Layout, from: &[u8], to: &mut [u8]) -> usize {
    let Some(neon) = Neon::new(backend) else { return portable::merge(backend, layout, from, to) };
    match layout.stride {
        2 => neon.merge_narrow::<2>(layout, from, to),
        3 => neon.merge_narrow::<3>(layout, from, to),
        4 => neon.merge_narrow::<4>(layout, from, to),
        ..=8 => tiles::merge::<_, 8>(neon, layout, from, to),
        _ => tiles::merge::<_, LANE>(neon, layout, from, to),
    }
}

/// Proof that the CPU has NEON.
#[derive(Clone, Copy)]
struct Neon(());

impl Neon {
    fn new(backend: Backend) -> Option<Self> {
        (backend.instruction_set() == InstructionSet::Neon).then_some(Self(()))
    }

    #[inline(never)]
    fn split_narrow<const N: usize>(self, layout: Layout, from: &[u8], to: &mut [u8]) -> usize {
        let steps = from.as_chunks::<N>().0.as_chunks::<LINE>().0;
        let starts: [usize; N] = array::from_fn(|plane| layout.start_of(plane));
        for (index, step) in steps.iter().enumerate() {
            let parts = step.as_chunks().0;
            let parts: [_; LINE / LANE] = array::from_fn(|part| self.load_records(&parts[part]));
            unrolled!(plane in N => {
                let line: [u8; LINE] = cast(parts.map(|part| part[plane]));
                to[starts[plane] + index * LINE..][..LINE].copy_from_slice(&line);
            });
        }
        steps.len() * LINE
    }

    #[inline(never)]
    fn merge_narrow<const N: usize>(self, layout: Layout, from: &[u8], to: &mut [u8]) -> usize {
        let steps = to.as_chunks_mut::<N>().0.as_chunks_mut::<LINE>().0;
        let planes: [&[[u8; LINE]]; N] =
            array::from_fn(|plane| &from[layout.start_of(plane)..].as_chunks().0[..steps.len()]);
        for (index, step) in steps.iter_mut().enumerate() {
            let lines: [[uint8x16_t; LINE / LANE]; N] = planes.map(|plane| cast(plane[index]));
            for (part, records) in step.as_chunks_mut().0.iter_mut().enumerate() {
                self.store_records(lines.map(|line| line[part]), records);
            }
        }
        steps.len() * LINE
    }

    #[inline(always)]
    fn load_records<const N: usize>(self, records: &[[u8; N]; LANE]) -> [uint8x16_t; N] {
        const { assert!(2 <= N && N <= 4) };
        let from = records.as_ptr().cast();
        // SAFETY: `self` proves that the CPU has NEON, and each load reads just `N` vectors.
        let uint8x16x4_t(a, b, c, d) = unsafe {
            match N {
                2 => {
                    let uint8x16x2_t(a, b) = vld2q_u8(from);
                    uint8x16x4_t(a, b, b, b)
                }
                3 => {
                    let uint8x16x3_t(a, b, c) = vld3q_u8(from);
                    uint8x16x4_t(a, b, c, c)
                }
                _ => vld4q_u8(from),
            }
        };
        array::from_fn(|plane| [a, b, c, d][plane])
    }

    #[inline(always)]
    fn store_records<const N: usize>(self, planes: [uint8x16_t; N], records: &mut [[u8; N]; LANE]) {
        let to = records.as_mut_ptr().cast();
        // SAFETY: `self` proves that the CPU has NEON, and each store writes just `N` vectors.
        unsafe {
            match planes[..] {
                [a, b] => vst2q_u8(to, uint8x16x2_t(a, b)),
                [a, b, c] => vst3q_u8(to, uint8x16x3_t(a, b, c)),
                [a, b, c, d] => vst4q_u8(to, uint8x16x4_t(a, b, c, d)),
                _ => unreachable!("a narrow record has two to four bytes"),
            }
        }
    }

    /// One round of the transposition. A cell is one byte if `N` is 16, and two if it is 8.
    #[inline(always)]
    fn zip_halves<const N: usize>(self, rows: [uint8x16_t; N]) -> [uint8x16_t; N] {
        const { assert!(N == 8 || N == LANE) };
        let mut zipped = rows;
        unrolled!(k in N / 2 => {
            let (a, b) = (rows[k], rows[k + N / 2]);
            // SAFETY: `self` proves that the CPU has NEON.
            [zipped[2 * k], zipped[2 * k + 1]] = unsafe {
                match N {
                    LANE => [vzip1q_u8(a, b), vzip2q_u8(a, b)],
                    _ => cast([vzip1q_u16(cast(a), cast(b)), vzip2q_u16(cast(a), cast(b))]),
                }
            };
        });
        zipped
    }
}

impl<const N: usize> Simd<N> for Neon {
    type Vector = uint8x16_t;
    const LEN: usize = LANE;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: `self` proves that the CPU has NEON, and the slice is a vector long.
        unsafe { vld1q_u8(bytes[..LANE].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, vector: uint8x16_t, bytes: &mut [u8]) {
        // SAFETY: as for `load`.
        unsafe { vst1q_u8(bytes[..LANE].as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn load_rows(self, bytes: &[u8], pitch: usize) -> [uint8x16_t; N] {
        assert!(rows_fit(N, pitch, bytes));
        let mut rows = [cast([0_u8; LANE]); N];
        // SAFETY: each is one of the rows that were just checked.
        unrolled!(k in N => { rows[k] = unsafe { vld1q_u8(bytes.as_ptr().add(k * pitch)) } });
        rows
    }

    #[inline(always)]
    fn store_rows(self, rows: [uint8x16_t; N], bytes: &mut [u8], pitch: usize) {
        assert!(rows_fit(N, pitch, bytes));
        // SAFETY: each is one of the rows that were just checked.
        unrolled!(k in N => { unsafe { vst1q_u8(bytes.as_mut_ptr().add(k * pitch), rows[k]) } });
    }

    #[inline(always)]
    fn shuffle(self, rows: [uint8x16_t; N], order: [u8; LANE]) -> [uint8x16_t; N] {
        // SAFETY: `self` proves that the CPU has NEON.
        if N < LANE { rows.map(|row| unsafe { vqtbl1q_u8(row, cast(order)) }) } else { rows }
    }

    #[inline(always)]
    fn transpose(self, rows: [uint8x16_t; N]) -> [uint8x16_t; N] {
        let rows = self.zip_halves(self.zip_halves(self.zip_halves(rows)));
        if N == LANE { self.zip_halves(rows) } else { rows }
    }
}
