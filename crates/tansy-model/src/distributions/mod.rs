//! Ready-made implementations of [`Model`](crate::Model).

#[cfg(feature = "alloc")]
mod categorical;
mod cumulative;
mod escaped;
mod grid;
mod lazy;
mod mixture;
mod quantized;
mod shape;
mod simple;

#[cfg(feature = "alloc")]
pub use categorical::Categorical;
pub use cumulative::Cumulative;
pub use escaped::Escaped;
pub use lazy::{Float, LazyCategorical};
pub use mixture::Mixture;
pub use quantized::{Component, Gaussian, Laplace, Logistic};
pub use simple::{Bernoulli, Uniform};

use crate::{Error, MAX_PRECISION};

/// The number of slots at the highest precision.
const SLOTS: u32 = 1 << MAX_PRECISION;

/// How many integers `low..=high` holds, if each can have a slot and `max` is not passed.
#[inline(always)]
fn support_len(low: i64, high: i64, max: u32) -> Result<u32, Error> {
    let len = high - low + 1;
    if len < 1 {
        Err(Error::EmptySupport)
    } else if len > i64::from(max) {
        Err(Error::AlphabetTooLarge { symbols: len as u64, max: max.into() })
    } else {
        Ok(len as u32)
    }
}

/// The largest of some weights, if all are finite, none is negative and one is above zero.
#[inline(always)]
fn largest_weight(weights: impl Iterator<Item = f64>) -> Result<f64, Error> {
    let mut largest = 0.0;
    for (index, weight) in weights.enumerate() {
        if !(0.0..=f64::MAX).contains(&weight) {
            return Err(Error::Weight { index });
        }
        largest = weight.max(largest);
    }
    if largest > 0.0 { Ok(largest) } else { Err(Error::NoSymbols) }
}

/// The whole number of slots nearest to a probability.
#[inline(always)]
fn slots_for(probability: f64) -> Result<u32, Error> {
    if !(0.0..=1.0).contains(&probability) {
        return Err(Error::Probability);
    }
    Ok((probability * f64::from(SLOTS) + 0.5) as u32)
}
