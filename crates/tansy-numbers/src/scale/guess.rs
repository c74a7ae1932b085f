//! Finding a unit from a few values. Every operation is exactly rounded, so all machines agree.

use core::num::NonZeroU64;

use super::unit::{ROUNDER, Scale};
use crate::Width;

/// The values that a guess looks at.
const PICKS: usize = 48;
/// A float counts as a multiple if it is off by at most this many units in its last place.
const SLACK: u64 = 3;

/// Up to [`PICKS`] values from all over `sample`.
fn picks(sample: &[u64]) -> impl Iterator<Item = u64> {
    let count = sample.len().min(PICKS);
    (0..count).map(move |pick| sample[pick * sample.len() / count])
}

impl Scale {
    /// A step that most of these integers have between them, if there is one above 1. Later
    /// releases may guess better, so store the scale.
    pub fn guess_for_integers(width: Width, sample: &[u64]) -> Option<Self> {
        // Each group of values has a greatest common step. An exception spoils only its own group,
        // and chance inflates few, so the middle one is the true step.
        const GROUPS: usize = 7;
        let group_step = |group: usize| {
            let mut values = picks(sample).skip(group).step_by(GROUPS);
            let first = values.next().unwrap_or(0);
            let distances =
                values.map(|value| width.signed(value.wrapping_sub(first)).unsigned_abs());
            (distances.fold(0, gcd), first)
        };
        let mut groups: [_; GROUPS] = core::array::from_fn(group_step);
        groups.sort_unstable();
        let varied = &groups[groups.partition_point(|&(step, _)| step == 0)..];
        let &(step, member) = varied.get(varied.len() / 2).filter(|&&(step, _)| step > 1)?;
        // A base half the range below serves values on both sides.
        let below = (1 << (width.bits() - 1)) / step * step;
        Some(Self::Step {
            base: width.wrap(member.wrapping_sub(below)),
            step: NonZeroU64::new(step)?,
        })
    }

    /// Units that most of these floats are multiples of: a power of ten, a power of two, or any
    /// other. `sample` is their bits, distinct and sorted. Later releases may guess better, so
    /// store the scale.
    pub fn guess_for_floats(width: Width, sample: &[u64]) -> impl Iterator<Item = Self> + use<> {
        let (mut magnitudes, mut count) = ([0.0; PICKS], 0);
        for magnitude in picks(sample).filter_map(|bits| magnitude(width, bits)) {
            (magnitudes[count], count) = (magnitude, count + 1);
        }
        magnitudes[..count].sort_unstable_by(f64::total_cmp);
        let floats = Floats { width, magnitudes: &magnitudes[..count] };
        let guesses = if count < 4 {
            [None; 3]
        } else {
            let (decimal, binary) = (floats.decimal(), floats.binary());
            [decimal, binary.filter(|_| decimal != Some(Self::Over(1.0))), floats.other(sample)]
        };
        guesses.into_iter().flatten()
    }
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}

/// `None` for zero, and for what is too small or too large to tell anything.
fn magnitude(width: Width, bits: u64) -> Option<f64> {
    let value = match width {
        Width::Four => f32::from_bits(bits as u32).into(),
        Width::Eight => f64::from_bits(bits),
        Width::One | Width::Two => return None,
    };
    Some(value.abs()).filter(|magnitude| (1e-30..1e30).contains(magnitude))
}

/// The nearest integer to a number under 2^51.
fn round(value: f64) -> f64 {
    value + ROUNDER - ROUNDER
}

struct Floats<'a> {
    width: Width,
    /// Rising.
    magnitudes: &'a [f64],
}

