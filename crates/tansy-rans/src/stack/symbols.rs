//! Pushing and popping one symbol: the step of [`crate::step`] at a total of `2^precision`, with
//! words moved out and in to keep the state in range.

use core::hint::select_unpredictable;

use tansy_model::{EscapeCode, Interval, MAX_PRECISION, Model};

use super::{Buffer, Coder, Format, Storage, format::LOW};
use crate::Error;

/// A model's slots as the coder numbers them. Nothing that a model says is used unchecked.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    pub precision: u32,
    /// The model's slot that the coder calls 0.
    rotation: u32,
}

impl Slots {
    #[inline(always)]
    pub fn of<F: Format>(model: &impl Model) -> Result<Self, Error> {
        match model.precision() {
            0 => Err(Error::InvalidModel),
            precision @ 1..=MAX_PRECISION => {
                let rotation = if F::MINIMAL { model.likeliest_start() } else { 0 };
                Ok(Self { precision, rotation })
            }
            bits => Err(Error::Precision { bits, max: MAX_PRECISION }),
        }
    }

    #[inline(always)]
    pub fn total(self) -> u32 {
        1 << self.precision
    }

    /// The coder's slots for an interval of the model's.
    #[inline(always)]
    pub fn place(self, interval: Interval) -> Result<Interval, Error> {
        let (start, frequency) = (interval.start(), interval.frequency());
        let placed = start.wrapping_sub(self.rotation) & (self.total() - 1);
        if start >= self.total() || frequency.wrapping_sub(1) >= self.total() - placed {
            return Err(Error::InvalidModel);
        }
        Ok(Interval::new(placed, frequency))
    }

    /// The owner of the coder's `slot`, and its interval, which holds that slot.
    #[inline(always)]
    pub fn owner<M: Model>(
        self,
        slot: u32,
        model: &M,
    ) -> Result<(Option<M::Symbol>, Interval), Error> {
        let (symbol, interval) =
            model.symbol(slot.wrapping_add(self.rotation) & (self.total() - 1));
        let interval = self.place(interval)?;
        if slot.wrapping_sub(interval.start()) >= interval.frequency() {
            return Err(Error::InvalidModel);
        }
        Ok((symbol, interval))
    }
}

/// The highest state that can take a symbol of this frequency and stay in range.
#[inline(always)]
pub(super) fn highest_state<F: Format>(frequency: u32, precision: u32) -> u64 {
    // A symbol that owns every slot wraps to the highest state of all.
    (u64::from(frequency) << (F::STATE_BITS - precision)).wrapping_sub(1)
}

impl<B: Buffer, F: Format> Coder<B, F> {
    /// Puts `symbol` on top.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] if the model has neither slots nor an escape for it,
    /// [`Error::OutputTooSmall`], or [`Error::Precision`] or [`Error::InvalidModel`] for a model that
    /// breaks the rules.
    #[inline(always)]
    pub fn push<M: Model>(&mut self, symbol: M::Symbol, model: &M) -> Result<(), Error> {
        self.push_nth(0, symbol, model, Slots::of::<F>(model)?)
    }

    /// Pushes the symbol that stands at `index` of a message.
    #[inline(always)]
    pub(super) fn push_nth<M: Model>(
        &mut self,
        index: usize,
        symbol: M::Symbol,
        model: &M,
        slots: Slots,
    ) -> Result<(), Error> {
        if let Some(interval) = model.interval(symbol) {
            return self.put(slots.place(interval)?, slots.precision);
        }
        let escape = slots.place(model.escape().ok_or(Error::UnknownSymbol { index })?)?;
        let code = EscapeCode::of(model).ok_or(Error::InvalidModel)?;
        let digits = code.spell(symbol).ok_or(Error::UnknownSymbol { index })?;
        self.put_escaped(escape, slots.precision, digits)
    }

    #[cold]
    fn put_escaped(
        &mut self,
        escape: Interval,
        precision: u32,
        digits: impl DoubleEndedIterator<Item = (Interval, u32)>,
    ) -> Result<(), Error> {
        self.or_undo(|coder| {
            for (interval, precision) in digits.rev() {
                coder.put(interval, precision)?;
            }
            coder.put(escape, precision)
        })
    }

