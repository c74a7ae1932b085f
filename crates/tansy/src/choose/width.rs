//! Guessing the width of the values in bare bytes, and where the first one starts.

use tansy_numbers::{Runs, Width};

use super::cost::{BIT, Cost, Coverage};
use super::sample::places;
use crate::Backend;

const GROUP_LEN: usize = 32;
const GROUPS: usize = 128;

/// The cost of a sample's bytes at each offset within a value, for each width.
pub(super) struct Offsets {
    /// For width `w`, at `w - 1` and on.
    costs: [Cost; 15],
    sampled: u64,
}

impl Offsets {
    /// `None` if there are too few bytes to tell.
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        let groups = Some(bytes.as_chunks::<GROUP_LEN>().0).filter(|groups| groups.len() >= 4)?;
        let mut counts = [[0; 256]; 8];
        for group in places(groups.len(), groups.len().min(GROUPS)) {
            for (offset, &byte) in groups[group].iter().enumerate() {
                counts[offset % 8][usize::from(byte)] += 1;
            }
        }
        let sampled = (groups.len().min(GROUPS) * GROUP_LEN) as u64;
        // As if tables were free: the question is only whether the offsets differ.
        let (coverage, mut costs) = (Coverage { sampled, all: u32::MAX.into() }, [0; 15]);
        for width in [8, 4, 2, 1] {
            (0..width)
                .for_each(|offset| costs[width - 1 + offset] = coverage.table(&counts[offset]));
            let (low, high) = counts[..width].split_at_mut(width / 2);
            low.as_flattened_mut()
                .iter_mut()
                .zip(high.as_flattened())
                .for_each(|(sum, n)| *sum += n);
        }
        Some(Self { costs, sampled })
    }

    fn at(&self, width: usize) -> &[Cost] {
        &self.costs[width - 1..][..width]
    }

    /// The widths whose two halves differ in their bytes, widest first.
    pub(super) fn widths(&self) -> impl Iterator<Item = Width> {
        let total = |width: usize| self.at(width).iter().sum::<Cost>();
        [Width::Eight, Width::Four, Width::Two].into_iter().filter(move |width| {
            total(width.bytes()) + self.sampled * BIT / 16 < total(width.bytes() / 2)
        })
    }

    /// Where a value may start, the likeliest first. Its low byte is usually the noisiest and its
    /// high byte the calmest, so it starts at the steepest rise, or just after the steepest fall.
    pub(super) fn leads(&self, width: Width) -> impl Iterator<Item = usize> + use<> {
        let (costs, width) = (self.at(width.bytes()), width.bytes());
        let rise =
            |offset: &usize| costs[*offset] as i64 - costs[(offset + width - 1) % width] as i64;
        let at_rise = (0..width).max_by_key(rise).unwrap_or(0);
        let after_fall = ((0..width).min_by_key(rise).unwrap_or(0) + 1) % width;
        let mut leads = [at_rise; 8];
        // A few random values, such as hashes, are as noisy in every byte, and may start anywhere.
        if (0..width).all(|offset| 8 * rise(&offset).unsigned_abs() < costs[offset]) {
            leads = core::array::from_fn(|lead| lead % width);
        } else if at_rise != after_fall {
            leads[..3].copy_from_slice(&[0, at_rise, after_fall]);
        }
        (0..leads.len())
            .filter(move |&index| !leads[..index].contains(&leads[index]))
            .map(move |index| leads[index])
    }
}

/// The width and lead of sparse values, which a sample mostly misses. They show in a count: read
/// half a value out of step, one literal becomes two. `None` if nothing of the kind shows.
pub(super) fn sparse_layout(backend: Backend, bytes: &[u8]) -> Option<(Width, usize)> {
    const WORDS: usize = 33;
    let words = Some(bytes.as_chunks::<8>().0).filter(|words| words.len() >= WORDS)?;
    let mut sample = [0; WORDS];
    sample
        .iter_mut()
        .zip(places(words.len(), WORDS))
        .for_each(|(to, at)| *to = u64::from_le_bytes(words[at]));
    // What most words are is also their median.
    let background = *sample.select_nth_unstable(WORDS / 2).1;
    if sample.iter().filter(|&&word| word == background).count() <= WORDS / 2 {
        return None;
    }
    let (mut layout, mut lead) = (None, 0);
    let is_period = |width: &&Width| background.rotate_right(width.bits()) == background;
    for &width in Width::ALL[1..].iter().filter(is_period) {
        let [first, second] = [lead, lead + width.bytes() / 2].map(|lead| {
            let runs = Runs::Background(background.rotate_right(8 * lead as u32));
            (runs.room(backend, width, &bytes[lead..]).literals, lead)
        });
        let (fewer, more) = (first.min(second), first.max(second));
        if 8 * fewer.0 > 7 * more.0 {
            break;
        }
        (layout, lead) = (Some((width, fewer.1)), fewer.1);
    }
    layout
}
