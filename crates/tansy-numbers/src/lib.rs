#![doc = include_str!("../README.md")]
#![no_std]

mod error;
pub mod planes;

pub use error::Error;
