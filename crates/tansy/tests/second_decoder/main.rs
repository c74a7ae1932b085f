//! A second decoder for the frame, which follows the pages in docs/format/.
//!
//! It has a file for each page, reads bit by bit and shares no code with the library. If the two
//! disagree, either the library or a page is wrong.
#![cfg(feature = "std")]

mod adaptive_bits;
mod adaptive_bytes;
mod adaptive_contexts;
mod adaptive_switch;
mod agreement;
mod frame;
mod input;
mod latents;
mod referee;
#[path = "../seeded/mod.rs"]
mod seeded;
mod static_blocks;
mod transforms;
mod trees;
