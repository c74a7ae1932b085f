//! Faster decoding of many symbols with one small model.
//!
//! Plain decoding waits for a division between one symbol and the next. Here the division finds the
//! number's place among the slots to 16 more bits. Those say where it lies within the symbol's
//! interval, which is the *next* symbol's slot once multiplied by a stored reciprocal. So each
//! division has the time of two symbols to finish. The slots are only guesses: every symbol is
//! checked by the exact arithmetic.

use alloc::vec::Vec;

use tansy_model::{Interval, Model};

use crate::span::Span;

/// Above this, the table outgrows a first-level cache.
const MAX_PRECISION: u32 = 12;
/// The bits of a place below those of its slot.
const FRACTION: u32 = 16;
/// The table pays for itself from about this many symbols for each slot.
const SYMBOLS_PER_SLOT: usize = 2;

#[derive(Clone, Copy)]
struct Cell {
    start: u16,
    /// Zero for the escape, so that the check fails on it.
    frequency: u16,
    /// `2^(precision + FRACTION) / frequency`.
    reciprocal: u32,
}

/// A model's answer for every slot.
pub(crate) struct Lookahead<S> {
    cells: Vec<Cell>,
    symbols: Vec<S>,
    precision: u32,
}

impl<S: Copy + Default> Lookahead<S> {
    /// The table for `model`, if it is worth making for `len` symbols.
    pub fn new(model: &impl Model<Symbol = S>, len: usize) -> Option<Self> {
        let precision = model.precision();
        if !(1..=MAX_PRECISION).contains(&precision) || len < SYMBOLS_PER_SLOT << precision {
            return None;
        }
        let slots = 1 << precision;
        let (mut cells, mut symbols) = (Vec::with_capacity(slots), Vec::with_capacity(slots));
        while cells.len() < slots {
            let (symbol, interval) = model.symbol(cells.len() as u32);
            let (start, frequency) = (interval.start(), interval.frequency());
            if start as usize != cells.len() || frequency as usize > slots - cells.len() {
                return None;
            }
            let cell = Cell {
                start: start as u16,
                frequency: symbol.map_or(0, |_| frequency as u16),
                reciprocal: (1_u32 << (precision + FRACTION)).checked_div(frequency)?,
            };
            cells.resize((start + frequency) as usize, cell);
            symbols.resize(cells.len(), symbol.unwrap_or_default());
        }
        Some(Self { cells, symbols, precision })
    }

    /// Decodes into the front of `out` until a guess is wrong or something is unusual. Returns the
    /// number of symbols, and the span and input after them.
    #[inline(always)]
    pub fn run<'a>(
        &self,
        mut span: Span,
        mut unread: &'a [u8],
        out: &mut [S],
    ) -> (usize, Span, &'a [u8]) {
        let (cells, precision) = (&self.cells[..], self.precision);
        let symbols = &self.symbols[..cells.len()];
        let place_in = |span: Span, number: u64| {
            number.wrapping_sub(span.low) / ((span.range >> (precision + FRACTION)) | 1)
        };
        let mut place = unread
            .first_chunk()
            .map_or(0, |&word| place_in(span.shifted(), u64::from_be_bytes(word)));
        let (mut slot, mut done) = ((place >> FRACTION) as usize, 0);
        while let (Some(out), Some(cell), Some(&word)) =
            (out.get_mut(done), cells.get(slot), unread.first_chunk())
        {
            let number = u64::from_be_bytes(word);
            let part =
                span.part(Interval::new(cell.start.into(), cell.frequency.into()), precision);
            if !part.contains(number) || part.underflows() {
                break;
            }
            *out = symbols[slot];
            let within = place.wrapping_sub(u64::from(cell.start) << FRACTION);
            slot = (within.wrapping_mul(cell.reciprocal.into()) >> (2 * FRACTION)) as usize;
            place = place_in(part, number);
            unread = &unread[part.settled_bytes()..];
            span = part;
            done += 1;
        }
        (done, span, unread)
    }
}
