//! The arithmetic that the encoder and the decoder share.
//!
//! A message is a number, written highest byte first. Each symbol narrows the span of numbers that
//! it may still be. Leading bytes on which both ends of the span agree are settled, and leave the
//! 64-bit window. A span such as `12FFFFFF_F0000000..13000000_20000000` is nearly too narrow to
//! divide and yet settles nothing. A carrying coder would write `12` and correct it later; this one
//! gives up the smaller side of the boundary, which costs about a bit at most.

use tansy_model::{Interval, MAX_PRECISION, Model};

use crate::Error;

/// The narrowest span between symbols. It leaves each slot of the finest model 256 numbers.
const MIN_RANGE: u64 = 1 << 32;

/// A slot's share is rounded before the shift only if it is at least this, so that little is lost.
const MIN_EARLY_UNIT: u64 = 1 << 16;

/// The numbers `low..low + range`, with the settled bytes still in front. The end never overflows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub low: u64,
    pub range: u64,
    /// The bits in the leading bytes that both ends share: at most 56, as the ends differ.
    pub settled: u32,
}

impl Span {
    pub const WHOLE: Self = Self::new(0, u64::MAX);

    #[inline(always)]
    const fn new(low: u64, range: u64) -> Self {
        Self { low, range, settled: (low ^ (low + range)).leading_zeros() & 56 }
    }

    /// The part that `interval` owns, in the window after the settled bytes, or `None` if no model
    /// of this precision can have that interval.
    #[inline(always)]
    pub fn narrow(self, interval: Interval, precision: u32) -> Option<Self> {
        is_valid(interval, precision).then(|| self.part(interval, precision))
    }

    /// The part for an interval that is known to end within the slots.
    #[inline(always)]
    pub fn part(self, interval: Interval, precision: u32) -> Self {
        let (span, unit) = self.divided(precision);
        let low = span.low + unit * u64::from(interval.start());
        Self::new(low << span.settled, (unit * u64::from(interval.frequency())) << span.settled)
    }

    /// The slot of a number in the window after the settled bytes.
    pub fn slot(self, number: u64, precision: u32) -> u64 {
        let (span, unit) = self.divided(precision);
        (number - self.shifted().low) / (unit << span.settled)
    }

    /// The span to divide, and each slot's share of it. Dividing before the shift lets a processor
    /// multiply while it still counts the settled bytes.
    #[inline(always)]
    fn divided(self, precision: u32) -> (Self, u64) {
        if self.range >> precision >= MIN_EARLY_UNIT {
            return (self, self.range >> precision);
        }
        rarely();
        (self.shifted(), self.shifted().range >> precision)
    }

    #[inline(always)]
    pub fn contains(self, number: u64) -> bool {
        number.wrapping_sub(self.low) < self.range
    }

    #[inline(always)]
    pub fn settled_bytes(self) -> usize {
        self.settled as usize / 8
    }

    /// The span once its settled bytes have left the window.
    #[inline(always)]
    pub fn shifted(self) -> Self {
        Self { low: self.low << self.settled, range: self.range << self.settled, settled: 0 }
    }

    /// Whether shifting would leave too little for the next symbol.
    #[inline(always)]
    pub fn underflows(self) -> bool {
        if self.range >= MIN_RANGE {
            return false;
        }
        rarely();
        self.shifted().range < MIN_RANGE
    }

    /// The larger side of the byte boundary that the span straddles. It touches the boundary, so
    /// it shifts to a range of at least 2^56.
    #[cold]
    pub fn truncate(self) -> Self {
        let end = self.low + self.range;
        let boundary = end & (u64::MAX << (56 - self.settled));
        let (below, above) = (boundary - self.low, end - boundary);
        if above > below {
            Self::new(boundary, above)
        } else {
            // One short, so that the end too has the lower side's leading bytes.
            Self::new(self.low, below - 1)
        }
    }

    /// The fewest further bytes that stay inside the span whatever follows them: a word that starts
    /// with them, and their count.
    pub fn ending(self) -> (u64, usize) {
        if self == Self::WHOLE {
            return (0, 0);
        }
        let (Self { low, range, .. }, mut count) = (self.shifted(), 1);
        // Five bytes leave 2^24 numbers open, and such a block fits any span of `MIN_RANGE`.
        loop {
            let open = u64::MAX >> (8 * count);
            let up_to_block = low.wrapping_neg() & open;
            if up_to_block + open < range {
                return (low + up_to_block, count);
            }
            count += 1;
        }
    }
}

#[inline(always)]
pub(crate) fn is_valid(interval: Interval, precision: u32) -> bool {
    let end = u64::from(interval.start()) + u64::from(interval.frequency());
    interval.frequency() > 0 && end <= 1 << precision
}

/// Keeps a rare case a branch. A conditional move would make every symbol wait for both cases.
#[cold]
#[inline]
fn rarely() {}

#[inline(always)]
pub(crate) fn precision_of(model: &impl Model) -> Result<u32, Error> {
    match model.precision() {
        bits @ 1..=MAX_PRECISION => Ok(bits),
        bits => Err(Error::Precision(bits)),
    }
}
