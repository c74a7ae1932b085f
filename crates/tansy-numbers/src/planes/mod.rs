//! Between records and byte planes.
//!
//! Byte `i` belongs to plane `i % stride`, and the planes lie one after another. Any length is
//! fine: a partial last record makes the first planes one byte longer.
//!
//! ```
//! use tansy_bits::Backend;
//! use tansy_numbers::planes;
//!
//! let (mut sorted, mut back) = ([0; 8], [0; 8]);
//! planes::split(Backend::detect(), 3, b"rgbRGBxy", &mut sorted)?;
//! assert_eq!(&sorted, b"rRxgGybB");
//! planes::merge(Backend::detect(), 3, &sorted, &mut back)?;
//! assert_eq!(&back, b"rgbRGBxy");
//! # Ok::<(), tansy_numbers::Error>(())
//! ```

mod portable;
mod tiles;

use tansy_bits::{Backend, cfg_if};

use crate::Error;

cfg_if! {
    if #[x86] {
        mod x86;
        use x86 as kernel;
    } else if #[neon] {
        mod neon;
        use neon as kernel;
    } else {
        use portable as kernel;
    }
}

/// Sorts `interleaved`, records of `stride` bytes, into `planes`.
///
/// # Errors
/// [`Error::Parameter`] if `stride` is 0, and [`Error::Lengths`] if the slices differ in length.
/// Nothing is written then.
pub fn split(
    backend: Backend,
    stride: usize,
    interleaved: &[u8],
    planes: &mut [u8],
) -> Result<(), Error> {
    let layout = Layout::new(stride, interleaved, planes)?;
    if stride == 1 {
        planes.copy_from_slice(interleaved);
        return Ok(());
    }
    let done = kernel::split(backend, layout, interleaved, planes);
    let rest = &interleaved[done * stride..];
    for plane in 0..stride.min(rest.len()) {
        let to = &mut planes[layout.start_of(plane) + done..];
        to.iter_mut().zip(rest[plane..].chunks(stride)).for_each(|(to, from)| *to = from[0]);
    }
    Ok(())
}

/// Undoes [`split`].
///
/// # Errors
/// As for [`split`].
pub fn merge(
    backend: Backend,
    stride: usize,
    planes: &[u8],
    interleaved: &mut [u8],
) -> Result<(), Error> {
    let layout = Layout::new(stride, planes, interleaved)?;
    if stride == 1 {
        interleaved.copy_from_slice(planes);
        return Ok(());
    }
    let done = kernel::merge(backend, layout, planes, interleaved);
    let rest = &mut interleaved[done * stride..];
    for plane in 0..stride.min(rest.len()) {
        let from = &planes[layout.start_of(plane) + done..];
        rest[plane..].chunks_mut(stride).zip(from).for_each(|(to, from)| to[0] = *from);
    }
    Ok(())
}

/// How the bytes divide into records. A kernel moves the first records and returns their number.
#[derive(Clone, Copy)]
struct Layout {
    stride: usize,
    /// The number of whole records.
    records: usize,
    /// The length of the partial record after them.
    partial: usize,
}

impl Layout {
    fn new(stride: usize, from: &[u8], to: &[u8]) -> Result<Self, Error> {
        let records = from.len().checked_div(stride).ok_or(Error::Parameter)?;
        if from.len() != to.len() {
            return Err(Error::Lengths);
        }
        Ok(Self { stride, records, partial: from.len() % stride })
    }

    #[inline(always)]
    fn start_of(self, plane: usize) -> usize {
        plane * self.records + plane.min(self.partial)
    }
}
