//! The encoder's state as a Markov chain.

use alloc::{vec, vec::Vec};

use crate::{EncodeTable, Error, Spec};

/// The most states to visit in one run of [`Chain::settle`].
const MAX_VISITS: usize = 1 << 25;
/// A distribution has settled when a step moves less of it than this.
const SETTLED: f64 = 1e-13;

/// A symbol that the source emits.
pub(super) struct Move {
    pub symbol: usize,
    pub frequency: usize,
    pub probability: f64,
}

pub(super) struct Chain {
    pub table: EncodeTable<'static>,
    /// By rising frequency.
    pub moves: Vec<Move>,
}

impl Chain {
    pub fn new(spec: &Spec, source: &[f64]) -> Result<Self, Error> {
        let largest = source.iter().copied().fold(0.0, f64::max);
        if largest == 0.0 || !source.iter().all(|weight| (0.0..=f64::MAX).contains(weight)) {
            return Err(Error::Weights);
        }
        let total: f64 = source.iter().map(|weight| weight / largest).sum();
        let mut moves = Vec::new();
        for (symbol, weight) in source.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            let frequency = match spec.frequencies().get(symbol) {
                None | Some(0) => return Err(Error::AbsentSymbol { symbol }),
                Some(&frequency) => frequency.into(),
            };
            moves.push(Move { symbol, frequency, probability: weight / largest / total });
        }
        moves.sort_by_key(|m| m.frequency);
        Ok(Self { table: spec.encode_table()?, moves })
    }

    pub fn states(&self) -> usize {
        self.table.states() as usize
    }

    /// Where a symbol leads from the shifted states `f..2f`.
    pub fn targets(&self, m: &Move) -> &[u16] {
        let first = self.table.rules()[m.symbol].next_index(m.frequency as u32);
        &self.table.next_states()[first..][..m.frequency]
    }

    /// Given the mass of each state in `L..2L`, fills in below `L` the mass that shifts down to
    /// each number, and writes the states' mass after one more symbol to `next`.
    fn advance(&self, mass: &mut [f64], next: &mut [f64]) {
        for shifted in (1..self.states()).rev() {
            mass[shifted] = mass[2 * shifted] + mass[2 * shifted + 1];
        }
        for m in &self.moves {
            for (&target, share) in self.targets(m).iter().zip(&mass[m.frequency..]) {
                next[usize::from(target)] = m.probability * share;
            }
        }
    }

    /// Moves `mass` towards the stationary distribution, and tells whether it got there.
    pub fn settle(&self, mass: &mut [f64]) -> bool {
        let states = self.states();
        let mut next = vec![0.0; 2 * states];
        (0..(MAX_VISITS / states).min(4096)).any(|_| {
            self.advance(mass, &mut next);
            let mut moved = 0.0;
            for (now, next) in mass[states..].iter_mut().zip(&next[states..]) {
                moved += (next - *now).abs();
                // Holding a part back keeps a periodic chain from going round for ever.
                *now += 0.75 * (next - *now);
            }
            moved < SETTLED
        })
    }

    /// The bits that one symbol writes, plus those by which it grows the state. The second term is
    /// zero once `mass` is stationary, and until then cancels most of the error of the first.
    pub fn cost(&self, mass: &mut [f64]) -> f64 {
        let states = self.states();
        let mut next = vec![0.0; 2 * states];
        self.advance(mass, &mut next);
        let growth: f64 = (states..2 * states)
            .map(|state| (next[state] - mass[state]) * libm::log2(state as f64))
            .sum();
        // A symbol writes a bit for each number from 2f up that the state passes through.
        let (mut bits, mut passed, mut end) = (0.0, 0.0, 2 * states);
        for m in self.moves.iter().rev() {
            passed += mass[2 * m.frequency..end].iter().sum::<f64>();
            end = 2 * m.frequency;
            bits += m.probability * passed;
        }
        // No state writes less than the lowest or more than the highest.
        (bits + growth).max(self.bits_in(states)).min(self.bits_in(2 * states - 1))
    }

    /// The bits that a symbol writes on average in `state`.
    pub fn bits_in(&self, state: usize) -> f64 {
        let count = |m: &Move| self.table.rules()[m.symbol].bit_count(state as u32);
        self.moves.iter().map(|m| m.probability * f64::from(count(m))).sum()
    }

    /// The states that some message leads to from `L`, which comes first.
    pub fn reachable(&self) -> Vec<usize> {
        let mut seen = vec![false; 2 * self.states()];
        let mut found = vec![self.states()];
        let mut done = 0;
        while let Some(mut shifted) = found.get(done).copied() {
            done += 1;
            while shifted > 0 && !core::mem::replace(&mut seen[shifted], true) {
                let first = self.moves.partition_point(|m| 2 * m.frequency <= shifted);
                for m in self.moves[first..].iter().take_while(|m| m.frequency <= shifted) {
                    // A state has only one way in, so none but the first is met twice.
                    let target = usize::from(self.targets(m)[shifted - m.frequency]);
                    found.extend((target != self.states()).then_some(target));
                }
                shifted /= 2;
            }
        }
        found
    }
}
