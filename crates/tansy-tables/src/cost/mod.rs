//! What a table spends on a symbol in the long run.
//!
//! Under independent symbols the encoder's state is a Markov chain. Following its distribution
//! step by step settles soon if the chain mixes well. One that does not, such as a slow walk among
//! neighbouring states, has few paths, and so is cheap to solve by elimination.

mod chain;
mod eliminate;

use alloc::vec;

use crate::{Error, Spec};
use chain::Chain;

/// A rarer symbol could still be moving a distribution that looks settled.
const RARE: f64 = 1e-6;

impl Spec<'_> {
    /// The bits that a symbol takes on average, in an endless message that starts in state `L`.
    /// Symbols are independent, and as likely as their weights in `source`, on any scale.
    ///
    /// The result comes from the stationary distribution of the states, and is exact but for
    /// rounding. The work is bounded, though: a table of thousands of states that is both slow to
    /// mix and too dense to solve gets a close estimate instead.
    ///
    /// # Errors
    /// [`Error::Weights`], [`Error::AbsentSymbol`] and [`Error::Layout`].
    pub fn expected_cost(&self, source: &[f64]) -> Result<f64, Error> {
        let chain = Chain::new(self, source)?;
        let states = self.states() as usize;
        let mut mass = vec![0.0; 2 * states];
        mass[states] = 1.0;
        if chain.settle(&mut mass) && chain.moves.iter().all(|m| m.probability > RARE) {
            return Ok(chain.cost(&mut mass));
        }
        let reachable = chain.reachable();
        Ok(eliminate::solve(&chain, &reachable).unwrap_or_else(|| {
            // The slowest tables are the most even, and those visit state x in proportion to 1/x.
            let total: f64 = reachable.iter().map(|&state| 1.0 / state as f64).sum();
            mass.fill(0.0);
            reachable.iter().for_each(|&state| mass[state] = 1.0 / (state as f64 * total));
            chain.settle(&mut mass);
            chain.cost(&mut mass)
        }))
    }
}
