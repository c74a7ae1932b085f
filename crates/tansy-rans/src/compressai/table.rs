//! One of the caller's tables. Every number that is read from it is checked here.

use core::ops::Range;

use super::{Cdfs, Error, TOTAL};

pub(super) struct Table<'a, C: ?Sized> {
    cdfs: &'a C,
    index: usize,
    /// The symbol of entry 0.
    pub(super) offset: i64,
    /// The escape's entry, which is also the number of symbols.
    pub(super) escape: usize,
}

impl<'a, C: Cdfs + ?Sized> Table<'a, C> {
    /// The table for the symbol at `position`.
    #[inline(always)]
    pub(super) fn new(
        cdfs: &'a C,
        index: impl TryInto<usize>,
        position: usize,
    ) -> Result<Self, Error> {
        let tables = cdfs.count();
        let Some(index) = index.try_into().ok().filter(|&index| index < tables) else {
            return Err(Error::Index { position, tables });
        };
        let escape = cdfs.size(index).and_then(|size| usize::try_from(size).ok()?.checked_sub(2));
        match (escape, cdfs.offset(index)) {
            (Some(escape), Some(offset)) => Ok(Self { cdfs, index, offset: offset.into(), escape }),
            _ => Err(Error::SizeOrOffset { table: index, position }),
        }
    }

    /// The slots of an entry, of which it must have some.
    #[inline(always)]
    pub(super) fn slots(&self, entry: usize) -> Result<Range<u32>, Error> {
        let start = self.start(entry, 0, TOTAL)?;
        Ok(start..self.start(entry + 1, start + 1, TOTAL)?)
    }

    /// The entry that owns `slot`, and its slots.
    ///
    /// Most of the mass is on or near the symbol 0, so the search starts there, moves out in steps
    /// that double until it has passed the slot, and then halves what lies between. Entries without
    /// slots are passed over, as the encoder accepts them while their symbols do not occur.
    #[inline(always)]
    pub(super) fn find(&self, slot: u32) -> Result<(usize, Range<u32>), Error> {
        // `start` and `end` are the CDF at `low` and at `high`.
        let mut low = (-self.offset).clamp(0, self.escape as i64) as usize;
        let mut start = self.start(low, 0, TOTAL)?;
        let (mut high, mut end) = (low + 1, self.start(low + 1, start, TOTAL)?);
        let mut step = 1;
        while slot < start {
            if low == 0 {
                return Err(self.error(low));
            }
            (high, end) = (low, start);
            low = low.saturating_sub(step);
            start = self.start(low, 0, end)?;
            step = step.saturating_mul(2);
        }
        while slot >= end {
            if high > self.escape {
                return Err(self.error(high));
            }
            (low, start) = (high, end);
            high += step.min(self.escape + 1 - high);
            end = self.start(high, start, TOTAL)?;
            step = step.saturating_mul(2);
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            let between = self.start(middle, start, end)?;
            if slot < between {
                (high, end) = (middle, between);
            } else {
                (low, start) = (middle, between);
            }
        }
        Ok((low, start..end))
    }

    /// The CDF at `entry`, which must be from `least` to `most`.
    #[inline(always)]
    fn start(&self, entry: usize, least: u32, most: u32) -> Result<u32, Error> {
        // A negative number becomes one above `TOTAL`.
        match self.cdfs.entry(self.index, entry).map(i32::cast_unsigned) {
            Some(start) if least <= start && start <= most => Ok(start),
            _ => Err(self.error(entry)),
        }
    }

    fn error(&self, position: usize) -> Error {
        Error::Cdf { table: self.index, position }
    }
}
