//! Deciding where a block changes its table.
//!
//! The block is counted in chunks. Neighbours are joined, the most alike first, until every split
//! that is left pays for itself. Then each segment may share the table of an earlier one.

use alloc::vec::Vec;

use tansy_model::{Histogram, Segment};
use tansy_rans::block::MAX_PRECISION;

use super::{plan::Plan, table};
use crate::Backend;

const CHUNK_LEN: usize = 16 << 10;
/// The precision of a short block. A finer table would take longer to build than to use.
const SHORT_PRECISION: u32 = 9;
/// A short block with at most so many symbols does with a bit less.
const FEW_SYMBOLS: usize = 64;
/// The bytes that a split must save, header paid, to be worth the time that another table takes.
const MIN_SPLIT_GAIN: f32 = 32.0;
/// A table of one bit less is quicker to build and to use. It may cost this share of the size.
const MAX_PRECISION_LOSS: f32 = 0.002;
/// The bytes that a table loses for each of its symbols when it comes from a quarter of the data,
/// however much that is: `(4 - 1) / (2 ln 2)` bits.
const SAMPLING_LOSS_A_SYMBOL: f32 = 0.27;
/// The share of the size that sampling may cost.
const MAX_SAMPLING_LOSS: f32 = 0.0015;
/// A chunk that shrinks below this owes its size to rare bytes, which a sample misjudges.
const MIN_SAMPLED_SIZE: f32 = CHUNK_LEN as f32 / 16.0;
/// How many of the latest tables a segment tries before it gets its own.
const TABLES_TRIED: usize = 4;

/// A stretch of chunks that will share a table.
#[derive(Clone, Copy, Debug)]
struct Part {
    /// Its first chunk, whose histogram counts them all.
    chunk: usize,
    /// Its estimated size in bytes, with a table of its own.
    size: f32,
    /// The bytes that joining it to the next part would add.
    loss: f32,
}

#[derive(Debug, Default)]
pub(crate) struct Splitter {
    histograms: Vec<Histogram>,
    parts: Vec<Part>,
    /// The parts that got a table of their own, with those that share it counted in.
    owners: Vec<Part>,
}

impl Splitter {
    /// Plans `data` with tables of at most `precision` bits. `None` if it would not shrink.
    pub fn plan(
        &mut self,
        backend: Backend,
        data: &[u8],
        precision: u32,
        plan: &mut Plan,
    ) -> Option<()> {
        if is_hopeless(self.split(backend, data, precision, plan), data) {
            return None;
        }
        for owner in &self.owners {
            let histogram = &self.histograms[owner.chunk];
            let coarser = Estimator { precision: precision - 1, backend };
            let is_quick = histogram.total() >= CHUNK_LEN as u64
                && coarser.size([histogram]) <= owner.size * (1.0 + MAX_PRECISION_LOSS);
            plan.tables.push(table::fit(backend, histogram, precision - u32::from(is_quick))?);
        }
        Some(())
    }

    /// Plans only the segments, and returns the bytes that they and their tables should take.
    pub fn split(&mut self, backend: Backend, data: &[u8], precision: u32, plan: &mut Plan) -> f32 {
        let estimator = Estimator { backend, precision };
        self.count(estimator, data);
        self.join_neighbours(estimator);
        plan.clear();
        self.share_tables(estimator, data.len(), &mut plan.segments);
        self.owners.iter().map(|owner| owner.size).sum()
    }

    /// Makes each chunk a part. A sample does for a chunk that is like the one before it, if the
    /// table that they should come to share has enough bytes to bear the error.
    fn count(&mut self, estimator: Estimator, data: &[u8]) {
        self.histograms.clear();
        self.parts.clear();
        let chunks = data.len().div_ceil(CHUNK_LEN);
        // How many chunks the table is taken to serve. At the start, that is all of them.
        let mut alike = chunks;
        for (chunk, bytes) in data.chunks(CHUNK_LEN).enumerate() {
            self.histograms.push(Histogram::new());
            self.parts.push(Part { chunk, size: 0.0, loss: f32::INFINITY });
            let may_sample = alike > 1
                && bytes.len() >= CHUNK_LEN / 2
                && (chunk == 0 || self.bears_sampling(estimator.backend, chunk - 1, alike));
            if may_sample {
                self.histograms[chunk].sample(estimator.backend, bytes);
                if self.measure(estimator, chunk)
                    && (chunk > 0 || self.bears_sampling(estimator.backend, 0, alike))
                {
                    alike += usize::from(alike <= chunk);
                    continue;
                }
                self.histograms[chunk] = Histogram::new();
            }
            self.histograms[chunk].add_with(estimator.backend, bytes);
            alike = if self.measure(estimator, chunk) { (alike + 1).min(chunks) } else { 1 };
        }
    }

