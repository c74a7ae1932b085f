//! The entropy and each codec's cost, window by window.

use std::ops::Range;

use tansy::Compressor;
use tansy::model::Histogram;

use super::candidate::Candidate;
use super::sample::{Sample, Symbol};

const MAX_WINDOWS: usize = 80;
/// What a frame codes at a time.
const BLOCK_LEN: usize = 1 << 20;

/// Bits a symbol, for each window.
pub type Rates = Vec<f64>;

#[derive(Debug)]
pub struct Profile {
    pub windows: Vec<Range<usize>>,
    pub entropy: Rates,
    /// Candidates that spend exactly the same share one entry, as one line would hide the other.
    pub spent: Vec<(String, Rates)>,
}

impl Profile {
    pub fn measure(sample: &Sample, candidates: &[Candidate]) -> Self {
        let data = &sample.data;
        // In a shorter window the counts say little, and a frame grows by too few bytes to show.
        let min_len = if sample.symbol == Symbol::Bit { 1024 } else { 256 };
        let count = (data.len() / min_len).clamp(1, MAX_WINDOWS).min(data.len());
        let edge = |index: usize| (index as u64 * data.len() as u64 / count as u64) as usize;
        let windows: Vec<_> = (0..count).map(|index| edge(index)..edge(index + 1)).collect();
        let entropy = windows.iter().map(|w| Histogram::of(&data[w.clone()]).entropy()).collect();
        let mut spent: Vec<(String, Rates)> = Vec::new();
        for candidate in candidates {
            let rates = growth(data, &windows, Compressor::new(candidate.options));
            match spent.iter_mut().find(|(_, other)| *other == rates) {
                Some((names, _)) => *names += &format!(", {}", candidate.name()),
                None => spent.push((candidate.name(), rates)),
            }
        }
        Self { windows, entropy, spent }
    }
}

/// How much the frame grows when each window is added to the data before it. Flushing after each
/// window would be quicker, but would charge the static codecs for tables that they do not send.
///
/// The data is taken from the start of the previous block only, which bounds the work: static
/// blocks are independent, and an adaptive model has all but forgotten what is older.
fn growth(data: &[u8], windows: &[Range<usize>], mut compressor: Compressor) -> Rates {
    // No data counts as no frame, so the first window pays for the headers.
    let mut last = (0..0, 0);
    let mut frame_len = |range: Range<usize>| {
        if last.0 != range {
            last = (range.clone(), compressor.compress(&data[range]).len());
        }
        last.1 as f64
    };
    let rate = |window: &Range<usize>| {
        let from = (window.start / BLOCK_LEN).saturating_sub(1) * BLOCK_LEN;
        let before = frame_len(from..window.start);
        8.0 * (frame_len(from..window.end) - before) / window.len() as f64
    };
    windows.iter().map(rate).collect()
}
