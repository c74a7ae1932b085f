//! The choice for bytes: runs, differences, order 1, or nothing.

use alloc::vec::Vec;
use core::ops::Range;

use tansy_numbers::{Runs, Width};

use super::choice::{Choice, Hints, Order1Use};
use super::cost::{BIT, Cost, Coverage, information, log2, saves};
use super::sample::places;
use crate::Backend;

/// A sample is stretches of this many neighbours.
const STRETCH_LEN: usize = 64;
const SAMPLE_LEN: usize = 4096;
/// Pairs are rarer than bytes, and need more.
const PAIR_SAMPLE_LEN: usize = 16 << 10;
/// Runs and differences take time, so they have to save one part in so many.
const RUNS_GAIN: u64 = 20;
const DIFFERENCES_GAIN: u64 = 32;

/// The stretches of a sample of about `size` bytes, which all lie after the first `skip`.
fn stretches(len: usize, skip: usize, size: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let slots = (len - skip).div_ceil(STRETCH_LEN);
    places(slots, slots.min(size / STRETCH_LEN)).map(move |slot| {
        let start = skip + slot * STRETCH_LEN;
        start..len.min(start + STRETCH_LEN)
    })
}

/// Each sampled byte beside the one `lag` places before it, a stretch at a time.
fn pairs(
    bytes: &[u8],
    lag: usize,
    size: usize,
) -> impl Iterator<Item = impl ExactSizeIterator<Item = (u8, u8)> + Clone> + Clone {
    stretches(bytes.len(), lag, size).map(move |range| {
        bytes[range.start - lag..range.end - lag].iter().copied().zip(bytes[range].iter().copied())
    })
}

/// The choice, and about how many bytes it takes. `pair_counts` is working memory.
pub(super) fn choose(
    backend: Backend,
    hints: Hints,
    bytes: &[u8],
    pair_counts: &mut Vec<u16>,
) -> (Choice, usize) {
    let always = if hints.order1 == Order1Use::Always { hints.order1 } else { Order1Use::Never };
    let may_run = hints.runs > 0 && has_repeats(bytes);
    let may_gain = hints.differences > 0 || matches!(hints.order1, Order1Use::IfItSaves(_));
    if bytes.len() < 16 || !(may_run || may_gain || hints.noise) {
        return (Choice::Leaf(always), bytes.len());
    }
    let sample = Sample::of(bytes);
    let plain = sample.coverage.table(&sample.counts);
    let mut best = (plain, Choice::Leaf(always));
    if hints.noise && !may_run && sample.is_noise() {
        return (Choice::Stored, bytes.len());
    }
    if may_run && let Some((cost, runs)) = sample.runs(backend, bytes, plain) {
        best = (cost, Choice::Runs(runs));
    }
    for lag in hints.lags(bytes.len()) {
        let cost = differences(bytes, lag.get(), sample.coverage);
        if saves(cost, plain, DIFFERENCES_GAIN) && cost < best.0 {
            best = (cost, Choice::Differences(lag));
        }
    }
    // Literals and differences get their own chance of order 1, and keep most of their gain with it.
    if let Order1Use::IfItSaves(parts) = hints.order1
        && !matches!(best.1, Choice::Runs(_))
        && let cost = order1(bytes, pair_counts) * sample.coverage.sampled
        && saves(cost, best.0, if best.0 < plain { parts.min(12) } else { parts })
    {
        best = (cost, Choice::Leaf(hints.order1));
    }
    (best.1, sample.coverage.bytes(best.0))
}

/// Whether runs could pay. Most data fails this, and it is all that such data is asked.
fn has_repeats(bytes: &[u8]) -> bool {
    if bytes.len() < 16 {
        return false;
    }
    let (mut repeats, mut sampled) = (0, 0);
    for stretch in pairs(bytes, 1, SAMPLE_LEN / 2) {
        sampled += stretch.len();
        repeats += usize::from(stretch.map(|(before, byte)| u8::from(before == byte)).sum::<u8>());
    }
    // In a short list, the search and a second table weigh more.
    if bytes.len() < 8 * SAMPLE_LEN { 4 * repeats >= 3 * sampled } else { 4 * repeats >= sampled }
}

