//! How much a stream handles at once.

use crate::frame::BLOCK_LEN;

/// The bytes worth handling at once on one thread: enough to make system calls cheap.
pub(super) const BATCH_LEN: usize = 64 << 10;

/// The decoded bytes that a stream gives its threads at once. It bounds the stream's buffers, and
/// with them the threads that can be busy, however many were asked for.
pub(super) const THREADED_BATCH_LEN: usize = 8 * BLOCK_LEN;
