#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

mod bins;
pub mod dictionary;
pub mod differences;
mod error;
mod flags;
pub mod floats;
pub mod planes;
mod runs;
mod scale;
mod width;

pub use bins::Bins;
pub use error::Error;
pub use runs::{RunCounts, Runs};
pub use scale::Scale;
pub use width::Width;
