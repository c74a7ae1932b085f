//! Adaptive tANS for bytes, in packets that can each be decoded as soon as they arrive.
//!
//! No table is sent. Both sides run the same estimator on the bytes so far, and build a new table
//! when the old one has lost enough bits to pay for it. Bytes that are too rare for a state of
//! their own are sent as an escape, and as themselves at the end of the packet.
//!
//! ```
//! use tansy_adaptive::bytes::{Decoder, Encoder};
//!
//! let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
//! let (mut packet, mut received, mut len) = ([0; 64], [0; 21], 0);
//! for _ in 0..20 {
//!     len = encoder.encode(b"1700000000,21.5,1013\n", &mut packet)?;
//!     decoder.decode(&packet[..len], &mut received)?;
//!     assert_eq!(&received, b"1700000000,21.5,1013\n");
//! }
//! assert!(len <= 9); // The model has carried on from packet to packet.
//! # Ok::<(), tansy_adaptive::Error>(())
//! ```
//!
//! [`Encoder::switching`] makes smaller packets where the statistics jump, as in scans and archives.
//!
//! Packets hold no lengths and no checksum, and must be decoded in order. The `tansy` crate's frame
//! adds all that.

mod code;
mod decode;
mod encode;
mod model;
mod prior;
mod switch;

pub use decode::Decoder;
pub(crate) use decode::read_packet;
pub use encode::Encoder;
pub(crate) use encode::write_packet;
pub use prior::Prior;
pub use tansy_model::byte_estimators as estimators;

/// Every table has `2^PRECISION` states, so a state carries over from one table to the next.
const PRECISION: u32 = 11;
const STATES: usize = 1 << PRECISION;

/// A packet is coded in segments of this many bytes, which bounds the tables held at once.
pub(crate) const SEGMENT_LEN: usize = 32 << 10;
/// From this many bytes on, a segment takes turns among a batch of states. Each costs 11 bits.
const WIDE_FROM: usize = 2048;
/// This many steps fit between one flush or refill and the next.
const BATCH: usize = 4;

/// An output buffer of this size holds any packet of `len` bytes.
pub const fn max_encoded_len(len: usize) -> usize {
    // An escaped byte takes 19 bits at most.
    len.saturating_mul(5).div_ceil(2).saturating_add(2)
}
