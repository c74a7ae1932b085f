//! Decompression of input that arrives in parts.

use crate::buffer::Buffer;
use crate::frame::{Cursor, Opening, Stop};
use crate::search_budget::{Attempt, SearchBudget};
use crate::{Decompressor, Error};

/// Decodes a stream as it arrives, in parts of any size, with no I/O of its own.
///
/// It can also join a live stream late, or carry on after a lost packet, at the sender's next
/// reset point: see [`rejoin`](Self::rejoin).
///
/// ```
/// let frame = tansy::compress(b"one piece");
/// let mut receiver = tansy::Receiver::new();
///
/// receiver.push(&frame[..5]);
/// assert_eq!(receiver.next_block()?, None); // It needs more.
/// receiver.push(&frame[5..]);
/// assert_eq!(receiver.next_block()?, Some(&b"one piece"[..]));
/// receiver.finish()?;
/// # Ok::<(), tansy::Error>(())
/// ```
#[derive(Debug)]
pub struct Receiver {
    decompressor: Decompressor,
    cursor: Cursor,
    input: Buffer,
    decoded: Buffer,
    failure: Option<Error>,
    budget: SearchBudget,
}

impl Receiver {
    /// A receiver for a stream from its start, with no limit on its output.
    pub fn new() -> Self {
        Self::with_decompressor(Decompressor::new())
    }

    /// A receiver with the starting model, back end and output limit of `decompressor`.
    pub fn with_decompressor(decompressor: Decompressor) -> Self {
        let cursor = Cursor::new(decompressor.limit());
        Self {
            decompressor,
            cursor,
            input: Buffer::default(),
            decoded: Buffer::default(),
            failure: None,
            budget: SearchBudget::default(),
        }
    }

    /// Adds the next part of the stream. It is held until [`next_block`](Self::next_block) uses it.
    pub fn push(&mut self, piece: &[u8]) {
        self.input.room(piece.len()).copy_from_slice(piece);
        self.input.commit(piece.len());
    }

    /// The bytes of the next block, once all of it has arrived and passed its check. `None` means
    /// that more input is needed. Each flush of the sender ends a block.
    ///
    /// # Errors
    /// If the stream is damaged, or a packet was lost or repeated. Every later call repeats the
    /// error, until [`rejoin`](Self::rejoin).
    pub fn next_block(&mut self) -> Result<Option<&[u8]>, Error> {
        loop {
            if let Some(error) = &self.failure {
                return Err(error.clone());
            }
            if self.cursor.is_joining() {
                let held = self.input.held();
                self.skip(
                    (0..held.len()).find(|&i| Opening::may_start(&held[i..])).unwrap_or(held.len()),
                );
            }
            match self.decode_one() {
                Ok(Some(0)) => {}
                Ok(len) => return Ok(len.map(|len| &*self.decoded.room(len))),
                // While searching, bytes that only look like a reset point are passed over.
                Err(error) if self.cursor.is_joining() && !error.is_refusal() => self.skip(1),
                Err(error) => self.failure = Some(error),
            }
        }
    }

    /// Decodes a block into the room of `decoded`, and moves past it only if it is good. A length
    /// of 0 means that there was progress, and nothing to hand on.
    fn decode_one(&mut self) -> Result<Option<usize>, Error> {
        let mut cursor = self.cursor;
        let (span, stop) = cursor.next_span(self.input.held(), 0);
        if span.bytes.is_empty() {
            return if let Some(Stop::Invalid(error)) = stop { Err(error) } else { Ok(None) };
        }
        let (used, len) = (span.bytes.len(), span.decoded_len as usize);
        let mut attempt = None;
        if self.cursor.is_joining() {
            attempt =
                span.blocks().find_map(|block| Attempt::new(self.cursor.offset(), used, &block));
            if attempt.is_none_or(|attempt| !self.budget.allows(attempt)) {
                self.skip(1);
                return Ok(Some(0));
            }
        }
        if let Err(failure) = self.decompressor.decode(span, self.decoded.room(len)) {
            attempt.into_iter().for_each(|attempt| self.budget.charge(attempt));
            return Err(failure.error);
        }
        self.cursor = cursor;
        self.input.consume(used);
        Ok(Some(len))
    }

    fn skip(&mut self, len: usize) {
        self.input.consume(len);
        self.cursor.skip(len);
    }

    /// Gives up on the stream as far as the next reset point or frame, and clears any error. Call
    /// it first to join a stream that is under way, or after an error to carry on.
    ///
    /// The sender makes reset points with `Writer::reset`.
    ///
    /// Bytes can look like a reset point and be none, which only decoding their block shows. The
    /// work lost in that way is kept in proportion to the input: once 256 MiB have been decoded in
    /// vain, the search may pass over a block, other than a run, that claims more than 256 times
    /// its own length, or that lies inside a false one.
    pub fn rejoin(&mut self) {
        if self.failure.take().is_some() && self.cursor.is_joining() {
            self.skip(1);
        }
        self.cursor.join();
    }

    /// Checks, once [`next_block`](Self::next_block) has given `None`, that the stream is whole.
    ///
    /// # Errors
    /// [`Error::Truncated`] if it stopped inside a frame, or the error that stopped decoding.
    pub fn finish(self) -> Result<(), Error> {
        self.failure.map_or_else(|| self.cursor.finish(self.input.held.len()), Err)
    }
}

impl Default for Receiver {
    fn default() -> Self {
        Self::new()
    }
}
