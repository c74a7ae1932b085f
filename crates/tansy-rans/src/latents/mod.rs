//! The coder for latents: signed symbols, each with the index of its table.
//!
//! This is the shape of a learned image or video codec's work. A hyperprior predicts a scale for
//! each latent, and the scale is rounded to one of some dozens of [`Tables`]. Pick it over the
//! [stack coder](crate::stack) when the models are known beforehand, and over
//! [`ContextEncoder`](crate::block::ContextEncoder) when they need more than 12 bits or an escape.
//!
//! ```
//! use tansy_rans::latents::Tables;
//!
//! let tables = Tables::gaussian(&[0.2, 1.0, 8.0])?;
//! let (symbols, indexes) = ([0, -1, 12, 0, 70_000], [0, 1, 2, 0, 1]);
//! let stream = tables.encode(&symbols, &indexes)?;
//! assert_eq!(tables.decode(&stream, &indexes)?, symbols);
//!
//! // An autoregressive model learns its indexes a few at a time.
//! let (mut decoder, mut first) = (tables.decoder(&stream)?, [0; 2]);
//! decoder.decode(&indexes[..2], &mut first)?;
//! assert_eq!(first, [0, -1]);
//! # Ok::<(), tansy_rans::latents::Error>(())
//! ```
//!
//! The stream holds neither the tables, nor the number of symbols, nor a checksum.

mod build;
mod decode;
mod encode;
mod error;
mod head;
mod indexes;
mod kernel;
mod lane;
mod stored;
mod tables;

pub use decode::Decoder;
pub use error::Error;
pub use tables::Tables;
