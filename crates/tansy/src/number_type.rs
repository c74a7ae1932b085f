//! What an array holds.

use core::{fmt, str::FromStr};

use tansy_numbers::Width;

use crate::error::ParseContextError;

/// The type of an array's values. They are little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named after its type")]
pub enum NumberType {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
    /// IEEE 754's half precision.
    F16,
    /// The top half of an `f32`.
    Bf16,
    F32,
    F64,
}

impl NumberType {
    /// Every type.
    pub const ALL: &[Self] = &[
        Self::U8,
        Self::U16,
        Self::U32,
        Self::U64,
        Self::I8,
        Self::I16,
        Self::I32,
        Self::I64,
        Self::F16,
        Self::Bf16,
        Self::F32,
        Self::F64,
    ];

    /// The size of a value.
    pub const fn width(self) -> Width {
        match self {
            Self::U8 | Self::I8 => Width::One,
            Self::U16 | Self::I16 | Self::F16 | Self::Bf16 => Width::Two,
            Self::U32 | Self::I32 | Self::F32 => Width::Four,
            Self::U64 | Self::I64 | Self::F64 => Width::Eight,
        }
    }

    pub(crate) const fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::Bf16 | Self::F32 | Self::F64)
    }

    const fn name(self) -> &'static str {
        ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "f16", "bf16", "f32", "f64"]
            [self as usize]
    }
}

impl fmt::Display for NumberType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// An array's type and shape, for [`Context::Numbers`](crate::Context::Numbers). Both are only
/// hints: with wrong ones, the frame is larger and still right.
///
/// ```
/// use tansy::{Context, NumberType, Numbers};
///
/// let picture = Numbers::new(NumberType::U8).shape(&[480, 640, 3]);
/// assert_eq!("numbers:u8:640x3".parse(), Ok(Context::Numbers(picture)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Numbers {
    number_type: NumberType,
    /// The dimensions after the first, the last of them first. 1 stands for none.
    inner: [u32; 3],
}

impl Numbers {
    /// An array of one dimension.
    pub const fn new(number_type: NumberType) -> Self {
        Self { number_type, inner: [1; 3] }
    }

    /// The array's whole shape, with the dimension whose values are neighbours last, as in C and
    /// NumPy. The first one is not needed, and is dropped. Those beyond three more are folded.
    pub fn shape(self, shape: &[usize]) -> Self {
        let mut inner = [1u32; 3];
        for (index, &len) in shape.iter().skip(1).rev().filter(|&&len| len > 1).enumerate() {
            inner[index.min(2)] =
                inner[index.min(2)].saturating_mul(len.try_into().unwrap_or(u32::MAX));
        }
        Self { inner, ..self }
    }

    /// The type of the values.
    pub const fn number_type(self) -> NumberType {
        self.number_type
    }

    pub(crate) fn with_type(self, number_type: NumberType) -> Self {
        Self { number_type, ..self }
    }

    /// How many values one step along each axis but the last is.
    pub(crate) fn lags(self) -> impl Iterator<Item = usize> {
        self.inner.into_iter().filter(|&len| len > 1).scan(1usize, |lag, len| {
            *lag = lag.saturating_mul(len as usize);
            Some(*lag)
        })
    }
}

impl fmt::Display for Numbers {
    /// Writes `TYPE[:INNER]`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.number_type.name())?;
        let inner = self.inner.iter().rev().filter(|&&len| len > 1);
        inner.zip([':', 'x', 'x']).try_for_each(|(len, separator)| write!(f, "{separator}{len}"))
    }
}

impl FromStr for Numbers {
    type Err = ParseContextError;

    /// Reads `TYPE[:INNER]`, such as `bf16` or `u8:512x3`.
    fn from_str(text: &str) -> Result<Self, ParseContextError> {
        let (name, inner) = text.split_once(':').unwrap_or((text, "1"));
        let is_named =
            |number_type: &&NumberType| number_type.name().eq_ignore_ascii_case(name.trim());
        let number_type = *NumberType::ALL.iter().find(is_named).ok_or(ParseContextError::TYPE)?;
        let mut shape = [1; 4];
        for (index, len) in inner.split(['x', 'X', '×']).enumerate() {
            let len = len
                .trim()
                .parse::<core::num::NonZeroU32>()
                .map_err(|_| ParseContextError::SHAPE)?;
            *shape.get_mut(index + 1).ok_or(ParseContextError::SHAPE)? = len.get() as usize;
        }
        Ok(Self::new(number_type).shape(&shape))
    }
}
