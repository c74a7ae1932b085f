//! What both sides work out from the bytes so far: which code is in force, and for how long.
//!
//! It depends on the bytes alone, not on how they were split into packets.

use tansy_bits::Backend;
use tansy_model::{
    Histogram,
    byte_estimators::{ByteCounts, ByteEstimator},
};

use super::code::{Code, LEAST_KEPT, PROBABILITY_BITS, Probabilities};

/// The bytes in a batch: at first, and the least and the most once the stream is under way.
pub(super) const FIRST_INTERVAL: u32 = 16;
const LEAST_INTERVAL: u32 = 256;
const MOST_INTERVAL: u32 = 1024;
/// Over this many bytes the price of a table rises from nothing, since the first tables gain most.
pub(super) const WARM_UP: u32 = 4096;

#[derive(Clone, Debug)]
pub(super) struct Model<E> {
    estimator: E,
    batch: Histogram,
    /// The bytes in this batch, and those of them still to come.
    interval: u32,
    left: u32,
    /// What `code` was made from.
    basis: Probabilities,
    /// About the bits that `code` has lost to the estimator, in units of `2^-PROBABILITY_BITS`.
    excess: u64,
    code: Code,
    /// Changes whenever `code` does.
    version: u64,
    /// The bytes seen, up to [`WARM_UP`].
    age: u32,
}

impl<E: ByteEstimator> Model<E> {
    pub fn new(estimator: E) -> Self {
        let basis = probabilities(&estimator.weights());
        let (interval, left) = (FIRST_INTERVAL, FIRST_INTERVAL);
        Self {
            estimator,
            batch: Histogram::new(),
            interval,
            left,
            basis,
            excess: 0,
            code: Code::new(&basis, 0),
            version: 0,
            age: 0,
        }
    }

    /// The code for the next [`left`](Self::left) bytes, and a number that changes when it does.
    pub fn code(&self) -> (&Code, u64) {
        (&self.code, self.version)
    }

    pub fn left(&self) -> usize {
        self.left as usize
    }

    /// Takes in at most [`left`](Self::left) bytes.
    pub fn observe(&mut self, backend: Backend, data: &[u8]) {
        self.batch.add_with(backend, data);
        self.left -= data.len() as u32;
        if self.left == 0 {
            backend.run(
                #[inline(always)]
                || self.end_batch(),
            );
        }
    }

    #[inline(always)]
    fn end_batch(&mut self) {
        self.estimator.update(&counts_of(&self.batch));
        self.batch = Histogram::new();

        let now = probabilities(&self.estimator.weights());
        let loss = u64::from(divergence(&self.basis, &now)) * u64::from(self.interval);
        self.age = WARM_UP.min(self.age + self.interval);
        // In full, 16 bits and 3/8 for each symbol: more of what a wide table seems to lose is noise.
        let price = u64::from((128 + 3 * count_kept(&now)) * self.age);
        self.excess += loss;
        if self.excess >= price {
            (self.basis, self.excess, self.code) = (now, 0, Code::new(&now, 0));
            self.version = self.version.wrapping_add(1);
        }
        // Look again sooner after a jump, and later while little happens.
        if loss >= 2 * price && self.interval > LEAST_INTERVAL {
            self.interval /= 2;
        } else if (loss < price || self.interval < LEAST_INTERVAL)
            && 4 * self.interval <= self.age
            && self.interval < MOST_INTERVAL
        {
            self.interval *= 2;
        }
        self.left = self.interval;
    }
}

#[inline(always)]
pub(super) fn counts_of(batch: &Histogram) -> ByteCounts {
    let mut counts = [0; 256];
    counts.iter_mut().zip(batch.counts()).for_each(|(to, &from)| *to = from as u32);
    counts
}

/// How many bytes a code for `probabilities` gives states of their own.
#[inline(always)]
pub(super) fn count_kept(probabilities: &Probabilities) -> u32 {
    probabilities.iter().map(|&probability| u32::from(probability >= LEAST_KEPT)).sum()
}

#[inline(always)]
pub(super) fn probabilities(weights: &ByteCounts) -> Probabilities {
    let total: u64 = weights.iter().copied().map(u64::from).sum();
    // Small weights are raised, and large ones cut, to a sum of 24 bits.
    let Some(log) = total.checked_ilog2() else { return [1 << (PROBABILITY_BITS - 8); 256] };
    let (up, down) = (23u32.saturating_sub(log), log.saturating_sub(23));
    let scale = ((1 << (32 + PROBABILITY_BITS)) / (total << up >> down)) as u32;
    let mut probabilities = *weights;
    for weight in &mut probabilities {
        *weight = ((u64::from(*weight << up >> down) * u64::from(scale)) >> 32) as u32;
    }
    probabilities
}

/// About the bits a byte that a code for `old` loses under `new`, times `2^PROBABILITY_BITS`.
#[inline(always)]
pub(super) fn divergence<const N: usize>(old: &[u32; N], new: &[u32; N]) -> u32 {
    let term = |(&old, &new): (&u32, &u32)| {
        // The exponent of a float is a logarithm that vector units have.
        let log = (((old + new + 16) as i32 as f32).to_bits() >> 23) - 127;
        old.abs_diff(new).pow(2) >> (log % 32)
    };
    old.iter().zip(new).map(term).sum()
}
