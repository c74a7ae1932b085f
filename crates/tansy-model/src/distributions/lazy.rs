//! A model that borrows a row of probabilities, and quantises only the part that is asked about.
//!
//! Every token has one slot, and the spare slots are dealt out by the running sum of the row:
//!
//! ```text
//! start(i) = i + floor((row[0] + ... + row[i - 1]) * spare slots / sum of the row)
//! ```
//!
//! Rounding the running sum, and not each probability, leaves no slots over: what one token loses,
//! a later one gains.
//!
//! A running sum is slow, since each addition waits for the one before. So the row is split into at
//! most 64 groups, and one pass adds up each group in 32 independent lanes. A question then needs
//! the running sum of one group only. The two ways of adding round differently, so the lanes alone
//! settle where a group ends, and its tokens are held within that.

use tansy_bits::Backend;

use super::{SLOTS, largest_weight};
use crate::{Error, Interval, MAX_PRECISION, Model};

// These fix the order of the additions, so they are part of the format.
const GROUPS: usize = 64;
const LANES: usize = 32;

/// A row whose sum is above this, or below its inverse, is first multiplied by a power of two, so
/// that neither the sum nor the slots for each unit of it can overflow.
const HUGE: f64 = f64::from_bits((1023 + 512) << 52);

mod sealed {
    pub trait Sealed {}
    impl Sealed for f32 {}
    impl Sealed for f64 {}
}

/// `f32` or `f64`.
pub trait Float: sealed::Sealed + Copy + Default + PartialOrd + Into<f64> + 'static {}
impl Float for f32 {}
impl Float for f64 {}

/// A distribution over the indices of a borrowed row of probabilities, at 24 bits.
///
/// Choose it when each symbol has a row of its own, as the tokens of a language model do. Making
/// one takes a single vector pass and no allocator, and coding a token reads about 1/64 of the row
/// again. For many symbols with one row, `Categorical` is faster.
///
/// Every token can be coded, even at probability zero, and the row need not sum to 1. Equal values
/// give equal intervals on every CPU and back end, whether they come as `f32` or as `f64`.
///
/// **The decoder needs the encoder's row bit for bit.** If one value differs in its last place, it
/// may return wrong tokens and no error. A neural network seldom gives the same bits on two devices
/// or at two batch sizes, so send a checksum of the tokens too.
///
/// ```
/// use tansy_model::{LazyCategorical, Model};
///
/// let model = LazyCategorical::new(&[0.25_f32, 0.0, 0.75])?;
/// let slots = model.interval(1).unwrap();
/// assert_eq!(slots.frequency(), 1);
/// assert_eq!(model.symbol(slots.start()), (Some(1), slots));
/// # Ok::<(), tansy_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct LazyCategorical<'a, P = f32> {
    row: &'a [P],
    group_len: usize,
    /// A token's weight is its probability times this, which is 1 unless the sum is extreme.
    factor: f64,
    /// The weight of all tokens before each group, and then that of the whole row.
    before: [f64; GROUPS + 1],
    slots_per_weight: f64,
}

impl<'a, P: Float> LazyCategorical<'a, P> {
    /// Token `i` has a probability in proportion to `row[i]`.
    ///
    /// # Errors
    /// [`Error::Weight`] for the first value that is negative, NaN or infinite,
    /// [`Error::NoSymbols`] if none is above zero, and [`Error::AlphabetTooLarge`] if there are
    /// more than 2^24.
    pub fn new(row: &'a [P]) -> Result<Self, Error> {
        Self::new_with(Backend::detect(), row)
    }

    /// Like [`new`](Self::new), on the given back end.
    ///
    /// # Errors
    /// Those of `new`.
    pub fn new_with(backend: Backend, row: &'a [P]) -> Result<Self, Error> {
        if row.is_empty() {
            return Err(Error::NoSymbols);
        }
        if row.len() > SLOTS as usize {
            return Err(Error::AlphabetTooLarge { symbols: row.len() as u64, max: SLOTS.into() });
        }
        let group_len = row.len().div_ceil(GROUPS * LANES) * LANES;
        let before = [0.0; GROUPS + 1];
        let mut model = Self { row, group_len, factor: 1.0, before, slots_per_weight: 0.0 };
        let has_negative = backend.run(
            #[inline(always)]
            || model.add_up(P::into),
        );
        // A NaN or an infinity shows in the sum.
        if has_negative || !(1.0 / HUGE..=HUGE).contains(&model.total()) {
            model.check_and_rescale()?;
        }
        model.slots_per_weight = f64::from(model.spare_slots()) / model.total();
        Ok(model)
    }

    /// Fills `before`, and returns whether any probability is below zero.
    #[inline(always)]
    fn add_up(&mut self, weight: impl Fn(P) -> f64) -> bool {
        let (mut total, mut least) = (0.0, [P::default(); LANES / 2]);
        for (group, after) in self.row.chunks(self.group_len).zip(&mut self.before[1..]) {
            let mut lanes = [0.0; LANES];
            let (whole, rest) = group.as_chunks();
            for values in whole {
                add_to_lanes(values, &weight, &mut lanes, &mut least);
            }
            if !rest.is_empty() {
                let mut padded = [P::default(); LANES];
                padded[..rest.len()].copy_from_slice(rest);
                add_to_lanes(&padded, &weight, &mut lanes, &mut least);
            }
            total += sum_of_lanes(lanes);
            *after = total;
        }
        least.iter().any(|&value| value < P::default())
    }

