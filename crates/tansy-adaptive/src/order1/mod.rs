//! Adaptive coding of bytes in which the previous byte chooses the model: for text and logs.
//!
//! Packets work as in [`bytes`](crate::bytes). Each context blends its own counts with those of
//! the whole stream, and trusts its own as far as they differ by more than chance. A tANS table for
//! each context would be too slow to rebuild, so the step is that of rANS.
//!
//! ```
//! use tansy_adaptive::order1::{Decoder, Encoder};
//!
//! let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
//! let (mut packet, mut received, mut len) = ([0; 64], [0; 24], 0);
//! for _ in 0..20 {
//!     len = encoder.encode(b"GET /index.html 200 512\n", &mut packet)?;
//!     decoder.decode(&packet[..len], &mut received)?;
//!     assert_eq!(&received, b"GET /index.html 200 512\n");
//! }
//! assert!(len <= 5);
//! # Ok::<(), tansy_adaptive::Error>(())
//! ```

cfg_if! {
    if #[x86] {
        mod avx2;
    }
}
mod decode;
mod encode;
mod model;
mod table;

use tansy_bits::cfg_if;

pub use decode::Decoder;
pub use encode::Encoder;

/// The frequencies of a context sum to `2^PRECISION`.
const PRECISION: u32 = 16;
/// A packet is coded in segments of this many bytes, which bounds the intervals held at once.
const SEGMENT_LEN: usize = 32 << 10;

/// Once a word has been written the state stays in `LOW..LOW << 32`. So it takes 4 to 7 bytes, and
/// the length of a packet's last segment, modulo that of a word, tells how many.
const LOW: u64 = 1 << 24;
const WORD_LEN: usize = 4;
const FULL_STATE_LEN: usize = 7;

/// The state that a segment's encoder starts from. The last one starts small, for a cheap flush:
/// its decoder can tell that no words are left, since the packet ends.
const fn first_state(is_last: bool) -> u64 {
    if is_last { 1 } else { LOW }
}

/// An output buffer of this size holds any packet of `len` bytes.
pub const fn max_encoded_len(len: usize) -> usize {
    // A byte takes 16 bits at most, and rounding and the states add well under 1 in 64.
    len.saturating_mul(2).saturating_add(len / 64).saturating_add(8)
}
