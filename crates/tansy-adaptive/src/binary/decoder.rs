//! The decoder. It reads a step's bits only when the next bit is asked for, because the last step
//! of a segment has none.

use super::{
    BankChoice, DefaultStates, Flushes, Settings, context,
    estimators::{BitEstimator, Decay},
    rarely, restore,
    settings::Layout,
    window::Window,
};
use crate::{Error, bank::DecodeCell};

/// Decodes one bit at a time, from input in parts of any size. The [module](super) has an example.
#[derive(Debug)]
pub struct Decoder<'a, E = Decay, B = DefaultStates> {
    contexts: &'a mut [E],
    cursor: Cursor<B>,
}

impl<'a, E: BitEstimator, B: BankChoice> Decoder<'a, E, B> {
    /// Starts a stream, with the settings and contexts that the encoder started from.
    ///
    /// # Errors
    /// If the segment length is out of range.
    #[inline]
    pub fn new(settings: Settings<B>, contexts: &'a mut [E]) -> Result<Self, Error> {
        Ok(Self { contexts, cursor: Cursor::new(settings)? })
    }

    /// Decodes a bit under the context with this index, and moves `input` past the bytes it takes.
    /// It may take up to 7 bytes ahead, which it keeps.
    ///
    /// # Errors
    /// [`Error::NeedsInput`] once `input` is used up: nothing is lost, so call again with the next
    /// chunk. Also if there is no such context, or a segment does not begin or end as it must.
    #[inline(always)]
    pub fn decode(&mut self, index: usize, input: &mut &[u8]) -> Result<bool, Error> {
        let estimator = context(self.contexts, index)?;
        if self.cursor.left == 0 || self.cursor.window.is_low() {
            rarely();
            if self.cursor.left == 0 || !self.cursor.refill_at_once(input) {
                // Lending out copies lets the caller's loop keep the cursor and input in registers.
                let (mut copy, mut rest) = (self.cursor, *input);
                let ready = copy.prepare(&mut rest);
                (self.cursor, *input) = (copy, rest);
                ready?;
            }
        }
        let probability = estimator.probability_of_one();
        let bit = self.cursor.step(probability);
        // Where a bit is nearly certain, a branch lets the processor start on the next one before
        // the table has answered. Elsewhere it would guess wrong too often, so there is none.
        if probability < NEARLY_CERTAIN {
            if !bit {
                estimator.update(false);
                return Ok(false);
            }
            rarely();
        } else if probability > !NEARLY_CERTAIN {
            if bit {
                estimator.update(true);
                return Ok(true);
            }
            rarely();
        }
        estimator.update(bit);
        Ok(bit)
    }

    /// Marks a place where the encoder flushed, and checks the segment that ends there. Only
    /// [`Flushes::Agreed`] needs this call.
    ///
    /// # Errors
    /// If the segment does not end here.
    #[inline]
    pub fn flush(&mut self) -> Result<(), Error> {
        let mut copy = self.cursor;
        copy.close()?;
        self.cursor = copy;
        Ok(())
    }

    /// Checks that the stream ends here. `rest` is what is left of the input.
    ///
    /// # Errors
    /// If the segment does not end here, or anything but padding follows.
    #[inline]
    pub fn finish(&mut self, rest: &[u8]) -> Result<(), Error> {
        self.flush()?;
        let (window, left) = (self.cursor.window, self.cursor.window.len());
        let clean = left < 8 && window.peek(left) == Ok(0);
        if clean && rest.is_empty() { Ok(()) } else { Err(Error::Damaged) }
    }

    /// The contexts as they stand, to [save](super::save_contexts).
    pub fn contexts(&self) -> &[E] {
        self.contexts
    }

    /// Starts a new stream from the contexts `start`, also after an error. Input that was taken
    /// ahead is dropped, so give the new stream from its first byte.
    ///
    /// # Errors
    /// If `start` has another number of contexts.
    pub fn reset(&mut self, start: &[E]) -> Result<(), Error>
    where
        E: Clone,
    {
        restore(self.contexts, start)?;
        self.cursor =
            Cursor::new(Settings { states: self.cursor.states, layout: self.cursor.layout })?;
        Ok(())
    }
}

