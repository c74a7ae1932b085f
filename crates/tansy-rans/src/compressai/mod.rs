//! The stream of CompressAI 1.2.8's rANS coder, byte for byte.
//!
//! Pick it to open what CompressAI has stored, or to write for it. For a new format,
//! [`latents`](crate::latents) does the same job faster: this stream has one state, so each symbol
//! waits for the one before.
//!
//! ```
//! use tansy_rans::compressai::{Decoder, Encoder, Slices};
//!
//! // The symbols -1 to 1 and an escape; then the symbol 0 and an escape, padded.
//! let rows = [[0, 9_000, 56_000, 65_000, 65_536], [0, 65_000, 65_536, 0, 0]];
//! let cdfs = Slices::new(&rows, &[5, 3], &[-1, 0])?;
//!
//! let mut encoder = Encoder::new();
//! encoder.encode(&cdfs, &[1, 0, -700], &[0, 1, 0])?;
//! let stream = encoder.flush();
//!
//! let (mut decoder, mut symbols) = (Decoder::new(stream)?, [0; 3]);
//! decoder.decode(&cdfs, &[0, 1], &mut symbols[..2])?;
//! decoder.decode(&cdfs, &[0], &mut symbols[2..])?;
//! decoder.finish()?;
//! assert_eq!(symbols, [1, 0, -700]);
//! # Ok::<(), tansy_rans::compressai::Error>(())
//! ```
//!
//! Nothing is built from the tables or kept between calls. The coders read the few entries that a
//! symbol needs through [`Cdfs`], and check only those. A CDF that falls somewhere else may go
//! unnoticed, and give wrong symbols.

mod cdfs;
mod decode;
mod encode;
mod table;

pub use crate::latents::Error;
pub use cdfs::{Cdfs, Slices};
pub use decode::Decoder;
pub use encode::Encoder;

/// The bits of a slot.
const PRECISION: u32 = 16;
const TOTAL: u32 = 1 << PRECISION;
const WORD_BITS: u32 = 32;
/// Between steps the state lies in `LOW..HIGH`. The encoder starts at `LOW`.
const LOW: u64 = 1 << 31;
const HIGH: u64 = LOW << WORD_BITS;
const NIBBLE_BITS: u32 = 4;
/// The most nibbles of an escaped symbol. CompressAI's encoder never returns if it needs more.
const MAX_NIBBLES: u32 = 7;
