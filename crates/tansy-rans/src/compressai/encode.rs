//! From symbols to a stream.

use alloc::vec::Vec;

use super::table::Table;
use super::{Cdfs, Error, HIGH, LOW, MAX_NIBBLES, NIBBLE_BITS, PRECISION, WORD_BITS};

/// Collects symbols from any number of calls, and writes them as one stream.
///
/// rANS encodes from last to first, so each symbol waits for [`flush`](Self::flush), in 4 bytes or,
/// if it is escaped, in up to 36. The tables need not outlive a call.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    /// In the decoder's order.
    steps: Vec<Step>,
}

/// An entry's slots or, with a frequency of 0, the nibble `start`.
#[derive(Clone, Copy, Debug)]
struct Step {
    start: u16,
    frequency: u16,
}

impl Step {
    fn nibble(bits: u32) -> Self {
        Self { start: (bits % (1 << NIBBLE_BITS)) as u16, frequency: 0 }
    }
}

impl Encoder {
    /// An encoder that holds no symbols.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `symbols`, each under the table that its entry of `indexes` names.
    ///
    /// # Errors
    /// [`Error::IndexCount`], [`Error::Index`], [`Error::SizeOrOffset`], [`Error::Cdf`] or
    /// [`Error::TooFar`]. None of the call's symbols is added then.
    pub fn encode<I: Copy + TryInto<usize>>(
        &mut self,
        cdfs: &(impl Cdfs + ?Sized),
        symbols: &[i32],
        indexes: &[I],
    ) -> Result<(), Error> {
        if indexes.len() != symbols.len() {
            return Err(Error::IndexCount { indexes: indexes.len(), symbols: symbols.len() });
        }
        let kept = self.steps.len();
        self.steps.reserve(symbols.len());
        let mut pairs = symbols.iter().zip(indexes).enumerate();
        pairs
            .try_for_each(|(position, (&symbol, &index))| {
                self.add(&Table::new(cdfs, index, position)?, symbol, position)
            })
            .inspect_err(|_| self.steps.truncate(kept))
    }

    /// The stream of all symbols since the last flush. The encoder is then as new.
    pub fn flush(&mut self) -> Vec<u8> {
        let (mut state, mut words) = (LOW, Vec::new());
        for Step { start, frequency } in core::mem::take(&mut self.steps).into_iter().rev() {
            let (start, frequency) = (u64::from(start), u64::from(frequency));
            // The step would take a state from this one on to `HIGH` or past it.
            let limit = match frequency {
                0 => HIGH >> NIBBLE_BITS,
                _ => (HIGH >> PRECISION) * frequency,
            };
            if state >= limit {
                words.push((state as u32).to_le_bytes());
                state >>= WORD_BITS;
            }
            state = match frequency {
                0 => state << NIBBLE_BITS | start,
                _ => ((state / frequency) << PRECISION) + state % frequency + start,
            };
        }
        words.extend([state >> WORD_BITS, state].map(|half| (half as u32).to_le_bytes()));
        words.reverse();
        words.into_flattened()
    }

    #[inline(always)]
    fn add(
        &mut self,
        table: &Table<impl Cdfs + ?Sized>,
        symbol: i32,
        position: usize,
    ) -> Result<(), Error> {
        let (entry, escape) = (i64::from(symbol) - table.offset, table.escape as i64);
        let is_inside = (0..escape).contains(&entry);
        let slots = table.slots(if is_inside { entry as usize } else { table.escape })?;
        // An entry with all 65,536 slots leaves the state as it is.
        if let Ok(frequency) = u16::try_from(slots.end - slots.start) {
            self.steps.push(Step { start: slots.start as u16, frequency });
        }
        if is_inside {
            return Ok(());
        }
        // Odd distances are below the table, and even ones above it.
        let distance = if entry < 0 { -2 * entry - 1 } else { 2 * (entry - escape) };
        let nibbles = (i64::BITS - distance.leading_zeros()).div_ceil(NIBBLE_BITS);
        if nibbles > MAX_NIBBLES {
            return Err(Error::TooFar { position });
        }
        self.steps.push(Step::nibble(nibbles));
        self.steps.extend((0..nibbles).map(|i| Step::nibble(distance as u32 >> (i * NIBBLE_BITS))));
        Ok(())
    }
}
