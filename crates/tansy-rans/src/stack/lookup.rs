//! Long messages with one model. Each step waits for the state of the one before, so these loops
//! put in tables whatever would lengthen that wait. They write the bytes that single pushes write,
//! and leave every rare case to those: escapes, errors and the ends of the buffer.

use core::hint::{black_box, select_unpredictable};

use tansy_bits::Backend;
use tansy_model::{Interval, Model, Symbol};

use super::symbols::{Slots, highest_state};
use super::{Buffer, Coder, Format, Storage, Words, format::LOW};
use crate::Error;

/// The tables take up to 32 KiB of the call stack, which a device without `std` may not have.
const HAS_ROOM: bool = cfg!(feature = "std");
const BYTE_VALUES: usize = 256;
const MAX_SLOTS: usize = 1 << 12;

pub(super) fn pays_to_encode<F: Format, S: Symbol>(len: usize) -> bool {
    HAS_ROOM && F::WORD == 4 && S::BITS <= u8::BITS && len >= 4 * BYTE_VALUES
}

pub(super) fn pays_to_decode<F: Format>(len: usize, slots: Slots) -> bool {
    HAS_ROOM && F::WORD == 4 && slots.total() as usize <= MAX_SLOTS && len >= MAX_SLOTS
}

/// One symbol's step as `x + start + (x / f)(total - f)`, with the division as a multiplication.
#[derive(Clone, Copy, Default)]
struct Rule {
    /// Zero if the symbol has no rule.
    reciprocal: u64,
    highest: u64,
    start: u32,
    others: u32,
    increment: u32,
    shift: u32,
}

impl Rule {
    /// Arch Robison's method: with `2^(64 + shift) / f` rounded to the nearer integer, the product
    /// gives the exact quotient of `x` if that was up, and does so from `x + 1` if it was down.
    fn new(interval: Interval, slots: Slots) -> Self {
        let frequency = interval.frequency();
        let shift = frequency.ilog2();
        let (scaled, divisor) = ((1_u128 << (64 + shift)) - 1, u128::from(frequency));
        let up = !frequency.is_power_of_two() && scaled % divisor >= divisor / 2;
        Self {
            reciprocal: (scaled / divisor) as u64 + u64::from(up),
            highest: highest_state::<Words>(frequency, slots.precision),
            start: interval.start(),
            others: slots.total() - frequency,
            increment: u32::from(!up),
            shift,
        }
    }

    /// The quotient without its `dropped` lowest bits, given the state plus the increment.
    #[inline(always)]
    fn divide(&self, dividend: u64, dropped: u32) -> u64 {
        ((u128::from(dividend) * u128::from(self.reciprocal)) >> 64) as u64
            >> (self.shift + dropped)
    }
}

impl<B: Buffer, F: Format> Coder<B, F> {
    #[inline(never)]
    pub(super) fn encode_by_lookup<M: Model>(
        &mut self,
        mut symbols: &[M::Symbol],
        model: &M,
        slots: Slots,
    ) -> Result<(), Error> {
        let rules: [Rule; BYTE_VALUES] = core::array::from_fn(|bits| {
            let interval = model.interval(M::Symbol::from_bits(bits as u32));
            let placed = interval.and_then(|interval| slots.place(interval).ok());
            placed.map_or_else(Rule::default, |interval| Rule::new(interval, slots))
        });
        let backend = Backend::detect();
        loop {
            let (state, room) = (self.state, &mut self.storage.as_mut()[..self.top]);
            (self.state, self.top, symbols) = backend.run(
                #[inline(always)]
                || encode_run(state, room, symbols, &rules),
            );
            let Some((&symbol, rest)) = symbols.split_last() else { return Ok(()) };
            self.push_nth(rest.len(), symbol, model, slots)?;
            symbols = rest;
        }
    }
}

/// Pushes until a rare case. Returns the state, the room left and the symbols left.
#[inline(always)]
fn encode_run<'a, S: Symbol>(
    mut state: u64,
    room: &mut [u8],
    mut symbols: &'a [S],
    rules: &[Rule; BYTE_VALUES],
) -> (u64, usize, &'a [S]) {
    let mut top = room.len();
    while let Some((symbol, rest)) = symbols.split_last() {
        let rule = &rules[symbol.to_bits() as usize % BYTE_VALUES];
        let Some(word) = room.get_mut(top.wrapping_sub(4)..top) else { break };
        let Some(dividend) = state.checked_add(rule.increment.into()) else { break };
        if rule.reciprocal == 0 {
            break;
        }
        word.copy_from_slice(&(state as u32).to_le_bytes());
        // Dropping a word and dividing commute, so the multiplication need not wait for the test.
        let dropped = select_unpredictable(state > rule.highest, 32, 0);
        let quotient = rule.divide(dividend, dropped);
        state = (state >> dropped) + u64::from(rule.start) + quotient * u64::from(rule.others);
        top -= dropped as usize / 8;
        symbols = rest;
    }
    (state, top, symbols)
}

