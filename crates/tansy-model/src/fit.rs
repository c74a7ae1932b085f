//! A quick table for one block of bytes.
//!
//! It follows the plan of [`normalize`](crate::normalize) — scale, round, move single slots — but
//! in `f32` on whole rows of symbols, which compilers turn into vector code. Each operation is
//! exactly rounded and their order is fixed, so every machine gets the same table.

use crate::{Error, Frequencies, Histogram, frequencies::checked};

const ROW: usize = 16;
type Row = [f32; ROW];

/// Adding this and taking it away again rounds a small number to the nearest integer.
const ROUNDER: f32 = (1 << 23) as f32;

impl Frequencies {
    /// A table for data that is sent with its header. It is several times quicker than
    /// [`normalize`](Self::normalize) and all but as good, and it lowers the precision where the
    /// shorter header makes up for that. Later releases may choose other tables, so store the
    /// table: a decoder must not fit it again.
    ///
    /// # Errors
    /// As for [`normalize`](Self::normalize).
    #[inline(always)]
    pub fn fit(histogram: &Histogram, max_precision: u32) -> Result<Self, Error> {
        checked(max_precision)?;
        if !(1..1 << 31).contains(&histogram.total()) {
            return Self::normalize(histogram, max_precision);
        }
        let span = histogram.used_counts().len();
        let (mut counts, mut slots) = ([[0.0; ROW]; 256 / ROW], [[0.0; ROW]; 256 / ROW]);
        let (counts, slots) = (&mut counts[..span.div_ceil(ROW)], &mut slots[..span.div_ceil(ROW)]);
        for (to, &from) in counts.as_flattened_mut().iter_mut().zip(histogram.counts()) {
            *to = from as i32 as f32;
        }

        let precision = best_precision(counts, histogram.total(), max_precision)?;
        let total = (1 << precision) as f32;
        let mut scale = total / histogram.total() as f32;
        let mut missing = total - round(counts, scale, slots);
        for _ in 0..3 {
            if missing.abs() <= ROW as f32 {
                break;
            }
            // Symbols at 1 mostly stay there, and the others grow with the scale.
            let movable = sum(slots, |frequency| if frequency > 1.0 { frequency } else { 0.0 });
            scale *= 1.0 + missing / movable.max(missing.abs());
            missing = total - round(counts, scale, slots);
        }
        move_slots(counts, missing as i32, slots);

        let mut values = [0; 256];
        for (to, &from) in values.iter_mut().zip(slots.as_flattened()) {
            *to = (from + ROUNDER).to_bits() as u16;
        }
        Ok(Self { values, span: span as u16, precision: precision as u8 })
    }
}

#[inline(always)]
fn sum(rows: &[Row], term: impl Fn(f32) -> f32) -> f32 {
    let mut sums = [0.0; ROW];
    for row in rows {
        sums = core::array::from_fn(|i| sums[i] + term(row[i]));
    }
    fold_halves(sums, |a, b| a + b)
}

/// Combines a row as a vector unit would: halves, then quarters, and so on.
#[inline(always)]
pub(crate) fn fold_halves(row: Row, combine: impl Fn(f32, f32) -> f32) -> f32 {
    let half: [f32; 8] = core::array::from_fn(|i| combine(row[i], row[i + 8]));
    let [a, b, c, d] = core::array::from_fn(|i| combine(half[i], half[i + 4]));
    combine(combine(a, c), combine(b, d))
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The precision at which header and symbols together should be smallest.
///
/// Let a slot stand for `u` counts. Doubling it saves each symbol a bit of header, and costs it
/// about `0.18 u² / count` bits in rounding, and `u / count` more where it is held up at one slot.
#[inline(always)]
fn best_precision(counts: &[Row], total: u64, max: u32) -> Result<u32, Error> {
    let symbols = sum(counts, |count| if count > 0.0 { 1.0 } else { 0.0 });
    let least = (symbols as u32).next_power_of_two().ilog2();
    if least > max {
        return Err(Error::TooManySymbols { symbols: symbols as usize, total: 1 << max });
    }
    let rarity = sum(counts, |count| if count > 0.0 { 1.0 } else { 0.0 } / larger(count, 1.0));
    let coarser_pays = |precision: u32| {
        let slot = total as f32 / (1 << precision) as f32;
        least == 0 || (0.18 * slot + 1.0) * slot * rarity < symbols
    };
    let mut precision = max.min(total.ilog2() + 1).max(least);
    while precision > least && coarser_pays(precision) {
        precision -= 1;
    }
    Ok(precision)
}

/// Sets `slots` to the scaled counts, and returns their sum.
#[inline(always)]
fn round(counts: &[Row], scale: f32, slots: &mut [Row]) -> f32 {
    for (slots, &count) in slots.as_flattened_mut().iter_mut().zip(counts.as_flattened()) {
        *slots = larger(count * scale + ROUNDER - ROUNDER, if count > 0.0 { 1.0 } else { 0.0 });
    }
    sum(slots, |frequency| frequency)
}

/// Adds the `missing` most useful slots, or takes the least useful if it is negative.
#[inline(always)]
fn move_slots(counts: &[Row], missing: i32, slots: &mut [Row]) {
    if missing == 0 {
        return;
    }
    let step = missing.signum() as f32;
    // Higher is better. The symbol replaces the last bits, so the maximum tells where it is.
    let merit = |symbol: usize, count: f32, frequency: f32| {
        let middle = frequency + 0.5 * step;
        let gain = count * middle / (middle * middle - 1.0 / 12.0);
        let merit = if middle > 1.0 { step * gain } else { -1e30 };
        f32::from_bits(merit.to_bits() & !0xFF | symbol as u32)
    };
    let (counts, slots) = (counts.as_flattened(), slots.as_flattened_mut());
    let mut merits = [[f32::MIN; ROW]; 256 / ROW];
    for (symbol, (to, (&count, &frequency))) in
        merits.as_flattened_mut().iter_mut().zip(counts.iter().zip(&*slots)).enumerate()
    {
        *to = merit(symbol, count, frequency);
    }
    let mut row_best = [f32::MIN; ROW];
    for (best, row) in row_best.iter_mut().zip(&merits[..counts.len() / ROW]) {
        *best = fold_halves(*row, larger);
    }
    for _ in 0..missing.unsigned_abs() {
        let symbol = fold_halves(row_best, larger).to_bits() as usize % 256;
        slots[symbol] += step;
        merits[symbol / ROW][symbol % ROW] = merit(symbol, counts[symbol], slots[symbol]);
        row_best[symbol / ROW] = fold_halves(merits[symbol / ROW], larger);
    }
}
