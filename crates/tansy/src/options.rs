//! What a caller can choose about compression.

use core::{fmt, str::FromStr};

use crate::{Backend, BlockKind, Context};

/// The coder for blocks that are neither one repeated byte nor incompressible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// tANS for a block of up to 1 KiB, and rANS for any other. Runs are
    /// taken out first wherever that pays, in planes too.
    #[default]
    Auto,
    /// Interleaved rANS over static tables.
    Rans,
    /// Interleaved tANS over static tables.
    Tans,
    /// Adaptive tANS on bytes, or rANS with [`Context::Order1`]. It sends no tables, follows data
    /// that drifts, and keeps its model across flushes. It runs on one thread.
    Adaptive,
    /// Adaptive tANS on packed bits, the highest of each byte first. Otherwise like `Adaptive`.
    Bits,
}

impl Codec {
    /// Every codec.
    pub const ALL: &[Self] = &[Self::Auto, Self::Rans, Self::Tans, Self::Adaptive, Self::Bits];

    /// The name that the command line and [`FromStr`] accept.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Rans => "rans",
            Self::Tans => "tans",
            Self::Adaptive => "adaptive",
            Self::Bits => "bits",
        }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Codec {
    type Err = ParseCodecError;

    fn from_str(name: &str) -> Result<Self, ParseCodecError> {
        let named = |codec: &Self| codec.name().eq_ignore_ascii_case(name.trim());
        Self::ALL.iter().copied().find(named).ok_or(ParseCodecError)
    }
}

/// No [`Codec`] has the given name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ParseCodecError;

impl fmt::Display for ParseCodecError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("unknown codec: expected one of")?;
        let mut separator = " ";
        for codec in Codec::ALL {
            write!(f, "{separator}{codec}")?;
            separator = ", ";
        }
        Ok(())
    }
}

/// Settings for compression. A frame records all that its decoder needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) codec: Codec,
    pub(crate) context: Context,
    pub(crate) checksum: bool,
    pub(crate) bit_text: bool,
    pub(crate) threads: usize,
    pub(crate) backend: Backend,
}

impl Options {
    /// [`Codec::Auto`], checksums, one thread, and the fastest back end that this CPU runs.
    pub fn new() -> Self {
        Self {
            codec: Codec::Auto,
            context: Context::None,
            checksum: true,
            bit_text: false,
            threads: 1,
            backend: Backend::detect(),
        }
    }

    /// Chooses the coder.
    pub fn codec(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// Chooses what picks the table for each byte.
    pub fn context(self, context: Context) -> Self {
        Self { context, ..self }
    }

    /// Whether each block carries a 4-byte CRC-32. Without it, damage can decode to wrong bytes.
    pub fn checksum(self, checksum: bool) -> Self {
        Self { checksum, ..self }
    }

    /// Whether a block of nothing but the ASCII digits `0` and `1` is packed to one bit each before
    /// it is coded. [`Codec::Auto`] then means [`Codec::Bits`]. It decompresses to the same digits.
    pub fn bit_text(self, bit_text: bool) -> Self {
        Self { bit_text, ..self }
    }

    /// The kind to try for a block that is no run. A static kind may give way to a smaller one.
    pub(crate) fn kind(&self, is_digits: bool) -> BlockKind {
        match (self.codec, self.context) {
            (Codec::Bits, _) => BlockKind::Bits,
            (Codec::Auto, _) if is_digits => BlockKind::Bits,
            (Codec::Adaptive, Context::None | Context::Auto) => BlockKind::AdaptiveSwitch,
            (Codec::Adaptive, Context::Order1) => BlockKind::AdaptiveOrder1,
            (Codec::Adaptive, Context::Stride(_) | Context::Numbers(_)) => {
                BlockKind::AdaptivePlanes
            }
            (Codec::Rans, Context::None) => BlockKind::Rans,
            (Codec::Tans, Context::None) => BlockKind::Tans,
            (Codec::Rans | Codec::Tans, Context::Order1) => BlockKind::Order1,
            (Codec::Auto | Codec::Rans | Codec::Tans, Context::Stride(_)) => BlockKind::Planes,
            (Codec::Auto, Context::None | Context::Order1)
            | (Codec::Auto | Codec::Rans | Codec::Tans, Context::Numbers(_) | Context::Auto) => {
                BlockKind::Transformed
            }
        }
    }

    /// The most threads to use, each on a 1 MiB block at a time; 0 means one for each core.
    ///
    /// The output does not depend on it. Without the `threads` feature it has no effect.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Forces a choice of kernels. The output does not depend on it.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
