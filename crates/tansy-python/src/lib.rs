//! The native half of the Python package. It takes contiguous arrays of exact types, which the
//! Python half prepares, and holds no coding of its own.
#![cfg(feature = "python")]

mod call;
mod coders;
mod compressai;
mod files;
mod frames;
mod integers;
mod latents;
mod models;
mod pages;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        call::Error,
        coders::{RangeDecoder, RangeEncoder, Stack},
        compressai::{CompressaiDecoder, CompressaiEncoder},
        files::{FileReader, FileWriter},
        frames::{Options, compress_bound, compress_into, decompress_into, decompressed_len},
        latents::{LatentDecoder, Tables},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
