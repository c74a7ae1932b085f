//! The bodies of the fuzz targets, a module for each.
//!
//! A case reads its settings and a message from the [`Input`], then gets a stream: the fuzzer's own
//! bytes, or the coded message with a few edits. Nothing may panic, the back ends must agree, and a
//! stream that was left intact must give the message back.

pub mod adaptive;
mod arrays;
#[path = "../../tansy-cli/src/bit_text/mod.rs"]
mod bit_text;
mod check;
pub mod compressai;
pub mod frame;
mod input;
pub mod latents;
pub mod rans;
mod seeds;
pub mod symbols;
pub mod tans;
pub mod transforms;

pub use input::Input;
pub use seeds::write_seeds;
