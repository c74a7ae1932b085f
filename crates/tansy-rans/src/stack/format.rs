//! What the stream formats differ in: the word, the first state, and how the last is written.

use crate::Error;

/// The state is at least this whenever there are words beneath it.
pub(super) const LOW: u64 = 1 << 32;

pub(crate) mod sealed {
    pub trait Layout {
        /// The bytes that renormalisation moves at a time: 1 or 4.
        const WORD: usize;
        /// Whether the state starts at zero, is written short, and sees rotated slots.
        const MINIMAL: bool = false;

        const FIRST_STATE: u64 = if Self::MINIMAL { 0 } else { super::LOW };
        const STATE_BITS: u32 = super::LOW.ilog2() + 8 * Self::WORD as u32;
        const LAST_STATE: u64 = u64::MAX >> (u64::BITS - Self::STATE_BITS);
    }
}

/// A stream format: [`Words`], [`Bytes`] or [`Minimal`](crate::minimal::Minimal).
pub trait Format: sealed::Layout + Copy + core::fmt::Debug {}

/// The format of [`Stack`](super::Stack).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Words;

impl Format for Words {}
impl sealed::Layout for Words {
    const WORD: usize = 4;
}

/// The format of [`ByteStack`](super::ByteStack).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bytes;

impl Format for Bytes {}
impl sealed::Layout for Bytes {
    const WORD: usize = 1;
}

#[inline]
pub(super) fn state_len<F: Format>(state: u64) -> usize {
    let bits = if F::MINIMAL { u64::BITS - state.leading_zeros() } else { F::STATE_BITS };
    bits.div_ceil(8) as usize
}

/// The state at the start of `stream`, and its length.
#[inline]
pub(super) fn read_state<F: Format>(stream: &[u8]) -> Result<(u64, usize), Error> {
    let full = F::STATE_BITS as usize / 8;
    // A short state needs no length: above any words it has 5 to 8 bytes, and only one of those
    // leaves a whole number of words.
    let len = if F::MINIMAL {
        stream.len() - stream.len().saturating_sub(full).next_multiple_of(F::WORD)
    } else {
        full
    };
    let bytes = stream.get(..len).ok_or(Error::Truncated)?;
    let state = bytes.iter().rfold(0, |state, &byte| state << 8 | u64::from(byte));
    if state < F::FIRST_STATE || state_len::<F>(state) != len {
        return Err(Error::Damaged);
    }
    Ok((state, len))
}