/// For each slot, what popping needs, in arrays that a load can index and use as they are.
struct Cells<S> {
    /// Zero if the slot has no plain symbol.
    frequencies: [u16; MAX_SLOTS],
    offsets: [u16; MAX_SLOTS],
    symbols: [S; MAX_SLOTS],
}

impl<S: Symbol> Cells<S> {
    fn fill(&mut self, model: &impl Model<Symbol = S>, slots: Slots) {
        let mut slot = 0;
        while slot < slots.total() {
            let Ok((symbol, interval)) = slots.owner(slot, model) else { return };
            let end = interval.start() + interval.frequency();
            if let Some(symbol) = symbol {
                let cells = slot as usize..end as usize;
                self.frequencies[cells.clone()].fill(interval.frequency() as u16);
                self.symbols[cells.clone()].fill(symbol);
                let first = (slot - interval.start()) as u16;
                self.offsets[cells].iter_mut().zip(first..).for_each(|(cell, at)| *cell = at);
            }
            slot = end;
        }
    }
}

impl<B: Storage, F: Format> Coder<B, F> {
    #[inline(never)]
    pub(super) fn decode_by_lookup<M: Model>(
        &mut self,
        mut out: &mut [M::Symbol],
        model: &M,
        slots: Slots,
    ) -> Result<(), Error> {
        let mut cells = Cells {
            frequencies: [0; MAX_SLOTS],
            offsets: [0; MAX_SLOTS],
            symbols: [M::Symbol::default(); MAX_SLOTS],
        };
        cells.fill(model, slots);
        let backend = Backend::detect();
        while self.depth() >= F::WORD {
            let (state, words) = (self.state, &self.storage.as_ref()[self.top..]);
            let (state, read, done) = backend.run(
                #[inline(always)]
                || decode_run(state, words.as_chunks().0, out, &cells, slots.precision),
            );
            (self.state, self.top) = (state, self.top + F::WORD * read);
            let Some((symbol, rest)) = out[done..].split_first_mut() else { return Ok(()) };
            *symbol = self.pop_from(model, slots)?;
            out = rest;
        }
        for symbol in out {
            *symbol = self.pop_from(model, slots)?;
        }
        Ok(())
    }
}

/// Pops until a rare case. Returns the state, and how many words and symbols it got through.
#[inline(always)]
fn decode_run<S: Symbol>(
    mut state: u64,
    words: &[[u8; 4]],
    out: &mut [S],
    cells: &Cells<S>,
    precision: u32,
) -> (u64, usize, usize) {
    let mask = ((1 << precision) - 1) % MAX_SLOTS;
    // If it could see these values, the compiler would test `low` with a shift and mask after the
    // selection. Each of those adds a cycle to the chain from slot to slot.
    let (low, word_mask) = (black_box(LOW), black_box(mask) % MAX_SLOTS);
    let (mut slot, mut read) = (state as usize & mask, 0);
    for (done, symbol) in out.iter_mut().enumerate() {
        let popped = u64::from(cells.frequencies[slot]) * (state >> precision)
            + u64::from(cells.offsets[slot]);
        // Above a word, only an empty cell leads to zero.
        let (Some(&word), 1..) = (words.get(read), popped) else { return (state, read, done) };
        *symbol = cells.symbols[slot];
        let (word, due) = (u32::from_le_bytes(word), popped < low);
        slot = select_unpredictable(due, word as usize & word_mask, popped as usize & mask);
        state = select_unpredictable(due, popped << 32 | u64::from(word), popped);
        read += usize::from(due);
    }
    (state, read, out.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A reciprocal that is slightly wrong shows only in the highest states, next to a multiple.
    #[test]
    fn reciprocals_divide_exactly() {
        let model = tansy_model::Bernoulli::new(0.5).unwrap();
        let slots = Slots::of::<Words>(&model).unwrap();
        let near_powers = (13..24).flat_map(|bits| (1 << bits) - 3..(1 << bits) + 4);
        for frequency in (1..5000).chain(near_powers).chain((5000..=1 << 24).rev().step_by(997)) {
            let (rule, divisor) =
                (Rule::new(Interval::new(0, frequency), slots), u64::from(frequency));
            let multiple = (u64::MAX - 1) / divisor * divisor;
            for state in [0, divisor - 1, divisor, multiple - 1, multiple, u64::MAX - 1] {
                assert_eq!(rule.divide(state + u64::from(rule.increment), 0), state / divisor);
            }
        }
    }
}
