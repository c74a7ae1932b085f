//! One lane: the rANS step at 16 bits of precision, and the code for an escaped symbol.
//!
//! ```text
//! encode   if state >= frequency * 2^16: write its low 16 bits, and drop them
//!          state = state / frequency * 2^16 + start + state % frequency
//! decode   slot = state % 2^16, which names the symbol
//!          state = state / 2^16 * frequency + slot - start
//!          if state < 2^16: shift the next word in
//! ```

use alloc::vec::Vec;

use super::error::Error;
use super::tables::{Interval, PRECISION, SLOTS, Table};

/// The least state, and the first. The greatest is just under 2^32.
pub(super) const LOW: u32 = SLOTS;
pub(super) const WORD_BITS: u32 = 16;

/// An escape's distance starts with its number of bits. `LONG` says that more of that number follows.
const SHORT_LEN_BITS: u32 = 4;
const LONG_LEN_BITS: u32 = 5;
const LONG: u32 = (1 << SHORT_LEN_BITS) - 1;

/// The state after `interval`, and the word that it writes first, if any.
#[inline(always)]
pub(super) fn encode(state: u32, interval: Interval) -> (u32, Option<u16>) {
    let (is_full, frequency) = (state >> WORD_BITS >= interval.frequency(), interval.frequency());
    let kept = if is_full { state >> WORD_BITS } else { state };
    (
        ((kept / frequency) << PRECISION) + interval.start() + kept % frequency,
        is_full.then_some(state as u16),
    )
}

/// The state after `interval`, before any word is read.
#[inline(always)]
pub(super) fn decode(state: u32, interval: Interval) -> u32 {
    (state >> PRECISION) * interval.frequency() + state % SLOTS - interval.start()
}

/// An encoder works from the last symbol to the first, so its words stand last to first.
#[derive(Debug)]
pub(super) struct LaneWriter {
    pub(super) state: u32,
    pub(super) words: Vec<u16>,
}

impl LaneWriter {
    pub(super) fn new() -> Self {
        Self { state: LOW, words: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, interval: Interval) {
        let word;
        (self.state, word) = encode(self.state, interval);
        self.words.extend(word);
    }

    fn put_bits(&mut self, value: u32, count: u32) {
        if count > 0 {
            self.put(Interval::new((value << (PRECISION - count)) % SLOTS, SLOTS >> count));
        }
    }

    /// Puts how far `symbol` lies outside `table`: odd numbers below it, and even ones above.
    #[cold]
    pub(super) fn put_escaped(&mut self, table: &Table, symbol: i32) {
        let entry = symbol.wrapping_sub(table.offset);
        let distance =
            if entry < 0 { (!entry as u32) << 1 | 1 } else { (entry as u32 - table.symbols) << 1 };
        // The leading one is implied by the length.
        let len = u32::BITS - distance.leading_zeros();
        let rest = len.saturating_sub(1);
        self.put_bits(distance >> WORD_BITS, rest.saturating_sub(WORD_BITS));
        self.put_bits(distance, rest.min(WORD_BITS));
        if len >= LONG {
            self.put_bits(len - LONG, LONG_LEN_BITS);
        }
        self.put_bits(len.min(LONG), SHORT_LEN_BITS);
    }

    /// Appends the lane as a stream of its own: the state, highest byte first and with no leading
    /// zero, and then the words. A lane that has coded nothing is no bytes.
    pub(super) fn write_to(&self, out: &mut Vec<u8>) {
        if self.state != LOW || !self.words.is_empty() {
            out.extend(&self.state.to_be_bytes()[usize::from(self.state >> 24 == 0)..]);
            self.write_words_to(out);
        }
    }

    pub(super) fn write_words_to(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + 2 * self.words.len(), 0);
        let places = out[start..].as_chunks_mut().0.iter_mut();
        places.zip(self.words.iter().rev()).for_each(|(to, word)| *to = word.to_le_bytes());
    }
}

/// A lane that is being read. It holds places in the stream, so that its owner can own that too.
#[derive(Clone, Debug)]
pub(super) struct LaneReader {
    pub(super) state: u32,
    /// The bytes of its unread words.
    pub(super) words: core::ops::Range<usize>,
    /// Words to be read before those, last to first.
    pub(super) put_back: Vec<u16>,
}

impl LaneReader {
    /// Opens what [`LaneWriter::write_to`] wrote at `range` of `stream`.
    pub(super) fn new(stream: &[u8], range: core::ops::Range<usize>) -> Result<Self, Error> {
        let bytes = stream.get(range.clone()).ok_or(Error::Truncated)?;
        // Words take two bytes, so the length tells whether the state takes three or four.
        let (state, len) = match *bytes {
            [] => (LOW, 0),
            [0, ..] => return Err(Error::Damaged),
            [a, b, c, ..] if bytes.len() % 2 == 1 => (u32::from_be_bytes([0, a, b, c]), 3),
            [a, b, c, d, ..] => (u32::from_be_bytes([a, b, c, d]), 4),
            _ => return Err(Error::Truncated),
        };
        Ok(Self { state, words: range.start + len..range.end, put_back: Vec::new() })
    }

    #[inline(always)]
    pub(super) fn slot(&self) -> u32 {
        self.state % SLOTS
    }

    #[inline(always)]
    pub(super) fn word(&mut self, stream: &[u8]) -> Result<u32, Error> {
        if let Some(word) = self.put_back.pop() {
            return Ok(word.into());
        }
        let word =
            stream.get(self.words.clone()).and_then(<[u8]>::first_chunk).ok_or(Error::Truncated)?;
        self.words.start += 2;
        Ok(u16::from_le_bytes(*word).into())
    }

    /// `interval` holds the slot.
    #[inline(always)]
    pub(super) fn take(&mut self, stream: &[u8], interval: Interval) -> Result<(), Error> {
        self.state = decode(self.state, interval);
        if self.state < LOW {
            self.state = self.state << WORD_BITS | self.word(stream)?;
        }
        Ok(())
    }

    fn take_bits(&mut self, stream: &[u8], count: u32) -> Result<u32, Error> {
        let value = self.slot() >> (PRECISION - count);
        if count > 0 {
            self.take(stream, Interval::new(value << (PRECISION - count), SLOTS >> count))?;
        }
        Ok(value)
    }

    pub(super) fn take_escaped(&mut self, stream: &[u8], table: &Table) -> Result<i32, Error> {
        let mut len = self.take_bits(stream, SHORT_LEN_BITS)?;
        if len == LONG {
            len += self.take_bits(stream, LONG_LEN_BITS)?;
        }
        let rest =
            Some(len.saturating_sub(1)).filter(|&rest| rest < u32::BITS).ok_or(Error::Damaged)?;
        let low = self.take_bits(stream, rest.min(WORD_BITS))?;
        let high = self.take_bits(stream, rest.saturating_sub(WORD_BITS))?;
        let distance = u32::from(len > 0) << rest | high << WORD_BITS | low;
        let entry =
            if distance % 2 == 1 { !(distance >> 1) } else { table.symbols + (distance >> 1) };
        Ok(table.offset.wrapping_add_unsigned(entry))
    }

    /// Whether it is back where its encoder started.
    pub(super) fn is_spent(&self) -> bool {
        self.state == LOW && self.words.is_empty() && self.put_back.is_empty()
    }
}
