//! The size of a value, and the integer type that the loops use for it.

use core::num::Wrapping;
use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Shl, Shr, Sub};

use crate::Error;

/// The size of each value in a slice of bytes. Values are little-endian and need no alignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Width {
    /// 8 bits.
    One = 1,
    /// 16 bits.
    Two = 2,
    /// 32 bits.
    Four = 4,
    /// 64 bits.
    Eight = 8,
}

impl Width {
    /// Every width, narrowest first.
    pub const ALL: [Self; 4] = [Self::One, Self::Two, Self::Four, Self::Eight];

    /// The bytes in a value.
    #[inline]
    pub const fn bytes(self) -> usize {
        self as usize
    }

    /// The bits in a value.
    #[inline]
    pub const fn bits(self) -> u32 {
        8 * self as u32
    }

    /// The low bits of `value` that this width holds.
    #[inline]
    pub const fn wrap(self, value: u64) -> u64 {
        value & u64::MAX >> (64 - self.bits())
    }

    /// The low bits of `value`, read as a two's complement number.
    #[inline]
    pub const fn signed(self, value: u64) -> i64 {
        (value << (64 - self.bits())) as i64 >> (64 - self.bits())
    }

    /// How many values `bytes` holds, unless the last is partial.
    #[inline]
    pub(crate) fn count(self, bytes: &[u8]) -> Result<usize, Error> {
        let is_whole = bytes.len().is_multiple_of(self.bytes());
        if is_whole { Ok(bytes.len() / self.bytes()) } else { Err(Error::Lengths) }
    }
}

/// An unsigned integer whose arithmetic wraps.
pub(crate) trait Word:
    Copy
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// A value as it lies in a slice.
    type Stored: bytemuck::Pod + Eq;
    /// As many values as the widest vector holds.
    type Vector: bytemuck::Pod + AsRef<[Self::Stored]> + AsMut<[Self::Stored]>;

    const BYTES: usize = size_of::<Self>();
    const BITS: usize = 8 * Self::BYTES;
    const LANES: usize = VECTOR_BYTES / Self::BYTES;

    /// Keeps the low bits.
    fn new(value: u64) -> Self;
    fn get(self) -> u64;
    fn load(stored: Self::Stored) -> Self;
    fn store(self) -> Self::Stored;
    /// All ones if the top bit is set, or else zero.
    fn sign(self) -> Self;
    fn rotate_left(self, bits: u32) -> Self;
    fn rotate_right(self, bits: u32) -> Self;

    /// Maps 0, -1, 1, -2 to 0, 1, 2, 3.
    #[inline(always)]
    fn zigzag(self) -> Self {
        self << 1 ^ self.sign()
    }

    #[inline(always)]
    fn unzigzag(self) -> Self {
        self >> 1 ^ -(self & Self::new(1))
    }

    /// The whole values in `bytes`.
    #[inline(always)]
    fn view(bytes: &[u8]) -> &[Self::Stored] {
        bytemuck::cast_slice(&bytes[..bytes.len() / Self::BYTES * Self::BYTES])
    }

    #[inline(always)]
    fn view_mut(bytes: &mut [u8]) -> &mut [Self::Stored] {
        let len = bytes.len() / Self::BYTES * Self::BYTES;
        bytemuck::cast_slice_mut(&mut bytes[..len])
    }

    /// Replaces each whole value in `bytes`.
    #[inline(always)]
    fn map_in_place(bytes: &mut [u8], map: impl Fn(Self) -> Self) {
        for value in Self::view_mut(bytes) {
            *value = map(Self::load(*value)).store();
        }
    }
}

pub(crate) const VECTOR_BYTES: usize = 64;

macro_rules! words {
    ($($unsigned:ty, $signed:ty);*) => {$(
        impl Word for Wrapping<$unsigned> {
            type Stored = [u8; size_of::<$unsigned>()];
            type Vector = [Self::Stored; VECTOR_BYTES / size_of::<$unsigned>()];

            #[inline(always)]
            fn new(value: u64) -> Self {
                Self(value as $unsigned)
            }
            #[inline(always)]
            fn get(self) -> u64 {
                self.0.into()
            }
            #[inline(always)]
            fn load(stored: Self::Stored) -> Self {
                Self(<$unsigned>::from_le_bytes(stored))
            }
            #[inline(always)]
            fn store(self) -> Self::Stored {
                self.0.to_le_bytes()
            }
            #[inline(always)]
            fn sign(self) -> Self {
                Self((self.0 as $signed >> (<$signed>::BITS - 1)) as $unsigned)
            }
            #[inline(always)]
            fn rotate_left(self, bits: u32) -> Self {
                Self(self.0.rotate_left(bits))
            }
            #[inline(always)]
            fn rotate_right(self, bits: u32) -> Self {
                Self(self.0.rotate_right(bits))
            }
        }
    )*};
}
words!(u8, i8; u16, i16; u32, i32; u64, i64);

/// Calls `function::<Word>(arguments)` for the word of a width, compiled for a back end. The
/// function must be `#[inline(always)]`.
macro_rules! for_width {
    ($backend:expr, $width:expr, $function:ident($($argument:expr),*)) => {{
        use core::num::Wrapping;
        use $crate::Width;
        match $width {
            Width::One => $backend.run(#[inline(always)] || $function::<Wrapping<u8>>($($argument),*)),
            Width::Two => $backend.run(#[inline(always)] || $function::<Wrapping<u16>>($($argument),*)),
            Width::Four => $backend.run(#[inline(always)] || $function::<Wrapping<u32>>($($argument),*)),
            Width::Eight => $backend.run(#[inline(always)] || $function::<Wrapping<u64>>($($argument),*)),
        }
    }};
}
pub(crate) use for_width;
