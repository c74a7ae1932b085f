//! Four models that take turns, and that each end a batch early when the source has jumped.
//!
//! ```text
//! for each chunk of at most 32 bytes:
//!     model = the one for blanks, sparse data, text or the rest, by the bytes before the chunk
//!     code the chunk with the model's code, and add it to the model's batch
//!     if the batch is full, or its latest chunks cost far more than the code expects:  end the batch
//! ```
//!
//! Scans, archives and tables jump between these kinds of stretch more often than a table can
//! be built. With a model for each, such a jump only picks another table. Other jumps show as dear
//! bytes, and bring a new table within a few chunks.

mod alarm;
mod model;

use alloc::boxed::Box;

use tansy_bits::Backend;

use super::code::Code;
use alarm::{Alarm, Costs};
use model::{MOST_INTERVAL, Model};

/// Chunks end at the multiples of this in a segment.
pub(super) const CHUNK_LEN: usize = 32;

pub(super) const MODELS: usize = 4;
const BLANK: usize = 0;
const SPARSE: usize = 1;
const TEXT: usize = 2;
const OTHER: usize = 3;

/// What both sides of a switching coder work out from the bytes so far.
#[derive(Clone)]
pub(super) struct Switch {
    /// Each starts as a copy of the one in use, when a chunk first needs it.
    models: [Option<Model>; MODELS],
    batches: [Batch; MODELS],
    /// The last 16 bytes, the latest highest.
    recent: u128,
    /// The index of the next chunk's model.
    next: usize,
}

/// A model's unfinished batch. It is counted when it ends, which is quicker than chunk by chunk.
#[derive(Clone)]
struct Batch {
    bytes: [u8; MOST_INTERVAL + CHUNK_LEN],
    len: usize,
    alarm: Alarm,
}

impl Switch {
    // Its copies on the stack then do not add to those of the caller.
    #[inline(never)]
    pub fn new() -> Box<Self> {
        let batches = [const { Batch { bytes: [0; _], len: 0, alarm: Alarm::QUIET } }; MODELS];
        let mut switch =
            Box::new(Self { models: [const { None }; MODELS], batches, recent: 0, next: 0 });
        switch.reset();
        switch
    }

    pub fn reset(&mut self) {
        self.models.iter_mut().for_each(|model| *model = None);
        self.batches.iter_mut().for_each(|batch| (batch.len, batch.alarm) = (0, Alarm::QUIET));
        (self.recent, self.next) = (u128::from_le_bytes([1; 16]), TEXT);
        self.models[TEXT] = Some(Model::new());
    }

    /// Gives `code_chunks` the model whose turn it is, to add chunks for as long as that lasts.
    #[inline(always)]
    pub fn take_turn<T>(
        &mut self,
        backend: Backend,
        code_chunks: impl FnOnce(&mut Turn) -> T,
    ) -> T {
        let index = self.next;
        let model = self.models[index].as_mut().expect("the last turn started this model");
        let batch = &mut self.batches[index];
        let mut turn = Turn {
            model: index,
            next: index,
            code: &model.code,
            version: model.version,
            costs: &model.costs,
            interval: model.interval,
            bytes: &mut batch.bytes,
            len: batch.len,
            alarm: batch.alarm,
            recent: self.recent,
        };
        let result = code_chunks(&mut turn);
        let ends_batch = turn.ends_batch();
        (self.recent, self.next) = (turn.recent, turn.next);
        (batch.alarm, batch.len) = (turn.alarm, turn.len);
        if ends_batch {
            // What came before a jump says nothing about the new source.
            let jump = batch.alarm.jump();
            model.observe(backend, &batch.bytes[jump.unwrap_or(0)..batch.len], jump.is_some());
            (batch.len, batch.alarm) = (0, Alarm::QUIET);
        }
        if self.models[self.next].is_none() {
            self.start(self.next, index);
        }
        result
    }

    #[cold]
    fn start(&mut self, model: usize, copy_of: usize) {
        self.models[model] = self.models[copy_of].clone();
    }

    /// Takes in a packet's or a segment's `data`, and tells `note` where each turn starts.
    #[inline(always)]
    pub fn observe(&mut self, backend: Backend, data: &[u8], mut note: impl FnMut(usize, &Turn)) {
        let mut rest = data;
        while !rest.is_empty() {
            self.take_turn(
                backend,
                #[inline(always)]
                |turn| {
                    note(data.len() - rest.len(), turn);
                    // A whole chunk gets loops of a known length.
                    while let Some((chunk, after)) = rest.split_first_chunk::<CHUNK_LEN>() {
                        rest = after;
                        if !turn.add(chunk) {
                            return;
                        }
                    }
                    if !rest.is_empty() {
                        turn.add(core::mem::take(&mut rest));
                    }
                },
            );
        }
    }
}

/// The index of the model for a chunk that follows the bytes in `recent`, and a chunk of `last`.
#[inline(always)]
fn model_after(last: usize, recent: u128) -> usize {
    const ONES: u64 = u64::MAX / 255;
    const TOPS: u64 = ONES << 7;
    let (earlier, latest) = (recent as u64, (recent >> 64) as u64);
    // Adding 127 to a byte's low 7 bits carries into its top bit unless they are all 0.
    let flag_nonzero = |bytes: u64| ((((bytes & !TOPS) + !TOPS) | bytes) & TOPS) >> 7;
    // The product's top byte is the sum of all eight.
    let nonzero = (flag_nonzero(earlier) + flag_nonzero(latest)).wrapping_mul(ONES) >> 56;
    // It is harder to become sparse than to stay so, or data near the line would flip at every chunk.
    let most_nonzero = if last == SPARSE { 8 } else { 4 };
    if latest == latest.rotate_left(8) {
        BLANK
    } else if nonzero <= most_nonzero {
        SPARSE
    } else if (earlier | latest) & TOPS == 0 {
        TEXT
    } else {
        OTHER
    }
}

/// Chunks in a row under one code. That it goes on is a branch, which the CPU predicts, so the
/// decoder need not wait for one chunk's last bytes to know the next one's table.
pub(super) struct Turn<'a> {
    pub model: usize,
    pub code: &'a Code,
    pub version: u64,
    costs: &'a Costs,
    interval: usize,
    /// Room for the batch, of which `len` bytes have come.
    bytes: &'a mut [u8; MOST_INTERVAL + CHUNK_LEN],
    len: usize,
    alarm: Alarm,
    recent: u128,
    next: usize,
}

impl Turn<'_> {
    /// Takes in the next chunk, and returns whether the turn goes on.
    #[inline(always)]
    pub fn add(&mut self, chunk: &[u8]) -> bool {
        self.bytes[self.len..][..chunk.len()].copy_from_slice(chunk);
        self.len += chunk.len();
        self.alarm.add(self.costs, chunk, self.len);
        self.recent = match chunk.last_chunk() {
            Some(&last) => u128::from_le_bytes(last),
            None => chunk.iter().fold(self.recent, |all, &byte| all >> 8 | u128::from(byte) << 120),
        };
        self.next = model_after(self.model, self.recent);
        !self.ends_batch() && self.next == self.model
    }

    #[inline(always)]
    fn ends_batch(&self) -> bool {
        self.len >= self.interval || self.alarm.jump().is_some()
    }
}
