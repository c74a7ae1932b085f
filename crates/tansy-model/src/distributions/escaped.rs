//! An escape for any model.

use core::ops::RangeInclusive;

use super::{SLOTS, cumulative::slots_at};
use crate::{Error, Interval, MAX_PRECISION, Model, Symbol};

/// A model that can code every value of its symbol type: one that has no slots in `M` goes as an
/// escape and its raw bits. [`within`](Self::within) makes that cheaper for a known range.
///
/// The precision is 24 bits. The escape's slots come from the end of the likeliest symbol's, which
/// leaves all others as they are. For a rare escape, that costs about as little as taking from all.
///
/// ```
/// use tansy_model::{Escaped, Gaussian, Model};
///
/// let model = Escaped::new(Gaussian::new(0.0, 3.0, -20..=20)?, 1.0 / 1024.0)?;
/// assert_eq!(model.interval(1_000_000), None);
/// assert_eq!(model.escape().unwrap().frequency(), 1 << 14);
/// # Ok::<(), tansy_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Escaped<M> {
    model: M,
    /// The bits of precision that `model` lacks.
    shift: u32,
    /// What the likeliest symbol keeps.
    donor: Interval,
    escape: Interval,
    /// The bits of the lowest and the highest symbol that may be escaped.
    range: Option<[u32; 2]>,
}

impl<M: Model> Escaped<M> {
    /// The escape gets `probability`, but at least one slot and at most half of the likeliest
    /// symbol's.
    ///
    /// # Errors
    /// [`Error::Probability`] unless it is from 0 to 1, [`Error::NoRoomForEscape`] if the likeliest
    /// symbol has one slot of 2^24, and [`Error::Precision`] or [`Error::ZeroPrecision`] if the
    /// model's precision is not from 1 to 24.
    #[inline]
    pub fn new(model: M, probability: f64) -> Result<Self, Error> {
        let wanted = super::slots_for(probability)?;
        slots_at(model.precision())?;
        let shift = MAX_PRECISION - model.precision();
        let whole = widen(model.symbol(model.likeliest_start()).1, shift);
        if whole.frequency() < 2 {
            return Err(Error::NoRoomForEscape);
        }
        let taken = wanted.clamp(1, whole.frequency() / 2);
        let donor = Interval::new(whole.start(), whole.frequency() - taken);
        let escape = Interval::new(donor.start().wrapping_add(donor.frequency()), taken);
        Ok(Self { model, shift, donor, escape, range: None })
    }

    /// Escapes only the symbols in `range`. If it holds `n`, each costs the escape and `log2(n)`
    /// bits. Symbols that have slots may lie outside it.
    ///
    /// ```
    /// use tansy_model::{Categorical, Escaped};
    ///
    /// let top = Categorical::<u32>::from_sparse(&[464, 13, 50_256], &[0.7, 0.2, 0.1], 16)?;
    /// // Any other token takes 6.6 bits for the escape, and then 15.6 in place of 32.
    /// let model = Escaped::new(top, 0.01)?.within(0..=50_256)?;
    /// # Ok::<(), tansy_model::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::EmptySupport`] if the range is empty.
    #[inline]
    pub fn within(self, range: RangeInclusive<M::Symbol>) -> Result<Self, Error> {
        if range.is_empty() {
            return Err(Error::EmptySupport);
        }
        Ok(Self { range: Some([range.start().to_bits(), range.end().to_bits()]), ..self })
    }

    #[inline(always)]
    fn adjust(&self, interval: Interval) -> Interval {
        let interval = widen(interval, self.shift);
        if interval.start() == self.donor.start() { self.donor } else { interval }
    }
}

#[inline(always)]
fn widen(interval: Interval, shift: u32) -> Interval {
    Interval::new(interval.start() << shift, interval.frequency() << shift)
}

impl<M: Model> Model for Escaped<M> {
    type Symbol = M::Symbol;

    #[inline(always)]
    fn precision(&self) -> u32 {
        MAX_PRECISION
    }

    #[inline(always)]
    fn interval(&self, symbol: M::Symbol) -> Option<Interval> {
        self.model.interval(symbol).map(|interval| self.adjust(interval))
    }

    #[inline(always)]
    fn symbol(&self, slot: u32) -> (Option<M::Symbol>, Interval) {
        let slot = slot.min(SLOTS - 1);
        if slot.wrapping_sub(self.escape.start()) < self.escape.frequency() {
            return (None, self.escape);
        }
        let (symbol, interval) = self.model.symbol(slot >> self.shift);
        (symbol, self.adjust(interval))
    }

    #[inline(always)]
    fn escape(&self) -> Option<Interval> {
        Some(self.escape)
    }

    #[inline(always)]
    fn escape_range(&self) -> Option<RangeInclusive<M::Symbol>> {
        self.range.map(|[low, high]| Symbol::from_bits(low)..=Symbol::from_bits(high))
    }

    #[inline(always)]
    fn likeliest_start(&self) -> u32 {
        self.donor.start()
    }
}