impl Floats<'_> {
    /// The multiple at which the unit is as fine as the floats themselves.
    fn finest(&self) -> f64 {
        (1u64 << if self.width == Width::Four { 24 } else { 53 }) as f64
    }

    fn median(&self) -> f64 {
        self.magnitudes[self.magnitudes.len() / 2]
    }

    /// How many are within `slack` of a multiple.
    fn hits(&self, scale: Scale, slack: u64) -> usize {
        let is_hit = |value: &&f64| scale.correction(self.width, **value).unsigned_abs() <= slack;
        self.magnitudes.iter().filter(is_hit).count()
    }

    fn is_most(&self, hits: usize) -> bool {
        8 * hits >= 5 * self.magnitudes.len()
    }

    /// The fewest decimal places that hold as many of the values as any do.
    fn decimal(&self) -> Option<Scale> {
        let powers = core::iter::successors(Some(1.0), |power| Some(10.0 * power));
        let mut best = (0, None);
        for power in powers.take(23).take_while(|power| 4.0 * self.median() * power < self.finest())
        {
            // Where the unit is only a few times the floats' own, any value is near a multiple.
            let is_coarse = 64.0 * self.median() * power < self.finest();
            let hits = self.hits(Scale::Over(power), if is_coarse { SLACK } else { 0 });
            // One more place costs every value 3 bits, which one exception does not outweigh.
            if hits > best.0 + 1 {
                best = (hits, Some(Scale::Over(power)));
            }
            if best.0 + 1 >= self.magnitudes.len() {
                break;
            }
        }
        best.1.filter(|_| self.is_most(best.0))
    }

    /// The value of the lowest bit that any of the values has set.
    fn binary(&self) -> Option<Scale> {
        let lowest_bit = |value: &f64| match value.to_bits() {
            bits if bits.trailing_zeros() >= 52 => *value,
            bits => value - f64::from_bits(bits & (bits - 1)),
        };
        let unit = self.magnitudes.iter().map(lowest_bit).min_by(f64::total_cmp)?;
        (self.median() < unit * self.finest().min((1u64 << 49) as f64))
            .then_some(Scale::Times(unit))
    }

    /// The least gap between neighbours in the sample, if the values are multiples of it or of a
    /// small part of it.
    fn other(&self, sample: &[u64]) -> Option<Scale> {
        let gap = |pair: &[u64]| {
            let (a, b) = (magnitude(self.width, pair[0])?, magnitude(self.width, pair[1])?);
            // A gap of a few last places is rounding, not a step.
            Some((a - b).abs()).filter(|gap| gap * self.finest() > 64.0 * a)
        };
        let least = sample.windows(2).filter_map(gap).fold(self.magnitudes[0], f64::min);
        [1.0, 2.0, 3.0].into_iter().find_map(|parts| self.refine(least / parts))
    }

    /// Each value that is near a multiple of a rough unit tells the unit better, the larger the more.
    fn refine(&self, mut unit: f64) -> Option<Scale> {
        let mut near = 0;
        for &value in self.magnitudes {
            let (exact, multiple) = (value / unit, round(value / unit));
            if (exact - multiple).abs() < 0.2 && (1.0..self.finest() / 64.0).contains(&multiple) {
                (unit, near) = (value / multiple, near + 1);
            }
        }
        if !self.is_most(near) {
            return None;
        }
        // The unit is now within a last place or two, and one of these may be exact.
        let neighbour = |offset: i32| {
            Scale::Times(match self.width {
                Width::Four => {
                    f32::from_bits((unit as f32).to_bits().wrapping_add_signed(offset)).into()
                }
                _ => f64::from_bits(unit.to_bits().wrapping_add_signed(offset.into())),
            })
        };
        let candidates = [Scale::Times(unit), neighbour(-1), neighbour(1), neighbour(0)];
        let whole_divisor =
            Some(round(1.0 / unit)).filter(|&divisor| divisor >= 1.0).map(Scale::Over);
        let best =
            candidates.into_iter().chain(whole_divisor).max_by_key(|&scale| self.hits(scale, 0))?;
        self.is_most(self.hits(best, SLACK)).then_some(best)
    }
}
