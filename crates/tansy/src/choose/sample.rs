//! Where samples are taken, and what a sample of values would cost as bins or as planes.

use alloc::vec::Vec;

use tansy_numbers::{Bins, Width, floats::Rotation};

use super::cost::{BIT, Cost, Coverage};

/// `count` rising places among `len`: one in each equal part, at an offset that no period follows.
/// `count` is from 1 to `len`.
pub(super) fn places(len: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
    let spacing = ((len as u64) << 16) / count as u64;
    (0..count as u64).map(move |index| {
        let hash = (index + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let offset = (hash ^ hash >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 48;
        (((index * spacing) >> 16) + ((offset * (spacing >> 16)) >> 16)) as usize
    })
}

/// Replaces `sample` with the values at these indices.
pub(super) fn gather(
    width: Width,
    values: &[u8],
    indices: impl Iterator<Item = usize>,
    sample: &mut Vec<u64>,
) {
    sample.clear();
    match width {
        Width::One => sample.extend(indices.map(|i| u64::from(values[i]))),
        Width::Two => {
            sample.extend(indices.map(|i| u64::from(u16::from_le_bytes(values.as_chunks().0[i]))))
        }
        Width::Four => {
            sample.extend(indices.map(|i| u64::from(u32::from_le_bytes(values.as_chunks().0[i]))))
        }
        Width::Eight => sample.extend(indices.map(|i| u64::from_le_bytes(values.as_chunks().0[i]))),
    }
}

/// A value near the middle of the sample, on the circle that wrapping makes.
pub(super) fn center(width: Width, sample: &[u64]) -> u64 {
    let mut picks = [0; 63];
    let picks = &mut picks[..sample.len().min(63)];
    let step = sample.len() / picks.len().max(1);
    let Some(&first) = sample.get(sample.len() / 2) else { return 0 };
    for (index, pick) in picks.iter_mut().enumerate() {
        *pick = width.signed(sample[index * step].wrapping_sub(first));
    }
    width.wrap(first.wrapping_add(*picks.select_nth_unstable(picks.len() / 2).1 as u64))
}

/// Judges samples of one list of values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Judge {
    pub(super) width: Width,
    pub(super) coverage: Coverage,
}

impl Judge {
    /// The cost as bins, quickly: about the sample's middle, and as fine as the sample allows.
    pub(super) fn spread(self, sample: &[u64]) -> Cost {
        let bins = Bins { origin: center(self.width, sample), is_signed: true, mantissa_bits: 0 };
        let any = sample.iter().fold(0, |any, &value| any | self.distance(bins, value));
        let (counts, raw) = self
            .tokens(Bins { mantissa_bits: Bins::max_mantissa_bits(any).min(4), ..bins }, sample);
        self.coverage.table(&counts) + raw
    }

    /// The best bins for values whose [extent](Bins::extent) about `center` is `low` to `high`.
    pub(super) fn bins(self, sample: &[u64], center: u64, (low, high): (i64, i64)) -> (Cost, Bins) {
        let above = Bins {
            origin: self.width.wrap(center.wrapping_add(low as u64)),
            is_signed: false,
            mantissa_bits: 0,
        };
        let around = Bins { origin: center, is_signed: true, mantissa_bits: 0 };
        let [above, around] = [above, around].map(|bins| {
            let ends = [low, high].map(|end| self.distance(bins, center.wrapping_add(end as u64)));
            let mantissa_bits = Bins::max_mantissa_bits(ends[0].max(ends[1]));
            self.best_fineness(Bins { mantissa_bits, ..bins }, sample)
        });
        if above.0 <= around.0 { above } else { around }
    }

    /// Coarser bins blur the distribution, but have a shorter table and fewer rare tokens.
    fn best_fineness(self, mut bins: Bins, sample: &[u64]) -> (Cost, Bins) {
        let (mut counts, mut raw) = self.tokens(bins, sample);
        let cost = |counts: &[u32; 256], raw: Cost| {
            // Tokens that the sample missed may yet occur, and take a 4096th of the table each.
            let span = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
            let missed = counts[..span].iter().filter(|&&count| count == 0).count() as u64;
            let cost = self.coverage.table(counts) + raw + missed * sample.len() as u64;
            // With no raw bits at all, coding is quicker.
            if raw == 0 { cost - cost / 128 } else { cost }
        };
        let mut best = (cost(&counts, raw), bins);
        while let Some(coarser) = bins.mantissa_bits.checked_sub(1) {
            // The tokens under 2^m stay. Each pair of the others becomes one, with a raw bit more.
            let exact = 1 << bins.mantissa_bits;
            for token in exact..256 {
                let count = core::mem::take(&mut counts[token]);
                counts[exact + (token - exact) / 2] += count;
                raw += u64::from(count) * BIT;
            }
            bins.mantissa_bits = coarser;
            best = core::cmp::min_by_key(best, (cost(&counts, raw), bins), |&(cost, _)| cost);
        }
        best
    }

    #[inline]
    fn distance(self, bins: Bins, value: u64) -> u64 {
        let offset = value.wrapping_sub(bins.origin);
        let signed = self.width.signed(offset);
        self.width.wrap(if bins.is_signed { (signed << 1 ^ signed >> 63) as u64 } else { offset })
    }

    /// The count of each token, and the cost of the raw bits.
    fn tokens(self, bins: Bins, sample: &[u64]) -> ([u32; 256], Cost) {
        let (mut counts, mut raw_bits) = ([0; 256], 0);
        for &value in sample {
            let (token, bits) = Bins::token(bins.mantissa_bits, self.distance(bins, value));
            counts[token as usize % 256] += 1;
            raw_bits += u64::from(bits);
        }
        (counts, raw_bits * BIT)
    }

    pub(super) fn planes(self, sample: &[u64], rotation: Option<Rotation>) -> Cost {
        let Rotation { bias, bits } = rotation.unwrap_or(Rotation { bias: 0, bits: 0 });
        let mut counts = [[0; 256]; 8];
        let counts = &mut counts[..self.width.bytes()];
        for &value in sample {
            let value = self.width.wrap(value.wrapping_add(bias));
            let rotated = value << bits | value >> 1 >> (self.width.bits() - 1 - bits);
            counts
                .iter_mut()
                .zip(rotated.to_le_bytes())
                .for_each(|(plane, byte)| plane[usize::from(byte)] += 1);
        }
        counts.iter().map(|plane| self.coverage.table(plane)).sum()
    }

    /// The rotation that makes the top byte of floats say the most: it should span a few times the
    /// range of their magnitudes, and no more. `spare` is working memory.
    pub(super) fn rotation(self, sample: &[u64], spare: &mut Vec<u64>) -> Option<Rotation> {
        let magnitude = self.width.wrap(u64::MAX) >> 1;
        spare.clear();
        spare.extend(
            sample
                .iter()
                .step_by(sample.len().div_ceil(256).max(1))
                .map(|value| value & magnitude)
                .filter(|&value| value != 0),
        );
        let (margin, last) = (spare.len() / 50, spare.len().checked_sub(1)?);
        let (low, high) =
            (*spare.select_nth_unstable(margin).1, *spare.select_nth_unstable(last - margin).1);
        let window = (high - low).saturating_mul(3).min(magnitude).next_power_of_two();
        if window > magnitude {
            return Some(Rotation { bias: 0, bits: 1 });
        }
        // The window ends a quarter above the large values, where an exponent starts.
        let end = (window >= 256).then(|| (high + window / 4).next_multiple_of(window / 16))?;
        Some(Rotation {
            bias: end.wrapping_neg() % window,
            bits: self.width.bits() - window.ilog2(),
        })
    }
}
