//! Making tables from scales, probabilities or CDFs. Stored streams depend on every result.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use tansy_model::{Gaussian, Laplace, Logistic, Model, normalize};

use super::error::Error;
use super::tables::{Lookup, MAX_SYMBOLS, MAX_TABLES, SLOTS, Tables};

/// The symbols of a table from a scale reach at most this far from 0.
const MAX_REACH: i32 = 8191;

impl Tables {
    /// A table for each standard deviation: a normal distribution about 0, rounded to integers.
    ///
    /// # Errors
    /// [`Error::TableCount`], or [`Error::Scale`] unless each is finite and above zero.
    pub fn gaussian(scales: &[f64]) -> Result<Self, Error> {
        // Beyond this lies a mass of 10^-9, as in the tables of most learned codecs.
        from_scales(scales, 6.11, |scale, support| Gaussian::new(0.0, scale, support))
    }

    /// A table for each scale: a density in proportion to `exp(-|x| / scale)`, rounded to integers.
    ///
    /// # Errors
    /// As for [`gaussian`](Self::gaussian).
    pub fn laplace(scales: &[f64]) -> Result<Self, Error> {
        from_scales(scales, 11.0, |scale, support| Laplace::new(0.0, scale, support))
    }

    /// A table for each scale: the CDF `1 / (1 + exp(-x / scale))`, rounded to integers.
    ///
    /// # Errors
    /// As for [`gaussian`](Self::gaussian).
    pub fn logistic(scales: &[f64]) -> Result<Self, Error> {
        from_scales(scales, 12.0, |scale, support| Logistic::new(0.0, scale, support))
    }

    /// A table for each list of `f32` or `f64` probabilities, the first of which is that of the
    /// symbol `offsets[table]`. They need not sum to 1. Every symbol gets a slot, even at
    /// probability zero, and the escape gets one.
    ///
    /// # Errors
    /// [`Error::TableCount`], [`Error::OffsetCount`], [`Error::TableSize`] or [`Error::Probability`].
    pub fn from_pmfs<P: Copy + Into<f64>>(
        pmfs: &[impl AsRef<[P]>],
        offsets: &[i32],
    ) -> Result<Self, Error> {
        build(pmfs.len(), offsets.len(), |table, frequencies| {
            let pmf = pmfs[table].as_ref().iter().map(|&probability| probability.into());
            check_size(table, pmf.len())?;
            if let Some(position) = pmf.clone().position(|p: f64| !(0.0..=f64::MAX).contains(&p)) {
                return Err(Error::Probability { table, position });
            }
            // Dividing by the largest, not by the sum, can neither overflow nor depend on the order.
            let largest = pmf.clone().fold(f64::MIN_POSITIVE, f64::max);
            let count =
                |probability: f64| ((probability / largest * (1u64 << 32) as f64) as u64).max(1);
            share_slots(table, &pmf.map(count).chain([1]).collect::<Vec<_>>(), frequencies)?;
            Ok(offsets[table])
        })
    }

    /// Exactly these tables. Each CDF rises from 0 to 65,536. The symbol `offsets[table] + i` owns
    /// the slots from entry `i` up to the next, and the last interval is the escape's.
    ///
    /// These are CompressAI's `_quantized_cdf`, each row cut to its `_cdf_length`, and `_offset`.
    ///
    /// # Errors
    /// [`Error::TableCount`], [`Error::OffsetCount`], [`Error::TableSize`] or [`Error::Cdf`].
    pub fn from_cdfs<C: Copy + TryInto<u32>>(
        cdfs: &[impl AsRef<[C]>],
        offsets: &[i32],
    ) -> Result<Self, Error> {
        build(cdfs.len(), offsets.len(), |table, frequencies| {
            let (cdf, mut start) = (cdfs[table].as_ref(), 0);
            check_size(table, cdf.len().saturating_sub(2))?;
            for (position, &entry) in cdf.iter().enumerate() {
                let allowed = match position {
                    0 => 0..=0,
                    _ if position + 1 == cdf.len() => SLOTS..=SLOTS,
                    _ => start + 1..=SLOTS - 1,
                };
                let end = entry.try_into().ok().filter(|end| allowed.contains(end));
                let end = end.ok_or(Error::Cdf { table, position })?;
                frequencies.extend((position > 0).then_some(end - start));
                start = end;
            }
            Ok(offsets[table])
        })
    }
}

/// `table` fills in one table's frequencies, the escape's last, and returns its offset.
pub(super) fn build(
    tables: usize,
    offsets: usize,
    mut table: impl FnMut(usize, &mut Vec<u32>) -> Result<i32, Error>,
) -> Result<Tables, Error> {
    if !(1..=MAX_TABLES).contains(&tables) {
        return Err(Error::TableCount(tables));
    } else if offsets != tables {
        return Err(Error::OffsetCount { offsets, tables });
    }
    let (mut lookup, mut frequencies) = (Lookup::default(), Vec::new());
    for index in 0..tables {
        frequencies.clear();
        let offset = table(index, &mut frequencies)?;
        lookup.push(offset, &frequencies);
    }
    Ok(Tables::new(lookup))
}

pub(super) fn check_size(table: usize, symbols: usize) -> Result<(), Error> {
    if (1..=MAX_SYMBOLS).contains(&symbols) {
        Ok(())
    } else {
        Err(Error::TableSize { table, symbols })
    }
}

/// `counts` are all above zero.
fn share_slots(table: usize, counts: &[u64], frequencies: &mut Vec<u32>) -> Result<(), Error> {
    frequencies.resize(counts.len(), 0);
    normalize(counts, SLOTS, frequencies)
        .map_err(|_| Error::TableSize { table, symbols: counts.len() - 1 })
}

/// Each table's symbols reach `scales_reached` scales from 0, and its escape takes both tails.
fn from_scales<M: Model<Symbol = i32>>(
    scales: &[f64],
    scales_reached: f64,
    model: impl Fn(f64, RangeInclusive<i32>) -> Result<M, tansy_model::Error>,
) -> Result<Tables, Error> {
    build(scales.len(), scales.len(), |table, frequencies| {
        let reach = ((scales[table] * scales_reached) as i32).clamp(0, MAX_REACH - 1) + 1;
        let model =
            model(scales[table], -reach - 1..=reach + 1).map_err(|_| Error::Scale { table })?;
        let count =
            |symbol| model.interval(symbol).map_or(1, |interval| interval.frequency().into());
        let escape = count(-reach - 1) + count(reach + 1);
        share_slots(
            table,
            &(-reach..=reach).map(count).chain([escape]).collect::<Vec<u64>>(),
            frequencies,
        )?;
        Ok(-reach)
    })
}
