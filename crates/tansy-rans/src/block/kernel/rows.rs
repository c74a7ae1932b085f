//! What every kernel takes and returns.

use tansy_model::Frequencies;

use crate::block::{MAX_LANES, PRECISION};

/// A kernel starts a row only with this many bytes of stream at hand: a word for every lane that
/// there can be. It may touch any of them, which is all the bounds checking that it needs.
pub(in crate::block) const WINDOW: usize = 2 * MAX_LANES;

/// How far a kernel got before its symbols or its window ran out.
#[derive(Clone, Copy, Default)]
pub(in crate::block) struct Progress {
    pub symbols: usize,
    pub stream_bytes: usize,
}

/// An encoding kernel met a symbol whose frequency is 0.
pub(super) struct UnknownSymbol;

/// A symbol's slots. Vector kernels load it as one 32-bit number.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(in crate::block) struct Interval(pub(super) u32);

impl Interval {
    pub fn new(start: u32, frequency: u32) -> Self {
        Self(start << 16 | frequency)
    }

    pub fn start(self) -> u32 {
        self.0 >> 16
    }

    pub fn frequency(self) -> u32 {
        self.0 & 0xFFFF
    }

    /// The interval of each byte value in turn, at the coder's precision.
    #[inline(always)]
    pub fn all(frequencies: &Frequencies) -> impl Iterator<Item = Self> {
        Self::scaled(frequencies.as_slice(), PRECISION - frequencies.precision())
    }

    /// The interval of each symbol in turn, with the frequencies shifted up by `scale`.
    #[inline(always)]
    pub fn scaled(frequencies: &[u16], scale: u32) -> impl Iterator<Item = Self> {
        let mut end = 0;
        frequencies.iter().map(move |&frequency| {
            let frequency = u32::from(frequency) << scale;
            end += frequency;
            Self::new(end - frequency, frequency)
        })
    }
}