    /// Sizes the last part, which is `chunk`, and returns whether it should join the one before.
    fn measure(&mut self, estimator: Estimator, chunk: usize) -> bool {
        self.parts[chunk].size = estimator.size([&self.histograms[chunk]]);
        chunk == 0 || {
            self.update_loss(estimator, chunk - 1);
            self.parts[chunk - 1].loss < MIN_SPLIT_GAIN
        }
    }

    /// Whether a table for `alike` chunks such as this one can be made from samples.
    fn bears_sampling(&self, backend: Backend, chunk: usize, alike: usize) -> bool {
        let symbols = symbols_in(backend, &self.histograms[chunk]);
        let size = self.parts[chunk].size;
        size >= MIN_SAMPLED_SIZE
            && symbols as f32 * SAMPLING_LOSS_A_SYMBOL <= size * alike as f32 * MAX_SAMPLING_LOSS
    }

    fn join_neighbours(&mut self, estimator: Estimator) {
        loop {
            let (mut cheapest, mut least_loss) = (None, MIN_SPLIT_GAIN);
            for (index, part) in self.parts.iter().enumerate() {
                if part.loss < least_loss {
                    (cheapest, least_loss) = (Some(index), part.loss);
                }
            }
            let Some(index) = cheapest else { return };
            let next = self.parts.remove(index + 1);
            join(&mut self.histograms, &mut self.parts[index], next, least_loss);
            self.update_loss(estimator, index);
            if index > 0 {
                self.update_loss(estimator, index - 1);
            }
        }
    }

    /// Sets the `loss` of the part at `index`.
    fn update_loss(&mut self, estimator: Estimator, index: usize) {
        let loss = |&next| estimator.loss(&self.histograms, self.parts[index], next);
        self.parts[index].loss = self.parts.get(index + 1).map_or(f32::INFINITY, loss);
    }

    fn share_tables(&mut self, estimator: Estimator, len: usize, segments: &mut Vec<Segment>) {
        self.owners.clear();
        for (index, &part) in self.parts.iter().enumerate() {
            let current = segments.last().map(|segment| segment.table());
            let tried = self.owners.iter().enumerate().rev().take(TABLES_TRIED);
            let best = tried
                .filter(|&(table, _)| Some(table) != current)
                .map(|(table, &owner)| (table, estimator.loss(&self.histograms, owner, part)))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let table = match best {
                Some((table, loss)) if loss < MIN_SPLIT_GAIN / 2.0 => {
                    join(&mut self.histograms, &mut self.owners[table], part, loss);
                    table
                }
                _ => {
                    self.owners.push(part);
                    self.owners.len() - 1
                }
            };
            let end = self.parts.get(index + 1).map_or(len, |next| next.chunk * CHUNK_LEN);
            segments.push(Segment::new(end, table));
        }
    }
}

/// Plans a short block, with one small table. `None` if it would not shrink enough to be worth the
/// time: it is judged by the finest table, whose header is the longest.
pub(crate) fn plan_short(backend: Backend, data: &[u8], plan: &mut Plan) -> Option<()> {
    let mut histogram = Histogram::new();
    histogram.add_with(backend, data);
    let symbols = symbols_in(backend, &histogram);
    // A few symbols that come often always shrink, and need no estimate.
    let (is_few, is_often) = (symbols <= FEW_SYMBOLS, data.len() >= 4 * symbols);
    let estimator = Estimator { backend, precision: MAX_PRECISION };
    if !(is_few && is_often) && is_hopeless(estimator.size([&histogram]), data) {
        return None;
    }
    plan.clear();
    plan.segments.push(Segment::new(data.len(), 0));
    plan.tables.push(table::fit(backend, &histogram, SHORT_PRECISION - u32::from(is_few))?);
    Some(())
}

/// How many byte values occur.
fn symbols_in(backend: Backend, histogram: &Histogram) -> usize {
    backend.run(
        #[inline(always)]
        || histogram.counts().iter().filter(|&&count| count > 0).count(),
    )
}

/// Whether `data`, estimated at `size` bytes, is not worth coding to find out.
fn is_hopeless(size: f32, data: &[u8]) -> bool {
    size > data.len() as f32 * 1.002 + 16.0
}

/// Counts `later` into `earlier`.
fn join(histograms: &mut [Histogram], earlier: &mut Part, later: Part, loss: f32) {
    let (front, back) = histograms.split_at_mut(later.chunk);
    front[earlier.chunk].merge(&back[0]);
    earlier.size += later.size + loss;
}

#[derive(Clone, Copy)]
struct Estimator {
    backend: Backend,
    precision: u32,
}

impl Estimator {
    fn size<const N: usize>(self, parts: [&Histogram; N]) -> f32 {
        Histogram::estimate_size(self.backend, parts, self.precision)
    }

    /// The bytes that one table for both parts would take more than a table for each.
    fn loss(self, histograms: &[Histogram], a: Part, b: Part) -> f32 {
        self.size([&histograms[a.chunk], &histograms[b.chunk]]) - a.size - b.size
    }
}
