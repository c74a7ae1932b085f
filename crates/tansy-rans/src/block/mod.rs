//! The block coder: bytes under fixed tables, on up to 256 interleaved lanes.
//!
//! rANS keeps everything coded so far in one number, the *state*. A symbol owns `frequency` of the
//! 4096 *slots*, from `start` on. Encoding it makes the state larger by about `4096 / frequency`,
//! and leaves one of the symbol's slots in the lowest 12 bits, where the decoder finds it:
//!
//! ```text
//! encode   state = state / frequency * 4096 + start + state % frequency
//! decode   slot  = state % 4096, which names the symbol
//!          state = state / 4096 * frequency + slot - start
//! ```
//!
//! A 16-bit word moves between the state and the stream whenever that keeps the state in
//! `2^12..2^28`. Decoding undoes encoding, so the encoder starts at the last byte and writes
//! backwards; the functions here do that for the caller.
//!
//! Each step waits for the one before, so speed comes from *lanes*: independent states that take
//! the bytes in turn and share one stream. The range of the state is chosen for them. Its slot and
//! its quotient each fit in 16 bits, so one AVX-512 instruction serves 32 lanes. That costs about
//! 0.002 bits a byte.
//!
//! The coded bytes hold neither the table nor the message's length. The caller keeps both.

#[cfg(feature = "alloc")]
mod contexts;
mod kernel;
mod lanes;
mod segments;
mod table;

#[cfg(feature = "alloc")]
pub use contexts::{ContextDecoder, ContextEncoder, TableIndex};
pub use lanes::max_encoded_len;
pub use segments::{SEGMENT_STEP, decode_segments, encode_segments};
pub use table::Table;

/// The highest precision of a table, in bits. Coarser tables are scaled up to it.
pub const MAX_PRECISION: u32 = PRECISION;

/// The precision of every step.
const PRECISION: u32 = 12;
const SLOTS: usize = 1 << PRECISION;
const WORD_BITS: u32 = 16;
/// The least state. The greatest is just under `LOW << WORD_BITS`.
const LOW: u32 = 1 << PRECISION;
const MAX_LANES: usize = 256;
