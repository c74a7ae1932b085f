//! The frame's layout, as docs/format/frame.md gives it.
//!
//! ```text
//! stream = frame, once or more
//! frame  = magic  descriptor  [model-id]  block  ([reset-point]  block)...    up to a last block
//! block  = tag  decoded-length  [payload-length]  [stride]  payload  [crc]
//!        | short-header  payload  [crc]
//! ```

mod checksum;
mod cursor;
mod header;
mod kind;
mod opening;
mod short;
mod stop;

pub(crate) use checksum::{CRC_LEN, Link, PartialCrc};
#[cfg(feature = "std")]
pub(crate) use cursor::Head;
pub(crate) use cursor::{Block, Cursor, Span};
pub(crate) use header::{BLOCK_LEN, BlockHeader};
pub use kind::BlockKind;
pub(crate) use opening::{Descriptor, ModelId, Opening};
pub(crate) use short::ShortFrame;
pub(crate) use stop::Stop;
