//! Other ways to read the bits of floats: a sign, then an exponent, then a mantissa.

use tansy_bits::Backend;

use crate::width::{Width, Word, for_width};

/// Turns floats into two's complement integers in the same order, so that close values have small
/// differences even across zero. It is its own inverse.
///
/// A negative value's magnitude is negated, which keeps its trailing zeros. Negative zero has no
/// magnitude, and stays as it is: the lowest integer.
pub fn order(backend: Backend, width: Width, values: &mut [u8]) {
    #[inline(always)]
    fn order<W: Word>(values: &mut [u8]) {
        let top = W::new(1) << (W::BITS - 1);
        W::map_in_place(values, |value| ((value ^ value.sign()) - value.sign()) | value & top);
    }
    for_width!(backend, width, order(values));
}

/// Adds a bias to each value, then turns its bits to the left.
///
/// It prepares floats for [byte planes](crate::planes). One bit moves the sign away from the top,
/// so that the exponent of an `f32` fills one byte. More bits also move the exponent's high bits,
/// which seldom change, and bring the mantissa's first bits up beside the exponent that they
/// depend on. The bias puts the exponents in use where those high bits are all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rotation {
    /// Added first, wrapping.
    pub bias: u64,
    /// How far the sum is turned.
    pub bits: u32,
}

impl Rotation {
    /// Rotates the values.
    pub fn apply(self, backend: Backend, width: Width, values: &mut [u8]) {
        #[inline(always)]
        fn apply<W: Word>(Rotation { bias, bits }: Rotation, values: &mut [u8]) {
            W::map_in_place(values, |value| (value + W::new(bias)).rotate_left(bits));
        }
        for_width!(backend, width, apply(self, values));
    }

    /// Undoes [`apply`](Self::apply).
    pub fn undo(self, backend: Backend, width: Width, values: &mut [u8]) {
        #[inline(always)]
        fn undo<W: Word>(Rotation { bias, bits }: Rotation, values: &mut [u8]) {
            W::map_in_place(values, |value| value.rotate_right(bits) - W::new(bias));
        }
        for_width!(backend, width, undo(self, values));
    }
}
