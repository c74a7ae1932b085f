//! pcodec (Martin Loncaric) at its default level, behind functions that are not generic.
//!
//! pcodec is fast only with compiler flags, and generic code takes the flags of the crate that
//! calls it. `cargo xtask bench` gives them to this crate and to pcodec, and not to Tansy.
#![cfg(feature = "peers")]

use anyhow::{Result, anyhow, bail, ensure};
use bytemuck::Pod;
use pco::{ChunkConfig, data_types::Number, standalone};

/// pcodec for one type of number.
#[derive(Debug)]
pub struct Pco {
    /// Compresses the numbers in the first slice into the second, and returns the length.
    pub encode: fn(&[u8], &mut [u8]) -> Result<usize>,
    /// Fills the second slice from the first.
    pub decode: fn(&[u8], &mut [u8]) -> Result<()>,
}

impl Pco {
    /// Takes Tansy's name for the type. Fails on a build that would be unfairly slow.
    #[inline(never)]
    pub fn new(number: &str) -> Result<Self> {
        #[cfg(target_arch = "x86_64")]
        ensure!(
            cfg!(target_feature = "avx2") || !std::arch::is_x86_feature_detected!("avx2"),
            "pcodec was not built for this CPU: run `cargo xtask bench --peers`"
        );
        Ok(match number {
            "u8" => Self::of::<u8>(),
            // pcodec has no bfloat16.
            "u16" | "bf16" => Self::of::<u16>(),
            "u32" => Self::of::<u32>(),
            "u64" => Self::of::<u64>(),
            "i8" => Self::of::<i8>(),
            "i16" => Self::of::<i16>(),
            "i32" => Self::of::<i32>(),
            "i64" => Self::of::<i64>(),
            "f16" => Self::of::<half::f16>(),
            "f32" => Self::of::<f32>(),
            "f64" => Self::of::<f64>(),
            _ => bail!("pcodec has no type {number}"),
        })
    }

    fn of<T: Number + Pod>() -> Self {
        Self { encode: encode::<T>, decode: decode::<T> }
    }
}

fn encode<T: Number + Pod>(bytes: &[u8], out: &mut [u8]) -> Result<usize> {
    let numbers = bytemuck::try_cast_slice::<_, T>(bytes).map_err(|error| anyhow!("{error}"))?;
    let (config, room) = (ChunkConfig::default().with_enable_8_bit(true), out.len());
    Ok(room - standalone::simple_compress_into(numbers, &config, out)?.len())
}

fn decode<T: Number + Pod>(packed: &[u8], out: &mut [u8]) -> Result<()> {
    let numbers = bytemuck::try_cast_slice_mut::<_, T>(out).map_err(|error| anyhow!("{error}"))?;
    let progress = standalone::simple_decompress_into(packed, numbers)?;
    ensure!(progress.n_processed == numbers.len(), "pcodec gave too few numbers");
    Ok(())
}
