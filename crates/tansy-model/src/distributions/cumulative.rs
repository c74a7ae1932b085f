//! A model that borrows the caller's cumulative table.

use core::marker::PhantomData;

use super::SLOTS;
use crate::{Error, Interval, MAX_PRECISION, Model, Symbol};

/// The symbols that are checked at a time, with no early exit, so that the loop vectorises.
const BATCH: usize = 32;

/// A view of a cumulative table, in which symbol `i` owns the slots `table[i]..table[i + 1]`.
///
/// Making one takes one pass over the table and no allocator. Decoding is a binary search.
///
/// ```
/// use tansy_model::{Cumulative, Interval, Model};
///
/// let model = Cumulative::<u8>::new(&[0, 2, 7, 8])?;
/// assert_eq!(model.symbol(4), (Some(1), Interval::new(2, 5)));
/// # Ok::<(), tansy_model::Error>(())
/// ```
///
/// In a `const`, the table is checked when the program is compiled:
///
/// ```
/// use tansy_model::Cumulative;
///
/// const MODEL: Cumulative = match Cumulative::new(&[0, 2, 7, 8]) {
///     Ok(model) => model,
///     Err(_) => panic!("not a cumulative table"),
/// };
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cumulative<'a, S = u8> {
    table: &'a [u32],
    precision: u32,
    likeliest_start: u32,
    symbol: PhantomData<S>,
}

impl<'a, S: Symbol> Cumulative<'a, S> {
    /// The table starts at 0, never falls, and ends at a power of two from 2 to 2^24.
    ///
    /// # Errors
    /// [`Error::NoSymbols`], [`Error::CumulativeStart`], [`Error::CumulativeFalls`],
    /// [`Error::Total`] or [`Error::Precision`] if it does not, and [`Error::AlphabetTooLarge`] if
    /// `S` cannot name all its symbols.
    #[inline]
    pub const fn new(table: &'a [u32]) -> Result<Self, Error> {
        let &[first, .., total] = table else { return Err(Error::NoSymbols) };
        if let Err(error) = check_alphabet::<S>(table.len() - 1) {
            return Err(error);
        }
        if first != 0 {
            return Err(Error::CumulativeStart(first));
        }
        let likeliest_start = find_likeliest(table);
        if likeliest_start.is_none()
            && let Some(index) = first_fall(table)
        {
            return Err(Error::CumulativeFalls { index });
        }
        if !total.is_power_of_two() {
            return Err(Error::Total(total as u64));
        }
        let precision = total.ilog2();
        match (slots_at(precision), likeliest_start) {
            (Ok(_), Some(likeliest_start)) => {
                Ok(Self { table, precision, likeliest_start, symbol: PhantomData })
            }
            (Ok(_), None) => Err(Error::Total(total as u64)),
            (Err(error), _) => Err(error),
        }
    }
}

/// The start of the first symbol with the most slots, or `None` if the table falls or passes 2^24.
#[inline]
const fn find_likeliest(table: &[u32]) -> Option<u32> {
    // The likeliest symbol has at least the mean of any batch. From there, few batches beat it.
    let (mut most, mut rest) = (0, table);
    while let Some(&[first, .., last]) = rest.first_chunk::<{ BATCH + 1 }>() {
        if last < first || last > SLOTS {
            return None;
        }
        let below_mean = (last - first).saturating_sub(1) / BATCH as u32;
        most = if below_mean > most { below_mean } else { most };
        rest = rest.split_at(BATCH).1;
    }

    let (mut start, mut rest) = (0, table);
    while rest.len() > 1 {
        let len = if rest.len() > BATCH { BATCH } else { rest.len() - 1 };
        if !matches!(rest.first_chunk(), Some(batch) if rises_by_at_most(batch, most)) {
            let mut index = 0;
            while index < len {
                let (low, high) = (rest[index], rest[index + 1]);
                if high < low || high > SLOTS {
                    return None;
                }
                if high - low > most {
                    (start, most) = (low, high - low);
                }
                index += 1;
            }
        }
        rest = rest.split_at(len).1;
    }
    Some(start)
}

/// Whether each step is from 0 to `most`. The first entry and `most` are at most 2^24, so such
/// steps cannot wrap around.
#[inline(always)]
const fn rises_by_at_most(batch: &[u32; BATCH + 1], most: u32) -> bool {
    let (mut signs, mut index) = (0, 0);
    while index < BATCH {
        let step = batch[index + 1].wrapping_sub(batch[index]);
        signs |= step | most.wrapping_sub(step);
        index += 1;
    }
    signs.cast_signed() >= 0
}

/// The index of the first entry that is below the one before.
#[cold]
const fn first_fall(table: &[u32]) -> Option<usize> {
    let mut index = 1;
    while index < table.len() {
        if table[index] < table[index - 1] {
            return Some(index);
        }
        index += 1;
    }
    None
}

impl<S: Symbol> Model for Cumulative<'_, S> {
    type Symbol = S;

    #[inline(always)]
    fn precision(&self) -> u32 {
        self.precision
    }

    #[inline(always)]
    fn interval(&self, symbol: S) -> Option<Interval> {
        let &[start, end, ..] = self.table.get(symbol.to_bits() as usize..)? else { return None };
        (end > start).then(|| Interval::new(start, end - start))
    }

    #[inline]
    fn symbol(&self, slot: u32) -> (Option<S>, Interval) {
        let slot = slot.min((1 << self.precision) - 1);
        let index = self.table[1..].partition_point(|&end| end <= slot);
        let (start, end) = (self.table[index], self.table[index + 1]);
        (Some(S::from_bits(index as u32)), Interval::new(start, end - start))
    }

    #[inline(always)]
    fn likeliest_start(&self) -> u32 {
        self.likeliest_start
    }
}

/// The number of slots at a precision that models support.
#[inline]
pub(super) const fn slots_at(precision: u32) -> Result<u32, Error> {
    match precision {
        0 => Err(Error::ZeroPrecision),
        1..=MAX_PRECISION => Ok(1 << precision),
        bits => Err(Error::Precision { bits, max: MAX_PRECISION }),
    }
}

/// Checks that every index below `len` is a value of `S`.
#[inline]
pub(super) const fn check_alphabet<S: Symbol>(len: usize) -> Result<(), Error> {
    let (symbols, max) =
        (len as u64, 1 << if S::BITS < i32::BITS { S::BITS } else { i32::BITS - 1 });
    if symbols > max { Err(Error::AlphabetTooLarge { symbols, max }) } else { Ok(()) }
}
