//! The model runs forwards over a segment, noting each interval; then those are coded backwards.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use tansy_bits::Backend;

use super::{
    FULL_STATE_LEN, LOW, PRECISION, SEGMENT_LEN, WORD_LEN, first_state,
    model::{Coder, Model},
    table::{Interval, Table},
};
use crate::Error;

/// The sending side. It holds about 1.4 KiB for each context that has occurred, and at most 200 KiB
/// more once it has met long packets.
#[derive(Clone)]
pub struct Encoder {
    model: Model,
    intervals: Vec<Interval>,
    /// The segment's words, at the end.
    words: Vec<[u8; WORD_LEN]>,
}

impl Encoder {
    /// An encoder that knows nothing yet.
    pub fn new() -> Self {
        Self { model: Model::new(), intervals: Vec::new(), words: Vec::new() }
    }

    /// Forces a back end. The bytes do not depend on it.
    #[must_use]
    pub fn backend(mut self, backend: Backend) -> Self {
        self.model.backend = backend;
        self
    }

    /// Forgets everything since the start, so that a new decoder can join at the next packet.
    pub fn reset(&mut self) {
        self.model.reset();
    }

    /// Encodes `data` as one packet at the start of `out`, and returns its length. The rest of
    /// `out` may be overwritten.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`], which [`max_encoded_len`](super::max_encoded_len) rules out. The
    /// model has then still learnt all of `data`: send it as it is, for
    /// [`Decoder::learn`](super::Decoder::learn).
    pub fn encode(&mut self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        let (mut len, mut segments) = (Some(0), data.chunks(SEGMENT_LEN));
        while let Some(segment) = segments.next() {
            self.intervals.resize(segment.len(), Interval::default());
            self.model.walk(segment.len(), &mut Notes { segment, intervals: &mut self.intervals });
            len = len.and_then(|len| Some(len + self.write(segments.len() == 0, &mut out[len..])?));
        }
        len.ok_or(Error::OutputTooSmall)
    }

    /// Codes the intervals, and returns their length if they fit.
    fn write(&mut self, is_last: bool, out: &mut [u8]) -> Option<usize> {
        self.words.resize(super::max_encoded_len(self.intervals.len()) / WORD_LEN + 1, [0; _]);
        let words = &mut self.words[..];
        let (mut state, mut first) = (first_state(is_last), words.len());
        for interval in self.intervals.iter().rev() {
            let frequency = u64::from(interval.frequency);
            // The word is stored either way: a branch here could not be predicted.
            let is_full = state >= frequency * (LOW << 32 >> PRECISION);
            words[first - 1] = (state as u32).to_le_bytes();
            first -= usize::from(is_full);
            state = core::hint::select_unpredictable(is_full, state >> 32, state);
            state += state / frequency * ((1 << PRECISION) - frequency) + u64::from(interval.start);
        }
        let state_len = if is_last { state.ilog2() as usize / 8 + 1 } else { FULL_STATE_LEN };
        let words = words[first..].as_flattened();
        let (head, tail) = out.get_mut(..state_len + words.len())?.split_at_mut(state_len);
        head.copy_from_slice(&state.to_le_bytes()[..state_len]);
        tail.copy_from_slice(words);
        Some(state_len + words.len())
    }
}

/// Notes the interval of each byte of a segment.
struct Notes<'a> {
    segment: &'a [u8],
    intervals: &'a mut [Interval],
}

impl Coder for Notes<'_> {
    #[inline(always)]
    fn byte(&mut self, at: usize, table: &mut Table) -> u8 {
        self.intervals[at] = table.interval(self.segment[at]);
        self.segment[at]
    }

    #[inline(always)]
    fn run(&mut self, range: Range<usize>, byte: u8, interval: Interval) -> usize {
        let pairs = self.segment[range.clone()].iter().zip(&mut self.intervals[range]);
        pairs.take_while(|&(&next, _)| next == byte).map(|(_, noted)| *noted = interval).count()
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("backend", &self.model.backend).finish_non_exhaustive()
    }
}
