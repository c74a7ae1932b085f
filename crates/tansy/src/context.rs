//! What a byte's probabilities may depend on.

use core::{fmt, num::NonZeroU8, str::FromStr};

use crate::{Numbers, ParseContextError};

/// What picks the table for each byte. It applies to every codec but [`Bits`](crate::Codec::Bits).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Context {
    /// Nothing: neighbouring bytes share a table.
    #[default]
    None,
    /// The byte before it. It suits text and logs. Every codec uses rANS for it.
    Order1,
    /// Its place in a record of this many bytes: 2 for 16-bit samples, 4 for `f32` weights.
    Stride(NonZeroU8),
    /// The bytes are an array of this type and shape. Each block gets the transforms that suit it:
    /// differences, decimals, a dictionary, runs or planes. Any length is fine. With
    /// [`Adaptive`](crate::Codec::Adaptive) it means the stride of the type's width.
    Numbers(Numbers),
    /// For each block, whichever of the others should be smallest, with a guess at the type and
    /// shape. With [`Adaptive`](crate::Codec::Adaptive) it means `None`.
    Auto,
}

impl Context {
    /// The number of planes that it asks for.
    pub(crate) fn stride(self) -> NonZeroU8 {
        match self {
            Self::None | Self::Order1 | Self::Auto => NonZeroU8::MIN,
            Self::Numbers(numbers) => {
                NonZeroU8::MIN.saturating_add(numbers.number_type().width().bytes() as u8 - 1)
            }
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
            Self::Numbers(numbers) => f.pad(&alloc::format!("numbers:{numbers}")),
            Self::Auto => f.pad("auto"),
        }
    }
}

impl FromStr for Context {
    type Err = ParseContextError;

    /// Reads `none`, `order1`, `stride:N`, `numbers:TYPE[:INNER]` or `auto`.
    fn from_str(name: &str) -> Result<Self, ParseContextError> {
        let name = name.to_ascii_lowercase();
        let (name, rest) =
            name.split_once(':').map_or((&*name, None), |(name, rest)| (name, Some(rest)));
        match (name.trim(), rest) {
            ("none", None) => Ok(Self::None),
            ("order1", None) => Ok(Self::Order1),
            ("auto", None) => Ok(Self::Auto),
            ("stride", Some(stride)) => {
                stride.trim().parse().map(Self::Stride).map_err(|_| ParseContextError::NAME)
            }
            ("numbers", numbers) => numbers.unwrap_or_default().parse().map(Self::Numbers),
            _ => Err(ParseContextError::NAME),
        }
    }
}
