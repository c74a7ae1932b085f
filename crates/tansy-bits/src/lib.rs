#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod backend;
mod backward;
mod forward;
mod platform;
mod run;
#[doc(hidden)] // For the other Tansy crates, which pin this one's version.
pub mod vectors;
mod words;

pub use backend::{Backend, BackendError, InstructionSet};
pub use backward::{BackwardBitReader, BackwardBitWriter};
pub use forward::{BitReader, BitWriter};
pub use words::{BackwardWordReader, BackwardWordWriter, Word, WordReader, WordWriter};

/// The most bits that one `read` or `write` moves, and that may be taken between two refills or
/// put between two flushes. Going over it gives wrong bits, but never a panic.
pub const MAX_BITS: u32 = 56;

/// Why bits or words could not be moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// More was written than the buffer holds.
    #[error("the output buffer is too small")]
    OutputTooSmall,
    /// More was read than the input holds.
    #[error("the input is cut short")]
    Truncated,
    /// A stream that is read from its end does not end in a set bit.
    #[error("the input lacks its end mark")]
    MissingEndMark,
}

/// The lowest `count` bits of `value`.
#[inline(always)]
const fn low_bits(value: u64, count: u32) -> u64 {
    value & 1u64.wrapping_shl(count).wrapping_sub(1)
}
