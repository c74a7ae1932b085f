#![cfg_attr(feature = "alloc", doc = include_str!("../README.md"))]
#![cfg_attr(not(feature = "alloc"), doc = "Tansy's coders. The frame needs the `alloc` feature.")]
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub use tansy_adaptive as adaptive;
pub use tansy_bits as bits;
pub use tansy_bits::{Backend, BackendError, InstructionSet};
pub use tansy_model as model;
pub use tansy_numbers as numbers;
pub use tansy_range as range;
pub use tansy_rans as rans;
pub use tansy_tables as tables;
pub use tansy_tans as tans;

#[cfg(feature = "alloc")]
mod block;
#[cfg(feature = "alloc")]
mod buffer;
#[cfg(feature = "alloc")]
mod choose;
#[cfg(feature = "alloc")]
mod compress;
#[cfg(feature = "alloc")]
mod context;
#[cfg(feature = "alloc")]
mod decompress;
#[cfg(feature = "alloc")]
mod error;
#[cfg(feature = "alloc")]
mod frame;
#[cfg(feature = "alloc")]
mod kinds;
#[cfg(feature = "alloc")]
mod number_type;
#[cfg(feature = "alloc")]
mod options;
#[cfg(feature = "alloc")]
mod receiver;
#[cfg(feature = "alloc")]
mod search_budget;
#[cfg(feature = "alloc")]
mod starting_model;
#[cfg(feature = "alloc")]
mod static_tables;
#[cfg(feature = "std")]
mod stream;
#[cfg(feature = "threads")]
mod threads;
#[cfg(feature = "alloc")]
mod typed;

#[cfg(feature = "std")]
pub use stream::{AutoFinish, BlockTotals, Reader, SeekReader, Summary, Writer, inspect};
#[cfg(feature = "alloc")]
pub use {
    compress::{Compressor, compress, compress_bound},
    context::Context,
    decompress::{Decompressor, FrameLens, decompress, decompressed_len, frame_len},
    error::{Error, ParseContextError, PayloadError},
    frame::BlockKind,
    number_type::{NumberType, Numbers},
    options::{Codec, Options, ParseCodecError},
    receiver::Receiver,
    starting_model::StartingModel,
    typed::{Number, compress_numbers, decompress_numbers},
};
