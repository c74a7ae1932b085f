//! Trying a transform on a sample, to see what its result would cost.

use alloc::vec::Vec;

use tansy_numbers::{Scale, Width, floats};

use super::cost::{BIT, Cost, information};
use super::sample::{Judge, gather};
use crate::Backend;

/// Sampled values, and beside each its predictor.
pub(super) type Pair = [Vec<u64>; 2];

/// Working memory.
#[derive(Debug, Default)]
pub(super) struct Spare {
    pub(super) mapped: Pair,
    pub(super) differences: Vec<u64>,
    pub(super) corrections: Vec<u64>,
    pub(super) bytes: [Vec<u8>; 2],
}

impl Spare {
    /// The cost of the differences of ordered bits.
    pub(super) fn ordered(&mut self, backend: Backend, judge: Judge, pair: [&[u64]; 2]) -> Cost {
        for (mapped, sample) in self.mapped.iter_mut().zip(pair) {
            let bytes = to_bytes(judge.width, sample, &mut self.bytes[0]);
            floats::order(backend, judge.width, bytes);
            gather(judge.width, bytes, 0..sample.len(), mapped);
        }
        difference_cost(judge, [&self.mapped[0], &self.mapped[1]], &mut self.differences)
    }

    /// The cost of multiples, or of their differences, and of corrections.
    pub(super) fn scaled(
        &mut self,
        backend: Backend,
        judge: Judge,
        scale: Scale,
        pair: &Pair,
        has_lag: bool,
    ) -> Cost {
        let (width, [values, corrections]) = (judge.width, &mut self.bytes);
        // The sample itself comes last, and leaves its corrections.
        for (mapped, sample) in
            self.mapped.iter_mut().zip(pair).take(1 + usize::from(has_lag)).rev()
        {
            corrections.resize(sample.len() * width.bytes(), 0);
            if scale.split(backend, width, to_bytes(width, sample, values), corrections).is_err() {
                return Cost::MAX / 2;
            }
            gather(width, values, 0..sample.len(), mapped);
        }
        gather(width, corrections, 0..pair[0].len(), &mut self.corrections);
        let mut cost = judge.spread(&self.mapped[0]).min(judge.planes(&self.mapped[0], None));
        if has_lag {
            cost = cost.min(difference_cost(
                judge,
                [&self.mapped[0], &self.mapped[1]],
                &mut self.differences,
            ));
        }
        // Large corrections that are all alike, as for NaN, cost no raw bits in the end.
        self.corrections.sort_unstable();
        let runs = self.corrections.chunk_by(PartialEq::eq);
        let which = information(runs.clone().map(|run| run.len() as u64))
            + runs.count() as u64 * u64::from(width.bits()) * BIT;
        cost + judge.spread(&self.corrections).min(which)
    }
}

fn to_bytes<'a>(width: Width, sample: &[u64], bytes: &'a mut Vec<u8>) -> &'a mut [u8] {
    // Each value is written whole, and the next overwrites what its width does not hold.
    let len = sample.len() * width.bytes();
    bytes.resize(len + 8, 0);
    for (index, value) in sample.iter().enumerate() {
        bytes[index * width.bytes()..][..8].copy_from_slice(&value.to_le_bytes());
    }
    &mut bytes[..len]
}

pub(super) fn difference_cost(
    judge: Judge,
    [values, predictors]: [&[u64]; 2],
    spare: &mut Vec<u64>,
) -> Cost {
    spare.clear();
    spare.extend(
        values.iter().zip(predictors).map(|(value, predictor)| value.wrapping_sub(*predictor)),
    );
    judge.spread(spare)
}
