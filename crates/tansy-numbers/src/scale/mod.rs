//! Values that are whole numbers of some unit: decimals, readings of a converter, even timestamps.

mod guess;
mod unit;

pub use unit::Scale;
