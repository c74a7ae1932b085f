#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

pub mod bit_estimators;
pub mod byte_estimators;
mod distributions;
mod error;
mod escape_code;
mod fit;
mod frequencies;
mod header;
mod histogram;
mod interface;
mod measure;
mod normalize;
mod segment;
mod size_estimate;

#[cfg(feature = "alloc")]
pub use distributions::Categorical;
pub use distributions::{
    Bernoulli, Component, Cumulative, Escaped, Float, Gaussian, Laplace, LazyCategorical, Logistic,
    Mixture, Uniform,
};
pub use error::Error;
#[doc(hidden)]
pub use escape_code::EscapeCode;
pub use frequencies::Frequencies;
#[doc(hidden)]
pub use header::HeaderReader;
pub use histogram::Histogram;
pub use interface::{Interval, MAX_PRECISION, Model, Symbol};
pub use measure::{cross_entropy, entropy, kl_divergence};
pub use normalize::normalize;
pub use segment::Segment;
pub use tansy_bits::{Backend, BackendError, InstructionSet};
