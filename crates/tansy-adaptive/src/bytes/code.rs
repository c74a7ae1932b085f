//! From probabilities to a tANS code with an escape.

use tansy_model::byte_estimators::ByteCounts;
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
    escaped: [bool; 256],
    /// The lowest of the bytes that have no states. It lends its place to the escape.
    pub escape: Option<u8>,
}

impl Code {
    /// Each kept byte, and the escape, gets one state. The rest are shared out in proportion to
    /// what each has beyond that, by rounding the running sum, so that no state is left over.
    /// The escape's share is raised by `escape_boost`.
    #[inline(always)]
    pub fn new(probabilities: &Probabilities, escape_boost: u32) -> Self {
        let is_kept = |probability: u32| probability >= LEAST_KEPT;
        let escaped = probabilities.map(|probability| !is_kept(probability));
        let escape = escaped.iter().position(|&is_escaped| is_escaped);
        let mut shares =
            probabilities.map(|probability| if is_kept(probability) { probability } else { 0 });
        if let Some(escape) = escape {
            let rare = probabilities.iter().sum::<u32>() - shares.iter().sum::<u32>();
            shares[escape] = (rare + escape_boost).max(1);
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
        Self { frequencies, escaped, escape: escape.map(|byte| byte as u8) }
    }

    /// About what each byte costs, in eighths of a bit.
    #[inline(always)]
    pub fn costs(&self) -> [u8; 256] {
        // A float's exponent and its next three bits are a logarithm in eighths.
        let log = |frequency: u16| f32::from(frequency).to_bits() >> 20;
        let cost = |frequency: u16| (log(STATES as u16) - log(frequency)) as u8;
        let escaped = self.escape.map_or(0, |byte| cost(self.frequencies[usize::from(byte)]) + 64);
        let mut costs = [0; 256];
        for ((to, &frequency), &is) in costs.iter_mut().zip(&self.frequencies).zip(&self.escaped) {
            *to = if is { escaped } else { cost(frequency) };
        }
        costs
    }

    /// How many of the bytes with these `counts` are escaped.
    #[inline(always)]
    pub fn count_escapes(&self, counts: &ByteCounts) -> u32 {
        counts.iter().zip(&self.escaped).map(|(&count, &is)| if is { count } else { 0 }).sum()
    }

    #[inline(always)]
    pub fn is_escaped(&self, byte: u8) -> bool {
        self.escaped[usize::from(byte)]
    }

    #[inline(always)]
    pub fn spec(&self) -> Spec<'_> {
        Spec::new(&self.frequencies, Spread::Fast).expect("the frequencies sum to the states")
    }
}
