//! The decoder reads forwards, and learns each byte as it finds it.

use core::{fmt, hint::select_unpredictable, ops::Range};

use tansy_bits::Backend;

use super::{
    FULL_STATE_LEN, LOW, PRECISION, SEGMENT_LEN, WORD_LEN, first_state,
    model::{Coder, Model},
    table::{Interval, Table},
};
use crate::Error;

/// The receiving side. It holds about 1.4 KiB for each context that has occurred.
#[derive(Clone)]
pub struct Decoder(Model);

impl Decoder {
    /// The counterpart of [`Encoder::new`](super::Encoder::new).
    pub fn new() -> Self {
        Self(Model::new())
    }

    /// Forces a back end. Each reads every packet.
    #[must_use]
    pub fn backend(mut self, backend: Backend) -> Self {
        self.0.backend = backend;
        self
    }

    /// Follows [`Encoder::reset`](super::Encoder::reset). It is also the only way on after an error.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// Takes in the next packet's `data` where that was sent uncoded.
    pub fn learn(&mut self, data: &[u8]) {
        self.0.learn(data);
    }

    /// Decodes the next `packet` into `out`, which must be as long as its data was.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`] if the packet does not end where and how it
    /// should. That is no checksum: a damaged or truncated packet can decode to other bytes.
    pub fn decode(&mut self, mut packet: &[u8], out: &mut [u8]) -> Result<(), Error> {
        let mut segments = out.chunks_mut(SEGMENT_LEN);
        while let Some(segment) = segments.next() {
            let is_last = segments.len() == 0;
            let state_len = match packet.len() {
                _ if !is_last => FULL_STATE_LEN,
                len @ ..WORD_LEN => len.max(1),
                len => WORD_LEN + len % WORD_LEN,
            };
            let head = packet.split_off(..state_len).ok_or(Error::Truncated)?;
            let state = head.iter().rev().fold(0, |state, &byte| state << 8 | u64::from(byte));
            let backend = self.0.backend;
            let (end_state, words) = backend.run(
                #[inline(always)]
                || {
                    let mut reader =
                        Reader { backend, state, words: packet.as_chunks().0, read: 0, segment };
                    self.0.walk(reader.segment.len(), &mut reader);
                    (reader.state, reader.read)
                },
            );
            if end_state != first_state(is_last) || is_last && head.ends_with(&[0]) {
                return Err(Error::Damaged);
            }
            packet = &packet[words * WORD_LEN..];
        }
        if packet.is_empty() { Ok(()) } else { Err(Error::Damaged) }
    }
}

/// The rANS steps that fill one segment.
struct Reader<'a> {
    backend: Backend,
    state: u64,
    words: &'a [[u8; WORD_LEN]],
    /// How many of `words` have been read.
    read: usize,
    segment: &'a mut [u8],
}

impl Reader<'_> {
    /// `interval` holds the state's slot.
    #[inline(always)]
    fn pop(&mut self, interval: Interval) {
        self.state = (self.state >> PRECISION) * u64::from(interval.frequency)
            + u64::from(self.state as u16 - interval.start);
    }

    /// The state with the next word appended, if there is one.
    #[inline(always)]
    fn refilled(&self) -> Option<u64> {
        Some(self.state << 32 | u64::from(u32::from_le_bytes(*self.words.get(self.read)?)))
    }
}

impl Coder for Reader<'_> {
    #[inline(always)]
    fn byte(&mut self, at: usize, table: &mut Table) -> u8 {
        let (byte, interval) = table.find(self.backend, self.state as u16);
        self.pop(interval);
        if let Some(refilled) = self.refilled() {
            let is_low = self.state < LOW;
            self.state = select_unpredictable(is_low, refilled, self.state);
            self.read += usize::from(is_low);
        }
        self.segment[at] = byte;
        byte
    }

    #[inline(always)]
    fn run(&mut self, range: Range<usize>, byte: u8, interval: Interval) -> usize {
        let mut at = range.start;
        while at < range.end && interval.holds(self.state as u16) {
            self.pop(interval);
            // A likely byte seldom needs a word, so a branch is quicker here than a select.
            if self.state < LOW
                && let Some(refilled) = self.refilled()
            {
                core::hint::cold_path();
                (self.state, self.read) = (refilled, self.read + 1);
            }
            self.segment[at] = byte;
            at += 1;
        }
        at - range.start
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("backend", &self.0.backend).finish_non_exhaustive()
    }
}
