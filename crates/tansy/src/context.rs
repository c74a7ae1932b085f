//! What a byte's probabilities may depend on.

use core::{fmt, num::NonZeroU8, str::FromStr};

/// What picks the table for each byte. It applies to every codec but [`Bits`](crate::Codec::Bits).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Context {
    /// Nothing: neighbouring bytes share a table.
    #[default]
    None,
    /// The byte before it. It suits text and logs. The static codecs all use rANS for it.
    Order1,
    /// Its place in a record of this many bytes: 2 for 16-bit samples, 4 for `f32` weights.
    Stride(NonZeroU8),
}

impl Context {
    /// The number of planes that it asks for.
    pub(crate) fn stride(self) -> NonZeroU8 {
        match self {
            Self::None | Self::Order1 => NonZeroU8::MIN,
            Self::Stride(stride) => stride,
        }
    }
}

impl fmt::Display for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.pad("none"),
            Self::Order1 => f.pad("order1"),
            Self::Stride(stride) => f.pad(&alloc::format!("stride:{stride}")),
        }
    }
}

impl FromStr for Context {
    type Err = ParseContextError;

    /// Reads `none`, `order1` or `stride:N`.
    fn from_str(name: &str) -> Result<Self, ParseContextError> {
        match name.trim().to_ascii_lowercase().as_str() {
            "none" => Ok(Self::None),
            "order1" => Ok(Self::Order1),
            other => other
                .strip_prefix("stride:")
                .and_then(|n| n.trim().parse().ok())
                .map(Self::Stride)
                .ok_or(ParseContextError),
        }
    }
}

/// No [`Context`] has the given name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown context: expected none, order1, or stride:N with N from 1 to 255")]
#[non_exhaustive]
pub struct ParseContextError;
