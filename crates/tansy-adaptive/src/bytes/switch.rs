//! Two models that take turns, and that each end a batch early when the source has jumped.
//!
//! ```text
//! for each chunk of at most 32 bytes:
//!     model = the second if the 8 bytes before the chunk are equal, and otherwise the first
//!     code the chunk with the model's code, and add it to the model's batch
//!     if the batch is full, or far more of it was escaped than the code expects:  end the batch
//! ```
//!
//! Scans, archives and tables jump between blank and busy stretches more often than a table can be
//! built. With a model for each, such a jump only picks the other table. A jump to bytes that
//! neither model knows shows as escapes, and brings a new table within a chunk or two.

use tansy_bits::Backend;
use tansy_model::byte_estimators::ByteEstimator;

use super::{
    code::Code,
    model::{Ending, MOST_INTERVAL, Model},
};

/// Chunks end at the multiples of this in a segment, and where a batch is full.
pub(super) const CHUNK_LEN: usize = 32;
/// One byte in this many is tested for an escape. Testing all would slow the encoder.
const SAMPLE_STEP: usize = 4;
/// A batch ends early with this many sampled escapes beyond twice the expected number.
const SPARE_ESCAPES: usize = 4;

/// What a switching coder holds beside its first model.
#[derive(Clone)]
pub(super) struct Switch<E> {
    /// It starts as a copy of the first, when a chunk first needs it.
    second: Model<E>,
    has_second: bool,
    batches: [Batch; 2],
    /// The last 8 bytes, the latest lowest.
    recent: u64,
}

/// A model's unfinished batch. It is counted when it ends, which is quicker than chunk by chunk.
#[derive(Clone)]
struct Batch {
    bytes: [u8; MOST_INTERVAL as usize],
    len: usize,
    sampled_escapes: usize,
}

impl<E: ByteEstimator + Clone> Switch<E> {
    pub fn new(first: &Model<E>) -> Self {
        let empty = Batch { bytes: [0; _], len: 0, sampled_escapes: 0 };
        let batches = [empty.clone(), empty];
        Self { second: first.clone(), has_second: false, batches, recent: 1 }
    }

    /// Gives `code_chunks` the model whose turn it is, to add chunks for as long as that lasts.
    #[inline(always)]
    pub fn take_turn<T>(
        &mut self,
        backend: Backend,
        first: &mut Model<E>,
        code_chunks: impl FnOnce(&mut Turn) -> T,
    ) -> T {
        let index = model_after(self.recent);
        let model = if index == 0 { &mut *first } else { &mut self.second };
        let ((code, version), batch) = (model.code(), &mut self.batches[index]);
        let mut turn = Turn {
            model: index,
            code,
            version,
            bytes: &mut batch.bytes[..model.left()],
            len: batch.len,
            sampled_escapes: batch.sampled_escapes,
            most_escapes: SPARE_ESCAPES + code.expected_escapes(2 * model.left() / SAMPLE_STEP),
            recent: self.recent,
        };
        let result = code_chunks(&mut turn);
        let ending = turn.ending();
        (self.recent, batch.sampled_escapes, batch.len) =
            (turn.recent, turn.sampled_escapes, turn.len);
        if let Some(ending) = ending {
            model.observe_batch(backend, &batch.bytes[..batch.len], ending);
            (batch.len, batch.sampled_escapes) = (0, 0);
        }
        if !self.has_second && model_after(self.recent) == 1 {
            self.start_second(first);
        }
        result
    }

    #[cold]
    fn start_second(&mut self, first: &Model<E>) {
        self.second.clone_from(first);
        self.has_second = true;
    }

    /// Takes in a packet's or a segment's `data`, and tells `note` where each turn starts.
    #[inline(always)]
    pub fn observe(
        &mut self,
        backend: Backend,
        first: &mut Model<E>,
        data: &[u8],
        mut note: impl FnMut(usize, &Turn),
    ) {
        let mut start = 0;
        while start < data.len() {
            self.take_turn(
                backend,
                first,
                #[inline(always)]
                |turn| {
                    note(start, turn);
                    let mut goes_on = true;
                    while goes_on && start < data.len() {
                        let chunk = &data[start..turn.chunk_end(start, data.len())];
                        start += chunk.len();
                        // A whole chunk gets loops of a known length.
                        goes_on = match <&[u8; CHUNK_LEN]>::try_from(chunk) {
                            Ok(whole) => turn.add(whole, true),
                            Err(_) => turn.add(chunk, true),
                        };
                    }
                },
            );
        }
    }
}

/// The index of the model for a chunk that follows the bytes in `recent`.
#[inline(always)]
fn model_after(recent: u64) -> usize {
    usize::from(recent == recent.rotate_left(8))
}

/// Chunks in a row under one code. That it goes on is a branch, which the CPU predicts, so the
/// decoder need not wait for one chunk's last bytes to know the next one's table.
pub(super) struct Turn<'a> {
    pub model: usize,
    pub code: &'a Code,
    pub version: u64,
    /// Room for the full batch, of which `len` bytes have come.
    bytes: &'a mut [u8],
    len: usize,
    sampled_escapes: usize,
    most_escapes: usize,
    recent: u64,
}

impl Turn<'_> {
    /// The bytes that the batch has room for.
    #[inline(always)]
    pub fn left(&self) -> usize {
        self.bytes.len() - self.len
    }

    /// The end of the chunk at `start`, in a segment of `len` bytes.
    #[inline(always)]
    pub fn chunk_end(&self, start: usize, len: usize) -> usize {
        len.min(start + self.left().min(CHUNK_LEN - start % CHUNK_LEN))
    }

    /// Takes in the next chunk, and returns whether the turn goes on.
    #[inline(always)]
    pub fn add(&mut self, chunk: &[u8], may_have_escapes: bool) -> bool {
        self.bytes[self.len..][..chunk.len()].copy_from_slice(chunk);
        self.len += chunk.len();
        if may_have_escapes {
            let samples = chunk.chunks(SAMPLE_STEP).map(|group| group[0]);
            self.sampled_escapes += samples.filter(|&byte| self.code.is_escaped(byte)).count();
        }
        self.recent = match chunk.last_chunk() {
            Some(&last) => u64::from_be_bytes(last),
            None => chunk.iter().fold(self.recent, |recent, &byte| recent << 8 | u64::from(byte)),
        };
        self.ending().is_none() && model_after(self.recent) == self.model
    }

    #[inline(always)]
    fn ending(&self) -> Option<Ending> {
        if self.sampled_escapes >= self.most_escapes && self.len >= CHUNK_LEN {
            Some(Ending::Jump)
        } else {
            (self.len == self.bytes.len()).then_some(Ending::Full)
        }
    }
}
