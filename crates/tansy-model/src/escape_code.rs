//! How the stack and range coders spell out a symbol after the escape.

use crate::{Interval, MAX_PRECISION, Model, Symbol};

/// The most bits in one digit.
const DIGIT_BITS: u32 = 16;

/// Writes a symbol's offset in its model's escape range as two digits of equally likely values.
///
/// A range of 100,000 symbols has offsets of 17 bits. The low digit is the last bit, and the high
/// digit is one of 50,000 values, which costs 15.6 bits.
#[derive(Clone, Copy, Debug)]
pub struct EscapeCode {
    /// The bits of the lowest symbol.
    first: u32,
    /// The offset of the highest.
    last: u32,
    low_bits: u32,
}

impl EscapeCode {
    /// The code of `model`, or `None` if its range is empty.
    #[inline]
    pub fn of<M: Model>(model: &M) -> Option<Self> {
        let (first, last) = match model.escape_range() {
            None => (0, u32::MAX >> (u32::BITS - M::Symbol::BITS)),
            Some(range) if range.is_empty() => return None,
            Some(range) => {
                let first = range.start().to_bits();
                (first, range.end().to_bits().wrapping_sub(first))
            }
        };
        let low_bits = (u32::BITS - last.leading_zeros()).saturating_sub(DIGIT_BITS);
        Some(Self { first, last, low_bits })
    }

    /// The slots and precision of each digit of `symbol`, highest first, if it is in the range.
    #[inline]
    pub fn spell<S: Symbol>(
        self,
        symbol: S,
    ) -> Option<impl DoubleEndedIterator<Item = (Interval, u32)>> {
        let offset = symbol.to_bits().wrapping_sub(self.first);
        let slots = move |digit: Digit| (digit.slots_of(offset), digit.precision);
        (offset <= self.last).then(|| self.digits().map(slots))
    }

    /// The digits, highest first. One that has a single value is left out.
    #[inline]
    pub fn digits(self) -> impl DoubleEndedIterator<Item = Digit> {
        let high = Digit::new(self.low_bits, (self.last >> self.low_bits) + 1);
        [high, Digit::new(0, 1 << self.low_bits)].into_iter().filter(|digit| digit.values > 1)
    }

    /// The symbol at `offset`, the sum of what its digits stand for, if that is in the range.
    #[inline]
    pub fn symbol<S: Symbol>(self, offset: u32) -> Option<S> {
        (offset <= self.last).then(|| S::from_bits(self.first.wrapping_add(offset)))
    }
}

/// One digit of an [`EscapeCode`]. Its values have equal shares, and slots left over have no owner.
#[derive(Clone, Copy, Debug)]
pub struct Digit {
    /// The base-2 logarithm of the number of slots.
    pub precision: u32,
    shift: u32,
    values: u32,
    frequency: u32,
}

impl Digit {
    #[inline]
    fn new(shift: u32, values: u32) -> Self {
        let precision = if values.is_power_of_two() { values.ilog2() } else { MAX_PRECISION };
        Self { precision, shift, values, frequency: (1 << precision) / values }
    }

    #[inline]
    fn slots_of(self, offset: u32) -> Interval {
        Interval::new((offset >> self.shift) % self.values * self.frequency, self.frequency)
    }

    /// What the value that owns `slot` adds to the offset, and all its slots.
    #[inline]
    pub fn owner(self, slot: u32) -> Option<(u32, Interval)> {
        let value = slot / self.frequency;
        let slots = Interval::new(value * self.frequency, self.frequency);
        (value < self.values).then(|| (value << self.shift, slots))
    }
}