/// Whether a block with no context is not worth a search for runs. On a short one that takes longer
/// than the coding, and saves next to nothing unless the runs are long.
pub(crate) fn is_short_and_plain(bytes: &[u8]) -> bool {
    const SHORT: usize = 1024;
    const LONG_RUN: usize = 16;
    let [_, later @ ..] = bytes else { return true };
    let mut changes = 0;
    bytes.len() <= SHORT
        && bytes.as_chunks::<32>().0.iter().zip(later.as_chunks::<32>().0).any(|(these, next)| {
            changes +=
                usize::from(these.iter().zip(next).map(|(a, b)| u8::from(a != b)).sum::<u8>());
            changes * LONG_RUN > bytes.len()
        })
}

/// Whether bytes are close to their neighbours, as samples of a signal or a picture are.
pub(super) fn is_smooth(bytes: &[u8]) -> bool {
    bytes.len() >= SAMPLE_LEN && {
        let Sample { counts, coverage, .. } = Sample::of(bytes);
        (1..=4).any(|lag| saves(differences(bytes, lag, coverage), coverage.table(&counts), 8))
    }
}

/// The cost of differences at `lag`, scaled to the sample of `coverage`.
fn differences(bytes: &[u8], lag: usize, coverage: Coverage) -> Cost {
    let (mut counts, mut sampled) = ([0; 256], 0);
    for stretch in pairs(bytes, lag, SAMPLE_LEN) {
        sampled += stretch.len() as u64;
        stretch.for_each(|(before, byte)| counts[usize::from(byte.wrapping_sub(before))] += 1);
    }
    Coverage { sampled, ..coverage }.table(&counts) * coverage.sampled / sampled
}

/// The cost of one byte at order 1. Each sampled pair is predicted from all the others, with some
/// weight on order 0: a sample's own frequencies would make even noise look predictable.
fn order1(bytes: &[u8], pair_counts: &mut Vec<u16>) -> Cost {
    const WEIGHT: u64 = 24;
    let pairs = pairs(bytes, 1, (bytes.len() / 16).clamp(SAMPLE_LEN, PAIR_SAMPLE_LEN)).flatten();
    let index = |before: u8, byte: u8| usize::from(before) << 8 | usize::from(byte);
    pair_counts.resize(1 << 16, 0);
    let (mut befores, mut counts) = ([0u64; 256], [0u64; 256]);
    pairs.clone().for_each(|(before, byte)| {
        pair_counts[index(before, byte)] += 1;
        befores[usize::from(before)] += 1;
        counts[usize::from(byte)] += 1;
    });
    let total: u64 = counts.iter().sum();
    let wholes: Cost = befores.iter().map(|&n| n * log2((n + WEIGHT - 1) * total)).sum();
    // Taking each count leaves the table clear for the next call.
    let parts: Cost = pairs
        .map(|(before, byte)| {
            let n = u64::from(core::mem::take(&mut pair_counts[index(before, byte)]));
            n * log2(n.saturating_sub(1) * total + WEIGHT * counts[usize::from(byte)])
        })
        .sum();
    wholes.saturating_sub(parts) / total
}

struct Sample {
    counts: [u32; 256],
    /// How often each byte is the same as the one before.
    repeats: [u32; 256],
    coverage: Coverage,
}

impl Sample {
    fn of(bytes: &[u8]) -> Self {
        // Repeats and other bytes are counted apart, in one step.
        let mut both = [[0; 256]; 2];
        for stretch in pairs(bytes, 1, SAMPLE_LEN) {
            stretch.for_each(|(before, byte)| {
                both[usize::from(before == byte)][usize::from(byte)] += 1
            });
        }
        let counts: [u32; 256] = core::array::from_fn(|byte| both[0][byte] + both[1][byte]);
        let coverage =
            Coverage { sampled: counts.iter().sum::<u32>().into(), all: bytes.len() as u64 };
        Self { counts, repeats: both[1], coverage }
    }

