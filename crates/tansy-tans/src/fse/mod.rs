//! Finite State Entropy (Yann Collet) as Zstandard writes it: RFC 8878, section 4.1.
//!
//! Use it to read or write that format; for anything else, [`block`](crate::block) is the coder to
//! take. Nothing here needs an allocator.
//!
//! ```
//! use tansy_tans::fse;
//!
//! let message = b"she sells sea shells on the sea shore";
//! let mut packed = [0; fse::compress_bound(37)];
//! let len = fse::compress(message, 11, &mut packed)?;
//!
//! let mut unpacked = [0; 37];
//! fse::decompress(&packed[..len], &mut unpacked)?;
//! assert_eq!(&unpacked, message);
//! # Ok::<(), tansy_tans::Error>(())
//! ```
//!
//! The stages also stand alone:
//!
//! | Stage | Use |
//! |---|---|
//! | Normalised counts | [`Distribution::normalize`], [`Distribution::new`], or a predefined one |
//! | Header | [`Distribution::write_header`], [`Distribution::read_header`] |
//! | Tables | [`Distribution::spec`] |
//! | Two-state stream | [`encode`], [`decode`] |
//!
//! The RFC also wants two or more symbols in a table, and none beyond the alphabet of the field that
//! it codes. [`Distribution::read_header_strict`] and [`decompress_up_to_strict`] check both.
//!
//! FSE has no checksum, and nearly any bits are a stream of some length. So a flipped bit or a cut
//! can give wrong bytes and no error. Knowing the length catches more.

mod distribution;
mod header;
mod stream;
mod whole;

pub use distribution::Distribution;
pub use stream::{decode, encode};
pub use whole::{compress, compress_bound, decompress, decompress_up_to, decompress_up_to_strict};

/// The lowest accuracy log: a table has at least 32 states.
pub const MIN_ACCURACY_LOG: u32 = 5;
/// The highest accuracy log, as in Zstandard's library. Its frames use at most 9.
pub const MAX_ACCURACY_LOG: u32 = 12;
