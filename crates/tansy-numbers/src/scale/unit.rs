//! Between values, and multiples of a unit with corrections.

use core::num::{NonZeroU64, Wrapping};

use tansy_bits::Backend;

use crate::Error;
use crate::width::{Width, Word, for_width};

/// Splits each value into a whole number of units, its *multiple*, and a *correction*: the value's
/// bits less those that the multiple gives, wrapping.
///
/// Corrections are 0 where the unit fits, and small where a float is off in its last place. They
/// bring back any other value too, NaN payloads included, so a poor unit costs only bytes. The
/// idea for floats is that of ALP, by Afroozeh, Kuffó and Boncz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// For integers: `base + multiple * step`, wrapping.
    Step {
        /// The value of multiple 0. Values count upwards from it.
        base: u64,
        /// The unit.
        step: NonZeroU64,
    },
    /// For `f32` and `f64`: the signed multiple times this, in `f64`.
    Times(f64),
    /// For `f32` and `f64`: the signed multiple divided by this, in `f64`. Decimals need it, since
    /// no float is a tenth.
    Over(f64),
}

impl Scale {
    /// Replaces values with their multiples, and writes their corrections.
    ///
    /// # Errors
    /// [`Error::Lengths`] unless both slices hold the same number of whole values.
    /// [`Error::Parameter`] for a step that the width cannot hold; or, with floats, for a width
    /// under 4 bytes or a unit that is not positive and normal.
    pub fn split(
        self,
        backend: Backend,
        width: Width,
        values: &mut [u8],
        corrections: &mut [u8],
    ) -> Result<(), Error> {
        self.check(width, values, corrections)?;
        for_width!(backend, width, split(self, values, corrections));
        Ok(())
    }

    /// Undoes [`split`](Self::split): replaces multiples with values.
    ///
    /// # Errors
    /// The same.
    pub fn merge(
        self,
        backend: Backend,
        width: Width,
        values: &mut [u8],
        corrections: &[u8],
    ) -> Result<(), Error> {
        self.check(width, values, corrections)?;
        for_width!(backend, width, merge(self, values, corrections));
        Ok(())
    }

    fn check(self, width: Width, values: &[u8], corrections: &[u8]) -> Result<(), Error> {
        if values.len() != corrections.len() || !values.len().is_multiple_of(width.bytes()) {
            return Err(Error::Lengths);
        }
        let is_sound = match self {
            Self::Step { step, .. } => width.wrap(step.get()) == step.get(),
            Self::Times(unit) | Self::Over(unit) => {
                width >= Width::Four && unit.is_normal() && unit > 0.0
            }
        };
        if is_sound { Ok(()) } else { Err(Error::Parameter) }
    }

    /// The correction for one float of 4 or 8 bytes, as a signed number.
    pub(super) fn correction(self, width: Width, value: f64) -> i64 {
        fn correction<W: Word>(scale: Scale, value: f64) -> u64 {
            let (mut value, mut correction) =
                ([from_float::<W>(value).store()], [W::new(0).store()]);
            split::<W>(
                scale,
                bytemuck::cast_slice_mut(&mut value),
                bytemuck::cast_slice_mut(&mut correction),
            );
            W::load(correction[0]).get()
        }
        let correction = if width == Width::Four {
            correction::<Wrapping<u32>>
        } else {
            correction::<Wrapping<u64>>
        };
        width.signed(correction(self, value))
    }
}

/// Floats from 2^52 on have no fraction. So adding this rounds a small float to an integer, and
/// leaves that in the low bits: a conversion that every vector unit can do.
pub(super) const ROUNDER: f64 = (3u64 << 51) as f64;

#[inline(always)]
fn to_float<W: Word>(bits: W) -> f64 {
    if W::BYTES == 4 {
        f32::from_bits(bits.get() as u32).into()
    } else {
        f64::from_bits(bits.get())
    }
}

#[inline(always)]
fn from_float<W: Word>(value: f64) -> W {
    W::new(if W::BYTES == 4 { (value as f32).to_bits().into() } else { value.to_bits() })
}

/// The integer nearest to `value`, or 0 if a multiple cannot hold it.
#[inline(always)]
fn to_multiple<W: Word>(value: f64) -> W {
    let limit = if W::BYTES == 4 { f64::from(i32::MAX) } else { (1u64 << 50) as f64 };
    let value = if value.abs() < limit { value } else { 0.0 };
    W::new((value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()))
}

/// Only the low 52 bits of a multiple count, so that no NaN, whose bits differ between CPUs, arises.
#[inline(always)]
fn from_multiple<W: Word>(multiple: W) -> f64 {
    if W::BYTES == 4 {
        return f64::from(multiple.get() as i32);
    }
    f64::from_bits(multiple.get() & ((1 << 52) - 1) ^ ROUNDER.to_bits()) - ROUNDER
}

#[inline(always)]
fn split<W: Word>(scale: Scale, values: &mut [u8], corrections: &mut [u8]) {
    #[inline(always)]
    fn each<W: Word>(
        values: &mut [u8],
        corrections: &mut [u8],
        multiple: impl Fn(W) -> W,
        value: impl Fn(W) -> W,
    ) {
        for (stored, correction) in W::view_mut(values).iter_mut().zip(W::view_mut(corrections)) {
            let multiple = multiple(W::load(*stored));
            (*stored, *correction) =
                (multiple.store(), (W::load(*stored) - value(multiple)).store());
        }
    }
    match scale {
        Scale::Step { base, step } => {
            // An exact division is a product with the inverse of the step's odd part, and a
            // rotation. For any other value, that gives more than the greatest quotient.
            let (base, zeros) = (W::new(base), step.trailing_zeros());
            let odd = W::new(step.get() >> zeros);
            let inverse = (0..5).fold(odd, |inverse, _| inverse * (W::new(2) - odd * inverse));
            let greatest = W::new(W::new(u64::MAX).get() / step);
            let multiple = |value: W| match ((value - base) * inverse).rotate_right(zeros) {
                quotient if quotient <= greatest => quotient,
                _ => W::new((value - base).get() / step),
            };
            each(values, corrections, multiple, |multiple| base + multiple * W::new(step.get()));
        }
        _ if W::BYTES < 4 => {}
        Scale::Times(unit) => {
            let inverse = 1.0 / unit;
            let multiple = |value| to_multiple(to_float::<W>(value) * inverse);
            each(values, corrections, multiple, |multiple| {
                from_float(from_multiple(multiple) * unit)
            });
        }
        Scale::Over(divisor) => {
            let multiple = |value| to_multiple(to_float::<W>(value) * divisor);
            each(values, corrections, multiple, |multiple| {
                from_float(from_multiple(multiple) / divisor)
            });
        }
    }
}

#[inline(always)]
fn merge<W: Word>(scale: Scale, values: &mut [u8], corrections: &[u8]) {
    #[inline(always)]
    fn each<W: Word>(values: &mut [u8], corrections: &[u8], value: impl Fn(W) -> W) {
        for (stored, &correction) in W::view_mut(values).iter_mut().zip(W::view(corrections)) {
            *stored = (value(W::load(*stored)) + W::load(correction)).store();
        }
    }
    match scale {
        Scale::Step { base, step } => {
            each(values, corrections, |multiple| W::new(base) + multiple * W::new(step.get()))
        }
        _ if W::BYTES < 4 => {}
        Scale::Times(unit) => {
            each::<W>(values, corrections, |multiple| from_float(from_multiple(multiple) * unit))
        }
        Scale::Over(divisor) => {
            each::<W>(values, corrections, |multiple| from_float(from_multiple(multiple) / divisor))
        }
    }
}
