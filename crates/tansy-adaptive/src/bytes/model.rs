//! What both sides work out from the bytes so far: which code is in force, and for how long.
//!
//! A model on its own depends on the bytes alone, not on how they were cut into packets.

use tansy_bits::Backend;
use tansy_model::{
    Histogram,
    byte_estimators::{ByteCounts, ByteEstimator},
};

use super::code::{Code, LEAST_KEPT, PROBABILITY_BITS, Probabilities};

/// The bytes in a batch: at first, and the least and the most once the stream is under way.
const FIRST_INTERVAL: u32 = 16;
const LEAST_INTERVAL: u32 = 256;
pub(super) const MOST_INTERVAL: u32 = 1024;
/// The most bytes in the batch after a jump.
const JUMP_INTERVAL: u32 = 64;
/// Over this many bytes the price of a table rises from nothing, since the first tables gain most.
const WARM_UP: u32 = 4096;
const MOST_BOOST: u32 = 1 << (PROBABILITY_BITS - 1);

/// Why a switching coder ends a batch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Full,
    /// Too many of its bytes were escaped.
    Jump,
}

#[derive(Clone, Debug)]
pub(super) struct Model<E> {
    estimator: E,
    batch: Histogram,
    /// The bytes in this batch, and those of them still to come.
    interval: u32,
    left: u32,
    /// What `code` was made from.
    basis: Probabilities,
    escape_boost: u32,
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
            escape_boost: 0,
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
                || self.end_batch(None),
            );
        }
    }

    /// Takes in a whole batch of a switching coder, which is at most [`left`](Self::left) bytes.
    #[inline(never)]
    pub fn observe_batch(&mut self, backend: Backend, data: &[u8], ending: Ending) {
        self.batch.add_with(backend, data);
        backend.run(
            #[inline(always)]
            || self.end_batch(Some(ending)),
        );
    }

    /// `ending` is `None` for a model on its own.
    #[inline(always)]
    fn end_batch(&mut self, ending: Option<Ending>) {
        let (mut counts, len) = ([0; 256], self.batch.total() as u32);
        counts.iter_mut().zip(self.batch.counts()).for_each(|(to, &from)| *to = from as u32);
        self.estimator.update(&counts);
        self.batch = Histogram::new();

        let now = probabilities(&self.estimator.weights());
        // Where bytes were new, more new ones follow: expect 3/4 of the rate.
        let escapes = if ending.is_some() { self.code.count_escapes(&counts) } else { 0 };
        let boost = ((3 << (PROBABILITY_BITS - 2)) * escapes / (len + 16)).min(MOST_BOOST);
        let loss = divergence(&self.basis, &now) + divergence(&[self.escape_boost], &[boost]);
        let loss = u64::from(loss) * u64::from(len);
        self.age = WARM_UP.min(self.age + len);
        // In eighths of a bit. It grows with the symbols: more of what a wide table seems to lose
        // is noise. A switching coder builds fewer tables, which pays for its work on each chunk.
        let (table_price, symbol_price) = if ending.is_some() { (192, 4) } else { (128, 3) };
        let symbols: u32 =
            now.iter().map(|&probability| u32::from(probability >= LEAST_KEPT)).sum();
        let price = u64::from((table_price + symbol_price * symbols) * self.age);
        self.excess += loss;
        if self.excess >= price {
            (self.basis, self.excess, self.code) = (now, 0, Code::new(&now, boost));
            self.escape_boost = boost;
            self.version = self.version.wrapping_add(1);
        }
        // Look again sooner after a jump, and later while little happens.
        if ending == Some(Ending::Jump) {
            self.interval = self.interval.min(JUMP_INTERVAL);
        } else if loss >= 2 * price && self.interval > LEAST_INTERVAL {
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
fn probabilities(weights: &ByteCounts) -> Probabilities {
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
fn divergence<const N: usize>(old: &[u32; N], new: &[u32; N]) -> u32 {
    let term = |(&old, &new): (&u32, &u32)| {
        // The exponent of a float is a logarithm that vector units have.
        let log = (((old + new + 16) as i32 as f32).to_bits() >> 23) - 127;
        old.abs_diff(new).pow(2) >> (log % 32)
    };
    old.iter().zip(new).map(term).sum()
}
