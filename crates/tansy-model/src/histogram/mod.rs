//! Counting bytes.

cfg_if! {
    if #[x86] {
        mod avx512;
    } else if #[neon] {
        mod neon;
    }
}
mod sample;
mod scalar;

use tansy_bits::{Backend, cfg_if};

use crate::size_estimate;

/// How often each byte value occurs.
///
/// ```
/// let histogram = tansy_model::Histogram::of(b"abac");
/// assert_eq!(histogram.counts()[usize::from(b'a')], 2);
/// assert_eq!(histogram.entropy(), 1.5);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub struct Histogram {
    counts: [u64; 256],
    total: u64,
    /// One more than the highest byte seen. Loops over the counts stop here.
    span: usize,
}

impl Histogram {
    /// A histogram of nothing.
    pub const fn new() -> Self {
        Self { counts: [0; 256], total: 0, span: 0 }
    }

    /// The histogram of `data`.
    pub fn of(data: &[u8]) -> Self {
        let mut histogram = Self::new();
        histogram.add(data);
        histogram
    }

    /// The histogram with these counts.
    #[inline]
    pub fn from_counts(counts: &[u32; 256]) -> Self {
        let mut histogram = Self::new();
        histogram.counts.iter_mut().zip(counts).for_each(|(to, &from)| *to = from.into());
        (histogram.total, histogram.span) =
            (histogram.counts.iter().sum(), span_of(&histogram.counts));
        histogram
    }

    /// Counts `data` too.
    pub fn add(&mut self, data: &[u8]) {
        self.add_with(Backend::detect(), data);
    }

    /// Like [`add`](Self::add), on the given back end.
    pub fn add_with(&mut self, backend: Backend, data: &[u8]) {
        count(backend, data, &mut self.counts);
        self.total += data.len() as u64;
        self.span = span_of(&self.counts);
    }

    /// Becomes an estimate of the histogram of `data`, from a quarter of it. A count is zero only
    /// if the value does not occur, and every back end gives the same counts.
    #[doc(hidden)] // For the other Tansy crates, which pin this one's version.
    pub fn sample(&mut self, backend: Backend, data: &[u8]) {
        self.counts[..self.span].fill(0);
        sample::estimate(backend, data, &mut self.counts);
        backend.run(
            #[inline(always)]
            || (self.total, self.span) = (self.counts.iter().sum(), span_of(&self.counts)),
        );
    }

    /// Adds the counts of `other`.
    pub fn merge(&mut self, other: &Self) {
        for (count, more) in self.counts.iter_mut().zip(other.used_counts()) {
            *count = count.wrapping_add(*more);
        }
        self.total = self.total.wrapping_add(other.total);
        self.span = self.span.max(other.span);
    }

    /// The count of each byte value.
    pub fn counts(&self) -> &[u64; 256] {
        &self.counts
    }

    /// The number of bytes counted.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The order-0 entropy in bits a byte: the least that one fixed table can spend on them.
    pub fn entropy(&self) -> f64 {
        crate::entropy(self.used_counts().iter().map(|&count| count as f64))
    }

    /// A quick estimate of the bytes that the data in all of `parts` would take under one table
    /// of `precision` bits, its header included. It is for deciding which parts should share a
    /// table, and is the same on every machine, but may be refined in later releases.
    pub fn estimate_size<const N: usize>(
        backend: Backend,
        parts: [&Self; N],
        precision: u32,
    ) -> f32 {
        let total = parts.iter().fold(0u64, |sum, part| sum.saturating_add(part.total));
        let span = parts.iter().map(|part| part.span).max().unwrap_or(0);
        let sum = size_estimate::Sum { parts: parts.map(Self::counts), total, span };
        backend.run(
            #[inline(always)]
            || sum.size(precision),
        )
    }

    /// The counts up to the last that is not zero.
    pub(crate) fn used_counts(&self) -> &[u64] {
        &self.counts[..self.span]
    }
}

impl Default for Histogram {
    fn default() -> Self {
        Self::new()
    }
}

#[inline]
fn count(backend: Backend, data: &[u8], counts: &mut [u64; 256]) {
    cfg_if! {
        if #[x86] {
            if backend.instruction_set() == tansy_bits::InstructionSet::Avx512 {
                return avx512::count(backend, data, counts);
            }
        } else if #[neon] {
            let data = neon::count(backend, data, counts);
        }
    }
    backend.run(
        #[inline(always)]
        || scalar::count(data, counts),
    );
}

#[inline(always)]
fn span_of(counts: &[u64; 256]) -> usize {
    let is_used = |group: &[u64]| group.iter().fold(0, |any, count| any | count) != 0;
    let end = counts.chunks_exact(16).rposition(is_used).map_or(0, |group| 16 * group + 16);
    counts[..end].iter().rposition(|&count| count != 0).map_or(0, |last| last + 1)
}
