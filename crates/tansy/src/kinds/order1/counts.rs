//! Counting each byte under its context. A *pair* is `256 * context + byte`.
//!
//! An increment waits for the last one of the same counter, so a pair that makes up most of the
//! data would set the pace. It is spread over the counters beside it, and taken back at the end:
//!
//! ```text
//! common = the most frequent of the first pairs
//! for each later pair, in lane i of 32:       on vectors
//!     if pair == common:  pair ^= i, and moved[i] += 1
//! for each of them:  counts[pair] += 1
//! for i in 0..32:    move moved[i] from counts[common ^ i] to counts[common]
//! ```

use alloc::vec::Vec;

use tansy_model::Histogram;

use crate::Backend;

const LANES: usize = 32;
/// Pairs are made this many at a time, and then counted.
const BATCH: usize = 16 * LANES;
/// Fewer bytes are counted again sooner than all the rows are summed.
const MIN_SUMMED_LEN: usize = 16 << 10;

#[derive(Debug, Default)]
pub(super) struct PairCounts {
    /// By context, then by byte.
    rows: Vec<[u32; 256]>,
    /// How often each byte occurs. But for row 0, only the rows of those that do are in use.
    totals: Vec<u32>,
}

impl PairCounts {
    /// Counts each of `bytes` under the one `lag` places before it, or under 0 if there is none, in
    /// place of the last counts. Returns how often each byte occurs.
    pub fn count(&mut self, backend: Backend, lag: usize, bytes: &[u8]) -> Option<[u32; 256]> {
        for context in 0..self.rows.len() {
            if self.may_occur(context) {
                self.rows[context] = [0; 256];
            }
        }
        self.rows.resize(256, [0; 256]);
        self.totals.resize(256, 0);
        let counts = self.rows.as_flattened_mut().first_chunk_mut()?;
        let (first_row, later) = bytes.split_at_checked(lag)?;
        first_row.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let totals = backend.run(
            #[inline(always)]
            || {
                add_pairs(&bytes[..later.len()], later, counts);
                if bytes.len() < MIN_SUMMED_LEN {
                    let mut all = Histogram::new();
                    all.add_with(backend, bytes);
                    return all.counts().map(|count| count as u32);
                }
                let mut totals = [0; 256];
                for row in counts.as_chunks::<256>().0 {
                    totals.iter_mut().zip(row).for_each(|(total, count)| *total += count);
                }
                totals
            },
        );
        self.totals.copy_from_slice(&totals);
        Some(totals)
    }

    /// If not, no byte has this context.
    pub fn may_occur(&self, context: usize) -> bool {
        context == 0 || self.totals[context] > 0
    }

    /// How often each byte has this context.
    pub fn after(&self, context: usize) -> &[u32; 256] {
        &self.rows[context]
    }
}

#[inline(always)]
fn pair_of((&context, &byte): (&u8, &u8)) -> u16 {
    u16::from(context) << 8 | u16::from(byte)
}

/// `contexts` and `bytes` have the same length.
#[inline(always)]
fn add_pairs(contexts: &[u8], bytes: &[u8], counts: &mut [u32; 1 << 16]) {
    // The first pairs are half a batch or more, if there are so many, and leave whole batches.
    let later_len = bytes.len().saturating_sub(BATCH / 2) / BATCH * BATCH;
    let first_len = bytes.len() - later_len;
    let (mut most, mut common) = (0, 0);
    for pair in contexts.iter().zip(&bytes[..first_len]).map(pair_of) {
        let count = &mut counts[usize::from(pair)];
        *count += 1;
        if *count > most {
            (most, common) = (*count, pair);
        }
    }

    let mut moved = [0; LANES];
    let batches = |all| <[u8]>::as_chunks::<BATCH>(all).0.iter();
    for (contexts, bytes) in batches(&contexts[first_len..]).zip(batches(&bytes[first_len..])) {
        let mut pairs = [0; BATCH];
        spread_pairs(contexts, bytes, common, &mut pairs, &mut moved);
        for eight in pairs.as_chunks::<8>().0 {
            eight.iter().for_each(|&pair| counts[usize::from(pair)] += 1);
        }
    }
    for (lane, moved) in moved.into_iter().enumerate() {
        counts[usize::from(common) ^ lane] -= moved;
        counts[usize::from(common)] += moved;
    }
}

#[inline(always)]
fn spread_pairs(
    contexts: &[u8; BATCH],
    bytes: &[u8; BATCH],
    common: u16,
    pairs: &mut [u16; BATCH],
    moved: &mut [u32; LANES],
) {
    let mut is_common = [0u8; BATCH];
    for i in 0..BATCH {
        let pair = pair_of((&contexts[i], &bytes[i]));
        is_common[i] = u8::from(pair == common);
        pairs[i] = if pair == common { pair ^ (i as u16 % LANES as u16) } else { pair };
    }
    // Eight lanes to a word: a batch adds too little for one byte to carry into the next.
    let mut sums = [0u64; LANES / 8];
    for row in is_common.as_chunks::<LANES>().0 {
        for (sum, &eight) in sums.iter_mut().zip(row.as_chunks().0) {
            *sum += u64::from_le_bytes(eight);
        }
    }
    for (moved, &sum) in moved.iter_mut().zip(sums.map(u64::to_le_bytes).as_flattened()) {
        *moved += u32::from(sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_the_plain_ones_and_leave_nothing_behind() {
        let mut counts = PairCounts::default();
        for backend in Backend::available() {
            for (lag, len, usual) in [(1, 1, 9), (2, 769, 0), (128, 40_001, 255), (8, 3000, 70)] {
                let noise = |i: u32| i.wrapping_mul(i).wrapping_mul(0x9E37_79B9) >> 22;
                let bytes: Vec<u8> =
                    (0..len).map(|i| noise(i).try_into().unwrap_or(usual)).collect();
                let (mut rows, mut totals) = (alloc::vec![[0; 256]; 256], [0; 256]);
                for (index, &byte) in bytes.iter().enumerate() {
                    let context = index.checked_sub(lag).map_or(0, |earlier| bytes[earlier]);
                    rows[usize::from(context)][usize::from(byte)] += 1;
                    totals[usize::from(byte)] += 1;
                }
                assert_eq!(counts.count(backend, lag, &bytes), Some(totals));
                assert!(counts.rows == rows);
            }
        }
    }
}