    #[cold]
    fn check_and_rescale(&mut self) -> Result<(), Error> {
        largest_weight(self.row.iter().map(|&value| value.into()))?;
        let factor = if self.total() > HUGE { 1.0 / HUGE } else { HUGE };
        self.factor = factor;
        self.add_up(|value| value.into() * factor);
        Ok(())
    }

    fn groups(&self) -> usize {
        self.row.len().div_ceil(self.group_len)
    }

    fn total(&self) -> f64 {
        self.before[self.groups()]
    }

    fn spare_slots(&self) -> u32 {
        SLOTS - self.row.len() as u32
    }

    /// The first token of `group`, and the probabilities of all its tokens.
    fn tokens(&self, group: usize) -> (u32, &[P]) {
        let first = group * self.group_len;
        (first as u32, &self.row[first..self.row.len().min(first + self.group_len)])
    }

    fn weight(&self, probability: P) -> f64 {
        probability.into() * self.factor
    }

    /// The spare slots that are due to tokens of this much weight, but at most `limit`.
    fn share(&self, weight: f64, limit: u32) -> u32 {
        ((weight * self.slots_per_weight) as u32).min(limit)
    }

    /// The spare slots of all tokens before `group`, which may be one past the last.
    fn spare_before(&self, group: usize) -> u32 {
        if group * self.group_len >= self.row.len() {
            return self.spare_slots();
        }
        self.share(self.before[group], self.spare_slots())
    }

    /// The slots of a token in the row.
    fn slots_of(&self, token: u32) -> Interval {
        let group = token as usize / self.group_len;
        let ((first, values), limit) = (self.tokens(group), self.spare_before(group + 1));
        let (earlier, rest) = values.split_at((token - first) as usize);
        let sum = earlier.iter().fold(self.before[group], |sum, &value| sum + self.weight(value));
        let start = self.share(sum, limit);
        let end =
            if rest.len() == 1 { limit } else { self.share(sum + self.weight(rest[0]), limit) };
        Interval::new(token + start, 1 + end - start)
    }
}

/// Adds a value to each lane. `least` has half as many lanes, so that AVX2 has registers for both.
#[inline(always)]
fn add_to_lanes<P: Float>(
    values: &[P; LANES],
    weight: impl Fn(P) -> f64,
    lanes: &mut [f64; LANES],
    least: &mut [P; LANES / 2],
) {
    let lesser = |a: P, b: P| if a < b { a } else { b };
    for lane in 0..LANES {
        lanes[lane] += weight(values[lane]);
    }
    for lane in 0..LANES / 2 {
        least[lane] = lesser(least[lane], lesser(values[lane], values[lane + LANES / 2]));
    }
}

/// Adds the upper half of the lanes to the lower, until one is left.
// Inlined, its last steps lead the compiler to use narrow vectors for the whole pass.
#[inline(never)]
fn sum_of_lanes(mut lanes: [f64; LANES]) -> f64 {
    for half in [16, 8, 4, 2, 1] {
        for lane in 0..half {
            lanes[lane] += lanes[lane + half];
        }
    }
    lanes[0]
}

/// The index of the first of the largest values.
fn first_largest(values: impl Iterator<Item = f64>) -> usize {
    let larger = |best: (usize, f64), next: (usize, f64)| if next.1 > best.1 { next } else { best };
    values.enumerate().fold((0, 0.0), larger).0
}

impl<P: Float> Model for LazyCategorical<'_, P> {
    type Symbol = u32;

    #[inline(always)]
    fn precision(&self) -> u32 {
        MAX_PRECISION
    }

    fn interval(&self, token: u32) -> Option<Interval> {
        (token < self.row.len() as u32).then(|| self.slots_of(token))
    }

    fn symbol(&self, slot: u32) -> (Option<u32>, Interval) {
        let slot = slot.min(SLOTS - 1);
        let (mut group, mut beyond) = (0, self.groups());
        while beyond - group > 1 {
            let middle = group.midpoint(beyond);
            let start = (middle * self.group_len) as u32 + self.spare_before(middle);
            (group, beyond) = if start <= slot { (middle, beyond) } else { (group, middle) };
        }

        let ((mut token, values), limit) = (self.tokens(group), self.spare_before(group + 1));
        let (mut sum, mut end) = (self.before[group], limit);
        for &value in &values[..values.len() - 1] {
            let next = sum + self.weight(value);
            let share = self.share(next, limit);
            if token + share >= slot {
                end = share;
                break;
            }
            (token, sum) = (token + 1, next);
        }
        let start = self.share(sum, limit);
        (Some(token), Interval::new(token + start, 1 + end - start))
    }

    /// The likeliest token of the heaviest group, which finds any that has most of the probability.
    fn likeliest_start(&self) -> u32 {
        let sums = self.before[..=self.groups()].windows(2).map(|pair| pair[1] - pair[0]);
        let (first, values) = self.tokens(first_largest(sums));
        let index = first_largest(values.iter().map(|&value| value.into()));
        self.slots_of(first + index as u32).start()
    }
}
