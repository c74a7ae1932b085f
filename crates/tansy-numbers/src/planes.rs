//! Between interleaved bytes and planes. Byte `i` belongs to plane `i % stride`, and the planes lie
//! one after another.

use tansy_bits::Backend;

use crate::Error;

fn check(stride: usize, from: &[u8], to: &[u8]) -> Result<(), Error> {
    if stride == 0 {
        return Err(Error::Parameter);
    }
    if from.len() == to.len() { Ok(()) } else { Err(Error::Lengths) }
}

/// Where `plane` starts. The first planes are one longer if `len` does not divide.
fn start_of(plane: usize, stride: usize, len: usize) -> usize {
    plane * (len / stride) + plane.min(len % stride)
}

/// `planes` is as long as `interleaved`.
pub fn split(
    backend: Backend,
    stride: usize,
    interleaved: &[u8],
    planes: &mut [u8],
) -> Result<(), Error> {
    check(stride, interleaved, planes)?;
    let len = interleaved.len();
    let done = backend.run(
        #[inline(always)]
        || match stride {
            2 => split_narrow::<2>(interleaved, planes),
            4 => split_narrow::<4>(interleaved, planes),
            _ => tiles(
                stride,
                len,
                #[inline(always)]
                |mixed, plain| transpose_tile(interleaved, mixed, planes, plain),
            ),
        },
    );
    for plane in 0..stride {
        let bytes = interleaved.iter().skip(done * stride + plane).step_by(stride);
        planes[start_of(plane, stride, len) + done..]
            .iter_mut()
            .zip(bytes)
            .for_each(|(to, from)| *to = *from);
    }
    Ok(())
}

/// Undoes [`split`].
pub fn merge(
    backend: Backend,
    stride: usize,
    planes: &[u8],
    interleaved: &mut [u8],
) -> Result<(), Error> {
    check(stride, planes, interleaved)?;
    let len = interleaved.len();
    let done = backend.run(
        #[inline(always)]
        || match stride {
            2 => merge_narrow::<2>(planes, interleaved),
            4 => merge_narrow::<4>(planes, interleaved),
            _ => tiles(
                stride,
                len,
                #[inline(always)]
                |mixed, plain| transpose_tile(planes, plain, interleaved, mixed),
            ),
        },
    );
    for plane in 0..stride {
        let bytes = interleaved.iter_mut().skip(done * stride + plane).step_by(stride);
        bytes
            .zip(&planes[start_of(plane, stride, len) + done..])
            .for_each(|(to, from)| *to = *from);
    }
    Ok(())
}

// Compilers turn these two into vector shuffles. Like `tiles`, each returns how many bytes of each
// plane it has done.
#[inline(always)]
fn split_narrow<const N: usize>(interleaved: &[u8], planes: &mut [u8]) -> usize {
    let groups = interleaved.as_chunks::<N>().0;
    for plane in 0..N {
        let word =
            |group: &[u8; N]| group.iter().rfold(0u32, |word, &byte| word << 8 | u32::from(byte));
        let to = &mut planes[start_of(plane, N, interleaved.len())..];
        to.iter_mut().zip(groups).for_each(|(to, group)| *to = (word(group) >> (8 * plane)) as u8);
    }
    groups.len()
}

#[inline(always)]
fn merge_narrow<const N: usize>(planes: &[u8], interleaved: &mut [u8]) -> usize {
    let groups = interleaved.as_chunks_mut::<N>().0;
    let from: [&[u8]; N] =
        core::array::from_fn(|plane| &planes[start_of(plane, N, planes.len())..][..groups.len()]);
    for (index, group) in groups.iter_mut().enumerate() {
        *group = core::array::from_fn(|plane| from[plane][index]);
    }
    groups.len()
}

const TILE: usize = 16;
/// Where each row of a tile starts: at the first number, plus the row's entry in the second.
type Rows<'a> = (usize, &'a [usize; TILE]);

/// Calls `visit` for each square tile, with its rows among the interleaved bytes and among the planes.
#[inline(always)]
fn tiles(stride: usize, len: usize, mut visit: impl FnMut(Rows, Rows)) -> usize {
    let depth = if stride.is_multiple_of(TILE) { len / stride / TILE * TILE } else { 0 };
    let mixed = core::array::from_fn(|row| row * stride);
    // In bands, so that each cache line is used up while it is at hand.
    for band in (0..depth).step_by(128) {
        for plane in (0..stride).step_by(TILE) {
            let plain = core::array::from_fn(|row| start_of(plane + row, stride, len));
            for row in (band..depth.min(band + 128)).step_by(TILE) {
                visit((row * stride + plane, &mixed), (row, &plain));
            }
        }
    }
    depth
}

/// Copies a tile and transposes it, by four perfect shuffles.
#[inline(always)]
fn transpose_tile(
    from: &[u8],
    (from_start, from_rows): Rows,
    to: &mut [u8],
    (to_start, to_rows): Rows,
) {
    let mut tile = [[0; TILE]; TILE];
    for (row, start) in tile.iter_mut().zip(from_rows) {
        row.copy_from_slice(&from[from_start + start..][..TILE]);
    }
    let mut other = [[0; TILE]; TILE];
    for _ in 0..2 {
        shuffle(tile.as_flattened(), other.as_flattened_mut());
        shuffle(other.as_flattened(), tile.as_flattened_mut());
    }
    for (row, start) in tile.iter().zip(to_rows) {
        to[to_start + start..][..TILE].copy_from_slice(row);
    }
}

#[inline(always)]
fn shuffle(from: &[u8], to: &mut [u8]) {
    let (first, second) = from.split_at(from.len() / 2);
    for ((pair, &a), &b) in to.as_chunks_mut().0.iter_mut().zip(first).zip(second) {
        *pair = (u16::from(a) | u16::from(b) << 8).to_le_bytes();
    }
}
