//! Quick guesses at coded sizes, for an encoder's choices.
//!
//! They use only conversions and exactly rounded `f32` arithmetic in a fixed order, so every
//! machine makes the same choices.

use crate::fit::fold_halves;

/// What a header spends on a symbol beyond the logarithm of its frequency.
const HEADER_BITS_A_SYMBOL: f32 = 2.5;
const LANES: usize = 16;

/// The base-2 logarithm of a positive number, to within 0.0002, and exact at powers of two.
#[inline(always)]
fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let x = f32::from_bits(bits & 0x007F_FFFF | 1f32.to_bits()) - 1.0;
    exponent as f32 + x + x * (1.0 - x) * (0.438_07 + x * (-0.236_69 + x * 0.080_31))
}

/// The counts of several histograms, to be taken together.
pub(crate) struct Sum<'a, const N: usize> {
    pub parts: [&'a [u64; 256]; N],
    pub total: u64,
    /// Every count from here on is zero.
    pub span: usize,
}

impl<const N: usize> Sum<'_, N> {
    /// Bytes for the header and the symbols under one table of `precision` bits.
    #[inline(always)]
    pub fn size(&self, precision: u32) -> f32 {
        if self.total == 0 {
            return 0.0;
        }
        // Counts are cut to 31 bits, which every vector unit can convert.
        let shift = self.total.ilog2().saturating_sub(30);
        let total = (self.total >> shift) as f32;
        let slots_a_count = (1u64 << precision.min(32)) as f32 / total;
        let [mut slots, mut saved, mut header] = [[0f32; LANES]; 3];
        for first in (0..self.span.min(256)).step_by(LANES) {
            let groups = self.parts.map(|counts| &counts[first..first + LANES]);
            for lane in 0..LANES {
                let count = groups.iter().fold(0u64, |sum, group| sum.wrapping_add(group[lane]));
                let count = (count >> shift) as i32 as f32;
                let occurs = if count > 0.0 { 1.0 } else { 0.0 };
                // A rare symbol takes a whole slot, at the expense of the others.
                let share = count * slots_a_count;
                let frequency = if share > 1.0 { share } else { 1.0 };
                let log = log2(frequency);
                slots[lane] += occurs * frequency;
                saved[lane] += count * log;
                header[lane] += occurs * (log + HEADER_BITS_A_SYMBOL);
            }
        }
        let sum = |lanes| fold_halves(lanes, |a, b| a + b);
        let symbols = (total * log2(sum(slots)) - sum(saved)) * (1u64 << shift) as f32;
        (symbols + sum(header)) / 8.0
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_as_close_as_it_says() {
        for value in (1..5000).map(|i| i as f32 * 0.37) {
            assert!((super::log2(value) - libm::log2f(value)).abs() < 0.0002, "{value}");
        }
        assert_eq!(super::log2(4096.0), 12.0);
    }
}