    #[inline(always)]
    fn put(&mut self, interval: Interval, precision: u32) -> Result<(), Error> {
        let highest = highest_state::<F>(interval.frequency(), precision);
        let mut state = self.state;
        if F::WORD == 4
            && let Some(room) = self.storage.as_mut()[..self.top].last_chunk_mut()
        {
            // No predictor can tell when a word is due, so always write one and count it if so.
            *room = (state as u32).to_le_bytes();
            let due = state > highest;
            self.top -= select_unpredictable(due, F::WORD, 0);
            state = select_unpredictable(due, state >> 32, state);
        } else {
            let mut len = 0;
            while state >> (8 * len) > highest {
                len += F::WORD;
            }
            self.reserve(len)?;
            self.top -= len;
            // Words are little-endian, and the first to leave lies deepest.
            for word in self.storage.as_mut()[self.top..][..len].rchunks_exact_mut(F::WORD) {
                word.copy_from_slice(&state.to_le_bytes()[..F::WORD]);
                state >>= 8 * F::WORD;
            }
        }
        let frequency = u64::from(interval.frequency());
        self.state =
            ((state / frequency) << precision) + state % frequency + u64::from(interval.start());
        Ok(())
    }
}

impl<B: Storage, F: Format> Coder<B, F> {
    /// Takes the top symbol off.
    ///
    /// # Errors
    /// [`Error::Truncated`] if the stack runs out, which a minimal one never does;
    /// [`Error::Damaged`] for an escaped symbol that needs no escape or is out of range; [`Error::Precision`] or
    /// [`Error::InvalidModel`] for a model that breaks the rules.
    #[inline(always)]
    pub fn pop<M: Model>(&mut self, model: &M) -> Result<M::Symbol, Error> {
        self.pop_from(model, Slots::of::<F>(model)?)
    }

    #[inline(always)]
    pub(super) fn pop_from<M: Model>(
        &mut self,
        model: &M,
        slots: Slots,
    ) -> Result<M::Symbol, Error> {
        let slot = self.state as u32 & (slots.total() - 1);
        let (symbol, interval) = slots.owner(slot, model)?;
        let offset = slot - interval.start();
        match symbol {
            Some(symbol) => {
                self.take(interval.frequency(), offset, slots.precision).map(|()| symbol)
            }
            None => self.take_escaped(model, interval.frequency(), offset, slots.precision),
        }
    }

    #[inline(always)]
    fn take_escaped<M: Model>(
        &mut self,
        model: &M,
        frequency: u32,
        offset: u32,
        precision: u32,
    ) -> Result<M::Symbol, Error> {
        self.or_undo(|coder| {
            coder.take(frequency, offset, precision)?;
            let code = EscapeCode::of(model).ok_or(Error::InvalidModel)?;
            let mut sum = 0;
            for digit in code.digits() {
                let slot = coder.state as u32 & ((1 << digit.precision) - 1);
                let (value, interval) = digit.owner(slot).ok_or(Error::Damaged)?;
                coder.take(interval.frequency(), slot - interval.start(), digit.precision)?;
                sum += value;
            }
            let symbol = code.symbol(sum).ok_or(Error::Damaged)?;
            // Pushing such a symbol back would not use the escape, so it would not undo this pop.
            if model.interval(symbol).is_some() { Err(Error::Damaged) } else { Ok(symbol) }
        })
    }

    /// Removes a symbol, given how far into its slots the state points.
    #[inline(always)]
    fn take(&mut self, frequency: u32, offset: u32, precision: u32) -> Result<(), Error> {
        let mut state = u64::from(frequency) * (self.state >> precision) + u64::from(offset);
        let words = &self.storage.as_ref()[self.top..];
        if F::WORD == 1 {
            let mut bytes = words.iter();
            while state < LOW {
                state = state << 8 | u64::from(*bytes.next().ok_or(Error::Truncated)?);
            }
            self.top += words.len() - bytes.len();
        } else if let Some(&word) = words.first_chunk() {
            let due = state < LOW;
            self.top += select_unpredictable(due, F::WORD, 0);
            state =
                select_unpredictable(due, state << 32 | u64::from(u32::from_le_bytes(word)), state);
        } else if state < F::FIRST_STATE {
            return Err(Error::Truncated);
        }
        // With no word left, the minimal format goes on drawing from the shrinking state. The
        // bounds check above is all that tells that second phase from the first.
        self.state = state;
        Ok(())
    }
}
