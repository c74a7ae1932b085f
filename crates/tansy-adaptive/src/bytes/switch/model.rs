//! One of the switching coder's models: its weights, its code, and how long its batches are.

use tansy_bits::Backend;
use tansy_model::{Histogram, byte_estimators::ByteCounts};

use super::alarm::Costs;
use crate::bytes::{
    code::{Code, PROBABILITY_BITS, Probabilities},
    model::{FIRST_INTERVAL, WARM_UP, count_kept, counts_of, divergence, probabilities},
};

/// The bytes in a batch at the most, and in the one after a jump.
pub(super) const MOST_INTERVAL: usize = 1024;
const JUMP_INTERVAL: usize = 128;
/// Weights count bytes in steps of `2^-POINT`.
const POINT: u32 = 8;
/// The bytes that the weights remember while the source is steady.
const MEMORY: u64 = 1 << 14;
const MOST_BOOST: u32 = 1 << (PROBABILITY_BITS - 1);

#[derive(Clone)]
pub(super) struct Model {
    pub code: Code,
    pub costs: Costs,
    /// Changes whenever `code` does.
    pub version: u64,
    /// A batch is full with this many bytes.
    pub interval: usize,
    weights: ByteCounts,
    /// What `code` was made from.
    basis: Probabilities,
    escape_boost: u32,
    /// About the bits that `code` has lost to the weights, in units of `2^-PROBABILITY_BITS`.
    excess: u64,
    /// The bytes seen, up to [`WARM_UP`].
    age: u32,
}

impl Model {
    pub fn new() -> Self {
        let weights = [8; 256];
        let basis = probabilities(&weights);
        let code = Code::new(&basis, 0);
        Self {
            costs: Costs::new(&code, &basis),
            code,
            version: 0,
            interval: FIRST_INTERVAL as usize,
            weights,
            basis,
            escape_boost: 0,
            excess: 0,
            age: 0,
        }
    }

    /// Takes in a whole `batch`, which is not empty.
    #[inline(never)]
    pub fn observe(&mut self, backend: Backend, batch: &[u8], has_jumped: bool) {
        let mut histogram = Histogram::new();
        histogram.add_with(backend, batch);
        backend.run(
            #[inline(always)]
            || self.update(&counts_of(&histogram), batch.len() as u32),
        );
        if has_jumped {
            self.interval = self.interval.min(JUMP_INTERVAL);
        } else if 4 * self.interval <= self.age as usize {
            self.interval = MOST_INTERVAL.min(2 * self.interval);
        }
    }

    /// `len` is the sum of the `counts`.
    #[inline(always)]
    fn update(&mut self, counts: &ByteCounts, len: u32) {
        let (kept, mut blend) = (self.part_kept(counts, len), [0; 256]);
        for ((weight, blend), &count) in self.weights.iter_mut().zip(&mut blend).zip(counts) {
            let faded = ((u64::from(*weight) * u64::from(kept) + (1 << 15)) >> 16) as u32;
            *weight = faded + (count << POINT);
            // The latest batch counts twice.
            *blend = *weight + (count << POINT);
        }
        let now = probabilities(&blend);
        // Where bytes were new, more new ones follow: expect 3/4 of the rate.
        let escapes = self.code.count_escapes(counts);
        let boost = ((3 << (PROBABILITY_BITS - 2)) * escapes / (len + 16)).min(MOST_BOOST);
        let loss = divergence(&self.basis, &now) + divergence(&[self.escape_boost], &[boost]);
        self.excess += u64::from(loss) * u64::from(len);
        self.age = WARM_UP.min(self.age + len);
        // A table's price in full is 24 bits, and half a bit for each symbol.
        if self.excess >= u64::from((192 + 4 * count_kept(&now)) * self.age) {
            (self.basis, self.escape_boost, self.excess) = (now, boost, 0);
            self.code = Code::new(&now, boost);
            self.costs = Costs::new(&self.code, &now);
            self.version = self.version.wrapping_add(1);
        }
    }

    /// The part of the old weights that outlasts a batch, in 65536ths.
    ///
    /// `distance` is how far a byte of the batch lies from the weights, beyond chance: near 0 for a
    /// steady source and about 2 for a wholly new one. The weights are then cut to about
    /// `MEMORY / (32 * distance^2)` bytes, however many they held. So one batch undoes a long past.
    #[inline(always)]
    fn part_kept(&self, counts: &ByteCounts, len: u32) -> u32 {
        // The last batch left at least one byte's weight, so the scale fits.
        let total = u64::from(self.weights.iter().sum::<u32>());
        let scale = ((u64::from(len) << 28) / total) as u32;
        // Both in sixteenths of a byte.
        let (mut expected, mut seen, mut symbols) = (self.weights, *counts, 0);
        for (expected, seen) in expected.iter_mut().zip(&mut seen) {
            *expected = ((u64::from(*expected) * u64::from(scale)) >> 24) as u32;
            symbols += u32::from(*seen > 0);
            *seen *= 16;
        }
        // In 256ths.
        let distance =
            u64::from(16 * divergence(&expected, &seen).saturating_sub(24 * symbols) / len);
        ((MEMORY << 16) / (MEMORY + u64::from(len) + ((distance * distance * total) >> 19))) as u32
    }
}
