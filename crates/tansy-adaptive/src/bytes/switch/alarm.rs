//! Notices that the source has jumped, and where: a cumulative-sum test on what the bytes cost.
//!
//! ```text
//! for each chunk:
//!     level = level + the cost of a few of its bytes - what the code expects them to cost, and a margin
//!     if level <= 0:  level = 0, and any jump lies after this chunk
//!     if level > a limit:  the source has jumped
//! ```
//!
//! While the code fits, the margin keeps pulling the level back to 0. Once it does not, the level
//! only climbs, so the last place at which it was 0 is the best guess for the jump.

use crate::bytes::code::{Code, PROBABILITY_BITS, Probabilities};

/// One byte in this many is sampled, since all would be slow. The step is odd, so that a chunk's
/// four samples meet every byte of a 2- or 4-byte number.
const SAMPLE_STEP: usize = 9;
/// Both in eighths of a bit. The margin is for each sample.
const MARGIN: i32 = 4;
const LIMIT: i32 = 640;

/// What each byte costs under a code, in eighths of a bit.
#[derive(Clone)]
pub(super) struct Costs {
    of_byte: [u8; 256],
    /// The mean, and the margin.
    allowed: i32,
}

impl Costs {
    /// `code` was made from `basis`.
    #[inline(always)]
    pub fn new(code: &Code, basis: &Probabilities) -> Self {
        let of_byte = code.costs();
        let sum: u32 = of_byte.iter().zip(basis).map(|(&cost, &p)| u32::from(cost) * p).sum();
        Self { of_byte, allowed: (sum >> PROBABILITY_BITS) as i32 + MARGIN }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Alarm {
    level: i32,
    /// The length of the batch when the level was last 0.
    since: usize,
}

impl Alarm {
    pub const QUIET: Self = Self { level: 0, since: 0 };

    /// Takes in a `chunk` that brings the batch to `len` bytes.
    #[inline(always)]
    pub fn add(&mut self, costs: &Costs, chunk: &[u8], len: usize) {
        let excess = |group: &[u8]| i32::from(costs.of_byte[usize::from(group[0])]) - costs.allowed;
        let level = self.level + chunk.chunks(SAMPLE_STEP).map(excess).sum::<i32>();
        self.since = core::hint::select_unpredictable(level <= 0, len, self.since);
        self.level = level.max(0);
    }

    /// Where in the batch the source has jumped, if it has.
    #[inline(always)]
    pub fn jump(self) -> Option<usize> {
        (self.level > LIMIT).then_some(self.since)
    }
}