    /// Pearson's statistic is 255 for uniform bytes, give or take 23. At this limit, a table would
    /// save about 0.1%.
    fn is_noise(&self) -> bool {
        let squares: u64 = self.counts.iter().map(|&count| u64::from(count).pow(2)).sum();
        let sampled = self.coverage.sampled;
        sampled >= SAMPLE_LEN as u64 / 2 && 256 * squares / sampled - sampled < 310
    }

    /// The best kind of runs, if it saves enough on the `plain` cost.
    fn runs(&self, backend: Backend, bytes: &[u8], plain: Cost) -> Option<(Cost, Runs)> {
        let sampled = self.coverage.sampled;
        let repeats = u64::from(self.repeats.iter().sum::<u32>());
        let commonest = (0..256).max_by_key(|&byte| self.counts[byte])?;
        let background = Runs::Background(commonest as u64);
        let mut best =
            [(self.background(commonest), background), self.listed(), (self.all(), Runs::All)]
                .into_iter()
                .min_by_key(|&(cost, _)| cost)?;
        if sampled - repeats > sampled / 32 {
            return saves(best.0 + self.coverage.share(128 * BIT), plain, RUNS_GAIN)
                .then_some(best);
        }
        // A sample says little about what is so rare, but counting it all is quick. Runs always pay
        // here: a table of 12 bits cannot make a byte cheap enough.
        let [sparse, all] =
            [background, Runs::All].map(|runs| runs.room(backend, Width::One, bytes).literals);
        if sparse <= all {
            best.1 = background;
        } else if best.1 == background || sampled - repeats < 32 {
            best.1 = Runs::All;
        }
        Some((best.0.min(plain), best.1))
    }

    /// The cost of saying, after each `byte`, whether it comes again.
    fn lengths(&self, byte: usize) -> Cost {
        information([self.repeats[byte], self.counts[byte] - self.repeats[byte]].map(u64::from))
    }

    fn background(&self, byte: usize) -> Cost {
        let mut literals = self.counts;
        let gaps = u64::from(core::mem::take(&mut literals[byte]) - self.repeats[byte]);
        let others = self.coverage.sampled - u64::from(self.counts[byte]);
        self.lengths(byte)
            + information([gaps, others.saturating_sub(gaps)])
            + self.coverage.table(&literals)
    }

    fn all(&self) -> Cost {
        let literals: [u32; 256] =
            core::array::from_fn(|byte| self.counts[byte] - self.repeats[byte]);
        let changes = u64::from(literals.iter().sum::<u32>());
        information([changes, self.coverage.sampled - changes]) + self.coverage.table(&literals)
    }

    /// Lists the bytes that repeat most, one by one, each if it lowers the cost.
    fn listed(&self) -> (Cost, Runs) {
        let (mut literals, mut untried, mut lengths) = (self.counts, self.repeats, 0);
        let (mut best, mut listed, mut count) = (Cost::MAX, [0; 4], 0);
        for _ in 0..6 {
            let Some(byte) = (0..256)
                .max_by_key(|&byte| untried[byte])
                .filter(|&byte| untried[byte] > 0 && count < 4)
            else {
                break;
            };
            literals[byte] -= core::mem::take(&mut untried[byte]);
            let cost = lengths + self.lengths(byte) + self.coverage.table(&literals);
            if cost < best {
                listed[count..].fill(byte as u64);
                (best, lengths, count) = (cost, lengths + self.lengths(byte), count + 1);
            } else {
                literals[byte] = self.counts[byte];
            }
        }
        (best, Runs::Listed(listed))
    }
}