/// A probability of the other bit below this, in 65536ths, makes a bit worth guessing.
const NEARLY_CERTAIN: u16 = 1 << 13;

/// A place in the stream.
#[derive(Clone, Copy, Debug)]
struct Cursor<B> {
    window: Window,
    /// The last step, whose bits have not been read. The window holds its reduced state.
    cell: DecodeCell,
    /// The open segment's greatest length, or 0 if none is open, and how much of that is left.
    len: u32,
    left: u32,
    /// The bits taken from the input since the open segment began.
    taken: u32,
    states: B,
    layout: Layout,
}

impl<B: BankChoice> Cursor<B> {
    #[inline]
    fn new(settings: Settings<B>) -> Result<Self, Error> {
        let (states, layout, cell) = (settings.start()?, settings.layout, DecodeCell::new(1, 1));
        Ok(Self { window: Window::EMPTY, cell, len: 0, left: 0, taken: 0, states, layout })
    }

    /// The window with the next state in it, and how many bits that took.
    #[inline(always)]
    fn next_state(&self) -> (Window, u32) {
        let (states, count) = (self.states.bank().states(), self.cell.bit_count());
        let window = self.window.read(count);
        if !states.is_power_of_two() && u32::from(window.state()) < states {
            (window.read(1), count + 1)
        } else {
            (window, count)
        }
    }

    #[inline(always)]
    fn step(&mut self, probability: u16) -> bool {
        let bank = self.states.bank();
        let window = self.next_state().0;
        self.cell = bank.decode_cell(bank.table_for(probability), window.state().into());
        self.window = window.with_state(self.cell.reduced);
        self.left -= 1;
        self.cell.bit()
    }

    /// Makes sure that a segment is open, and that the window holds the next step's bits.
    #[cold]
    #[inline(never)]
    fn prepare(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        self.refill(input);
        if self.left == 0 {
            self.close()?;
            self.open()?;
            self.refill(input);
        }
        if self.next_state().1 > self.window.len() { Err(Error::NeedsInput) } else { Ok(()) }
    }

    /// Fills a low window with one load, and says whether the input was long enough for that.
    #[inline(always)]
    fn refill_at_once(&mut self, input: &mut &[u8]) -> bool {
        let Some(&bytes) = input.first_chunk() else { return false };
        self.window.append(u64::from_be_bytes(bytes), Window::REFILL);
        self.taken += 8 * Window::REFILL as u32;
        *input = &input[Window::REFILL..];
        true
    }

    #[inline]
    fn refill(&mut self, input: &mut &[u8]) {
        while let (true, [byte, rest @ ..]) = (self.window.has_room(), *input) {
            self.window.append(u64::from(*byte) << 56, 1);
            self.taken += 8;
            *input = rest;
        }
    }

    fn open(&mut self) -> Result<(), Error> {
        let full = self.layout.segment_len as u32;
        let (len, width) = match self.layout.flushes {
            Flushes::Agreed => (full, 0),
            Flushes::OnDemand if self.window.peek(1)? == 1 => (full, 1),
            Flushes::OnDemand => {
                let width = 1 + self.layout.length_bits();
                let len = Some(self.window.peek(width)?).filter(|len| (1..full).contains(len));
                (len.ok_or(Error::Damaged)?, width)
            }
        };
        self.taken = self.window.len();
        self.window.skip(width);
        (self.len, self.left) = (len, len);
        // The first state is read as any other: by shifting bits in behind a 1.
        self.window = self.window.with_state(1);
        self.cell = DecodeCell::new(1, self.states.bank().states() as usize);
        Ok(())
    }

    fn close(&mut self) -> Result<(), Error> {
        if self.left == self.len {
            return Ok(());
        }
        let padding = if self.layout.padded { self.window.len() % 8 } else { 0 };
        let early = self.left > 0 && self.layout.flushes == Flushes::OnDemand;
        if early || !self.cell.is_lowest() || self.window.peek(padding)? != 0 {
            return Err(Error::Damaged);
        }
        self.states = self.states.after(self.len - self.left, self.taken - self.window.len());
        self.window.skip(padding);
        (self.len, self.left) = (0, 0);
        Ok(())
    }
}
