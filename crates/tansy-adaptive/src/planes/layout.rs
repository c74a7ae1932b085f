//! Sorts a segment's bytes by plane, and back.

use core::ops::Range;

use tansy_bits::Backend;
use tansy_numbers::planes;

const VALID: &str = "the stride is not 0, and both slices are as long as the segment";

/// A segment of `len` bytes whose first is in plane `phase`.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub stride: usize,
    pub phase: usize,
    pub len: usize,
    pub backend: Backend,
}

impl Layout {
    /// The planes in the order of their first bytes, each with its part of the sorted segment.
    pub fn runs(self) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> + Clone {
        let (records, rest) = (self.len / self.stride, self.len % self.stride);
        let start = move |offset: usize| offset * records + offset.min(rest);
        (0..self.stride.min(self.len)).map(move |offset| {
            ((self.phase + offset) % self.stride, start(offset)..start(offset + 1))
        })
    }

    pub fn split(self, segment: &[u8], sorted: &mut [u8]) {
        planes::split(self.backend, self.stride, segment, sorted).expect(VALID);
    }

    pub fn join(self, sorted: &[u8], segment: &mut [u8]) {
        planes::merge(self.backend, self.stride, sorted, segment).expect(VALID);
    }
}
