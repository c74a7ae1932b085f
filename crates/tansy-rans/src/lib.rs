#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

pub mod block;
#[cfg(feature = "alloc")]
pub mod compressai;
mod error;
#[cfg(feature = "alloc")]
pub mod latents;
pub mod minimal;
mod shuffles;
pub mod stack;
pub mod step;
pub mod uabs;

pub use error::Error;
pub use tansy_bits::{Backend, BackendError, InstructionSet};
pub use tansy_model as model;
