//! The transposition, for any vector made of 16-byte lanes.
//!
//! A tile is `N` planes of 16 records, where `N` is 2, 4, 8 or 16. Each lane works on a tile of its
//! own, as `N` rows of `16 / N` records. To split:
//!
//! ```text
//! for k in 0..N:  row[k] = the 16 bytes from record k * 16 / N on
//!                 row[k] = its bytes sorted by plane      N cells of 16 / N bytes
//! log2(N) times:  row[2k], row[2k + 1] = zip the cells of row[k] and row[k + N / 2]
//! for k in 0..N:  append row[k] to plane k
//! ```
//!
//! A round of zips turns the bits of a cell's (row, column) left by one, so `log2(N)` rounds swap
//! row and column. Merging takes the same steps from last to first.
//!
//! A stride below `N` leaves cells unused, and its rows overlap in memory. They are stored in
//! rising order, so that each overwrites the spare end of the one before. A stride above 16 takes
//! several tiles side by side, of which the last two may overlap.
//!
//! The planes of a 1 MiB block lie a power of two apart, so they compete for one set of the cache,
//! and a line may be gone before its second use. So each step takes 64 records, and moves one
//! whole, aligned line of each plane.

use core::{array, hint::black_box};

use super::Layout;

/// The bytes in a lane, and the records in a tile.
pub(super) const LANE: usize = 16;
/// The bytes in a cache line, and the records in a step.
pub(super) const LINE: usize = 64;
/// So many steps go down one column of tiles before the next column starts.
const STEPS_PER_BAND: usize = 4;

/// `for $k in 0..$count`, written out up to 16 times, so that arrays of rows stay in registers.
macro_rules! unrolled {
    ($k:ident in $count:expr => $body:block) => {
        unrolled!(@ $k, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    (@ $k:ident, $count:expr, $body:block, $($index:literal)+) => {
        $(if let Some($k) = ($index < $count).then_some::<usize>($index) $body)+
    };
}
#[allow(unused_imports, reason = "only some targets have kernels of their own")]
pub(super) use unrolled;

/// What an instruction set does to tiles of `N` planes. Only loads and stores cross lanes.
pub(super) trait Simd<const N: usize>: Copy {
    type Vector: Copy;
    /// The bytes in a vector: 16, 32 or 64.
    const LEN: usize;

    fn load(self, bytes: &[u8]) -> Self::Vector;
    fn store(self, vector: Self::Vector, bytes: &mut [u8]);
    /// Lane `l` of row `k` comes from `bytes[(l * N + k) * pitch..]`.
    fn load_rows(self, bytes: &[u8], pitch: usize) -> [Self::Vector; N];
    /// The reverse, from the lowest address to the highest.
    fn store_rows(self, rows: [Self::Vector; N], bytes: &mut [u8], pitch: usize);
    /// Byte `i` of each lane becomes that lane's byte `order[i]`. If `N` is 16, a row is one record
    /// and in order already.
    fn shuffle(self, rows: [Self::Vector; N], order: [u8; LANE]) -> [Self::Vector; N];
    /// Swaps the row and the column of each cell.
    fn transpose(self, rows: [Self::Vector; N]) -> [Self::Vector; N];
}

/// Whether `bytes` holds `count` rows of 16 bytes that start `pitch` apart.
#[inline(always)]
#[allow(dead_code, reason = "only some targets have kernels of their own")]
pub(super) fn rows_fit(count: usize, pitch: usize, bytes: &[u8]) -> bool {
    (count - 1).saturating_mul(pitch).saturating_add(LANE) <= bytes.len()
}

/// Returns the number of records done. The stride is at most `N`, unless `N` is 16.
#[inline(always)]
pub(super) fn split<S: Simd<N>, const N: usize>(
    simd: S,
    layout: Layout,
    interleaved: &[u8],
    planes: &mut [u8],
) -> usize {
    let (stride, cell) = (layout.stride, LANE / N);
    let by_plane = array::from_fn(|at| ((at % cell * stride + at / cell) % LANE) as u8);
    // Seeing how the order is made, the compiler would replace one shuffle by several.
    let by_plane = black_box(by_plane);
    steps::<N>(
        layout,
        planes.as_ptr().addr(),
        #[inline(always)]
        |record, plane, starts| {
            let mut lines = [[0; LINE]; N];
            for part in 0..LINE / S::LEN {
                let from = &interleaved[(record + part * S::LEN) * stride + plane..];
                let rows = simd.shuffle(simd.load_rows(from, cell * stride), by_plane);
                let rows = simd.transpose(rows);
                unrolled!(k in N => { simd.store(rows[k], &mut lines[k][part * S::LEN..]) });
            }
            unrolled!(k in N => {
                if k < stride {
                    planes[starts[k] + record..][..LINE].copy_from_slice(&lines[k]);
                }
            });
        },
    )
}

/// The reverse of [`split`]. It may overwrite bytes after the records that it has done.
#[inline(always)]
pub(super) fn merge<S: Simd<N>, const N: usize>(
    simd: S,
    layout: Layout,
    planes: &[u8],
    interleaved: &mut [u8],
) -> usize {
    let (stride, cell) = (layout.stride, LANE / N);
    let mut by_record = [0; LANE];
    for (to, record) in by_record.chunks_mut(stride).zip(0..cell) {
        to.iter_mut().zip(0..).for_each(|(to, plane)| *to = (plane * cell + record) as u8);
    }
    steps::<N>(
        layout,
        planes.as_ptr().addr(),
        #[inline(always)]
        |record, plane, starts| {
            let mut lines = [[0; LINE]; N];
            unrolled!(k in N => { lines[k].copy_from_slice(&planes[starts[k] + record..][..LINE]) });
            for part in 0..LINE / S::LEN {
                let mut rows = [simd.load(&[0; LINE]); N];
                unrolled!(k in N => { rows[k] = simd.load(&lines[k][part * S::LEN..]) });
                let rows = simd.shuffle(simd.transpose(rows), by_record);
                let to = &mut interleaved[(record + part * S::LEN) * stride + plane..];
                simd.store_rows(rows, to, cell * stride);
            }
        },
    )
}

/// Calls `step` with each step's first record, its first plane, and where its planes start.
/// Returns the records covered. The first and the last step overlap their neighbours, so that the
/// others are aligned.
#[inline(always)]
fn steps<const N: usize>(
    layout @ Layout { stride, records, .. }: Layout,
    planes_address: usize,
    mut step: impl FnMut(usize, usize, &[usize; N]),
) -> usize {
    // The spare end of the last row must lie inside the slice too.
    let spare = LANE.saturating_sub(LANE / N * stride);
    let covered = records.saturating_sub(spare.div_ceil(stride));
    let Some(last) = covered.checked_sub(LINE) else { return 0 };
    let skew = planes_address % LINE;
    let count = (covered + skew).div_ceil(LINE);
    let record = |index: usize| (index * LINE).saturating_sub(skew).min(last);
    let (columns, band_len) =
        if N == LANE && stride > N { (stride.div_ceil(N), STEPS_PER_BAND) } else { (1, count) };
    for band in (0..count).step_by(band_len) {
        for column in 0..columns {
            let plane = if N == LANE { (column * N).min(stride.saturating_sub(N)) } else { 0 };
            let starts = array::from_fn(|k| layout.start_of((plane + k).min(stride - 1)));
            for index in band..count.min(band + band_len) {
                step(record(index), plane, &starts);
            }
        }
    }
    covered
}
