//! docs/format/adaptive-bytes.md: the estimator, the code, and when the code changes.
//!
//! The packet is that of one plane, in `adaptive_contexts`.

use std::array::from_fn;

use crate::input::{Input, Result, log2, require};
use crate::static_blocks::{Cell, Table, cells};

pub type PerValue = [u64; 256];

#[derive(Clone)]
struct Estimator {
    fast: PerValue,
    slow: PerValue,
}

impl Estimator {
    fn take_in(&mut self, counts: &PerValue) {
        let n: u64 = counts.iter().sum();
        let scale = ((n << 36) / (self.slow.iter().sum::<u64>() + 1)).min((1 << 32) - 1);
        let term = |v: usize| {
            let (expected, seen) = ((self.slow[v] * scale) >> 32, 16 * counts[v]);
            expected.abs_diff(seen).min(65535).pow(2) >> log2(expected + seen + 16)
        };
        let distinct = counts.iter().filter(|&&count| count > 0).count() as u64;
        let surprise = (0..256).map(term).sum::<u64>().saturating_sub(32 * distinct);
        for (weights, m, surprise) in [(&mut self.fast, 7, 0), (&mut self.slow, 14, surprise)] {
            let kept = (1 << (16 + m)) / ((1 << m) + n + surprise);
            *weights = from_fn(|v| ((weights[v] * kept + (1 << 15)) >> 16) + 256 * counts[v]);
        }
    }

    fn probabilities(&self) -> PerValue {
        probabilities(&from_fn(|v| self.slow[v] + 4 * self.fast[v]))
    }
}

pub fn probabilities(weights: &PerValue) -> PerValue {
    let total = weights.iter().sum();
    let shifted = |x: u64| (x << 23) >> log2(total);
    weights.map(|weight| (shifted(weight) * ((1 << 47) / shifted(total))) >> 32)
}

pub fn term(a: u64, b: u64) -> u64 {
    a.abs_diff(b).pow(2) >> log2(a + b + 16)
}

#[derive(Clone)]
pub struct Code {
    pub cells: Vec<Cell>,
    pub escape: Option<usize>,
    pub frequencies: PerValue,
}

impl Code {
    pub fn new(probabilities: &PerValue, boost: u64) -> Self {
        let mut shares = probabilities.map(|p| if p >= 4 { p } else { 0 });
        let escape = probabilities.iter().position(|&p| p < 4);
        if let Some(escape) = escape {
            shares[escape] = (probabilities.iter().filter(|&&p| p < 4).sum::<u64>() + boost).max(1);
        }
        let excesses = shares.map(|share| share.saturating_sub(16));
        let k = shares.iter().filter(|&&share| share > 0).count() as u64;
        let scale = ((2048 - k) << 32) / excesses.iter().sum::<u64>();
        let dealt_below = |v: usize| ((1 << 31) + scale * excesses[..v].iter().sum::<u64>()) >> 32;
        let frequencies: PerValue =
            from_fn(|v| dealt_below(v + 1) - dealt_below(v) + u64::from(shares[v] > 0));
        assert_eq!(frequencies.iter().sum::<u64>(), 2048);
        Self { cells: cells(&frequencies), escape, frequencies }
    }
}

#[derive(Clone)]
pub struct Model {
    pub code: Code,
    estimator: Estimator,
    basis: PerValue,
    batch: Vec<u8>,
    interval: u64,
    age: u64,
    regret: u64,
}

impl Model {
    pub fn new(prior: Option<&[u8]>) -> Result<Self> {
        let mut estimator = Estimator { fast: [8; 256], slow: [8; 256] };
        if let Some(prior) = prior {
            let mut input = Input::new(prior);
            let table = Table::read(&mut input)?;
            require(table.precision == 12, "a prior's precision is not 12")?;
            input.end()?;
            estimator.take_in(&table.frequencies);
        }
        let basis = estimator.probabilities();
        Ok(Self {
            code: Code::new(&basis, 0),
            estimator,
            basis,
            batch: Vec::new(),
            interval: 16,
            age: 0,
            regret: 0,
        })
    }

    pub fn learn(&mut self, byte: u8) {
        self.batch.push(byte);
        if self.batch.len() as u64 == self.interval {
            self.end_batch();
        }
    }

    fn end_batch(&mut self) {
        let (mut counts, n) = ([0; 256], self.batch.len() as u64);
        self.batch.drain(..).for_each(|byte| counts[usize::from(byte)] += 1);
        self.estimator.take_in(&counts);
        let (now, basis, interval) = (self.estimator.probabilities(), self.basis, self.interval);
        let loss = n * (0..256).map(|v| term(now[v], basis[v])).sum::<u64>();
        self.age = (self.age + n).min(4096);
        let price = (128 + 3 * now.iter().filter(|&&p| p >= 4).count() as u64) * self.age;
        self.regret += loss;
        if self.regret >= price {
            (self.basis, self.regret, self.code) = (now, 0, Code::new(&now, 0));
        }
        if loss >= 2 * price && interval > 256 {
            self.interval /= 2;
        } else if (loss < price || interval < 256) && 4 * interval <= self.age && interval < 1024 {
            self.interval *= 2;
        }
    }
}
