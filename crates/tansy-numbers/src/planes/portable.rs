//! Kernels in plain Rust, in shapes that compilers turn into vector code.

use core::array;

use tansy_bits::Backend;

use super::{
    Layout,
    tiles::{self, LANE, Simd},
};

pub(super) fn split(_: Backend, layout: Layout, interleaved: &[u8], planes: &mut [u8]) -> usize {
    match layout.stride {
        2 => split_narrow::<2>(layout, interleaved, planes),
        3 => split_narrow::<3>(layout, interleaved, planes),
        4 => split_narrow::<4>(layout, interleaved, planes),
        _ => tiles::split(Arrays, layout, interleaved, planes),
    }
}

pub(super) fn merge(
    backend: Backend,
    layout: Layout,
    planes: &[u8],
    interleaved: &mut [u8],
) -> usize {
    match layout.stride {
        2 => merge_narrow::<2>(backend, layout, planes, interleaved),
        3 => merge_narrow::<3>(backend, layout, planes, interleaved),
        4 => merge_narrow::<4>(backend, layout, planes, interleaved),
        _ => tiles::merge(Arrays, layout, planes, interleaved),
    }
}

/// For each plane: read each record as a word, and shift that plane's byte out.
fn split_narrow<const N: usize>(layout: Layout, interleaved: &[u8], planes: &mut [u8]) -> usize {
    let records = interleaved.as_chunks::<N>().0;
    let word = |record: &[u8; N]| {
        let mut word = [0; 4];
        word[..N].copy_from_slice(record);
        u32::from_le_bytes(word)
    };
    for plane in 0..N {
        for (to, record) in planes[layout.start_of(plane)..].iter_mut().zip(records) {
            *to = (word(record) >> (8 * plane)) as u8;
        }
    }
    records.len()
}

/// For each record: take the next byte of each plane.
fn merge_narrow<const N: usize>(
    backend: Backend,
    layout: Layout,
    planes: &[u8],
    interleaved: &mut [u8],
) -> usize {
    backend.run(
        #[inline(always)]
        || {
            let records = interleaved.as_chunks_mut::<N>().0;
            let from: [&[u8]; N] =
                array::from_fn(|plane| &planes[layout.start_of(plane)..][..records.len()]);
            for (index, record) in records.iter_mut().enumerate() {
                *record = array::from_fn(|plane| from[plane][index]);
            }
            records.len()
        },
    )
}

/// Vectors of one lane, as arrays.
#[derive(Clone, Copy)]
struct Arrays;

impl Simd<LANE> for Arrays {
    type Vector = [u8; LANE];
    const LEN: usize = LANE;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self::Vector {
        let mut vector = [0; LANE];
        vector.copy_from_slice(&bytes[..LANE]);
        vector
    }

    #[inline(always)]
    fn store(self, vector: Self::Vector, bytes: &mut [u8]) {
        bytes[..LANE].copy_from_slice(&vector);
    }

    #[inline(always)]
    fn load_rows(self, bytes: &[u8], pitch: usize) -> [Self::Vector; LANE] {
        let mut rows = [[0; LANE]; LANE];
        for (k, row) in rows.iter_mut().enumerate() {
            *row = self.load(&bytes[k * pitch..]);
        }
        rows
    }

    #[inline(always)]
    fn store_rows(self, rows: [Self::Vector; LANE], bytes: &mut [u8], pitch: usize) {
        for (k, &row) in rows.iter().enumerate() {
            self.store(row, &mut bytes[k * pitch..]);
        }
    }

    #[inline(always)]
    fn shuffle(self, rows: [Self::Vector; LANE], _: [u8; LANE]) -> [Self::Vector; LANE] {
        rows
    }

    #[inline(always)]
    fn transpose(self, mut rows: [Self::Vector; LANE]) -> [Self::Vector; LANE] {
        let mut other = rows;
        for _ in 0..2 {
            zip_halves(rows.as_flattened(), other.as_flattened_mut());
            zip_halves(other.as_flattened(), rows.as_flattened_mut());
        }
        rows
    }
}

#[inline(always)]
fn zip_halves(from: &[u8], to: &mut [u8]) {
    let (first, second) = from.split_at(from.len() / 2);
    for ((pair, &a), &b) in to.as_chunks_mut().0.iter_mut().zip(first).zip(second) {
        *pair = (u16::from(a) | u16::from(b) << 8).to_le_bytes();
    }
}
