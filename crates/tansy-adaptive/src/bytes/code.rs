//! From probabilities to a tANS code with an escape.

use tansy_tables::{Spec, Spread, scratch_len};

use super::{PRECISION, STATES};

pub(super) const PROBABILITY_BITS: u32 = 15;
/// They sum to a little under `2^PROBABILITY_BITS`.
pub(super) type Probabilities = [u32; 256];

pub(super) type Scratch = [u16; scratch_len(STATES, 256)];

/// One state's share of the probabilities.
const SLOT: u32 = 1 << (PROBABILITY_BITS - PRECISION);
/// A byte this likely gets states of its own.
pub(super) const LEAST_KEPT: u32 = SLOT / 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Code {
    frequencies: [u16; 256],
    /// The lowest of the bytes that have no states. It lends its place to the escape.
    pub escape: Option<u8>,
}

impl Code {
    /// Each kept byte, and the escape, gets one state. The rest are shared out in proportion to
    /// what each has beyond that, by rounding the running sum, so that no state is left over.
    #[inline(always)]
    pub fn new(probabilities: &Probabilities) -> Self {
        let is_kept = |probability: u32| probability >= LEAST_KEPT;
        let escape = probabilities.iter().position(|&probability| !is_kept(probability));
        let mut shares =
            probabilities.map(|probability| if is_kept(probability) { probability } else { 0 });
        if let Some(escape) = escape {
            let rare = probabilities.iter().sum::<u32>() - shares.iter().sum::<u32>();
            shares[escape] = rare.max(1);
        }
        let mut frequencies = shares.map(|share| u16::from(share > 0));
        let spare_states = STATES as u64 - u64::from(frequencies.iter().sum::<u16>());
        let excesses = shares.map(|share| share.saturating_sub(SLOT));
        // The probabilities sum to far more than a slot for each byte, so this is not zero.
        let total = u64::from(excesses.iter().sum::<u32>());
        let scale = (spare_states << 32) / total;
        let (mut sum, mut dealt) = (1 << 31, 0);
        for (frequency, excess) in frequencies.iter_mut().zip(excesses) {
            sum += u64::from(excess) * scale;
            *frequency += (sum >> 32) as u16 - dealt;
            dealt = (sum >> 32) as u16;
        }
        Self { frequencies, escape: escape.map(|byte| byte as u8) }
    }

    pub fn is_escaped(&self, byte: u8) -> bool {
        self.frequencies[usize::from(byte)] == 0 || self.escape == Some(byte)
    }

    #[inline(always)]
    pub fn spec(&self) -> Spec<'_> {
        Spec::new(&self.frequencies, Spread::Fast).expect("the frequencies sum to the states")
    }
}
