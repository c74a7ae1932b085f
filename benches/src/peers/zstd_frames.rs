//! The whole of Zstandard, match finder included, at level 1.

#![allow(unsafe_code, reason = "calls into C")]

use std::ptr::NonNull;

use anyhow::{Context, Result, ensure};
use zstd_sys::{ZSTD_CCtx, ZSTD_DCtx};

use super::zstd::checked;
use crate::{
    coder::{Coder, Messages},
    race::Contender,
};

/// One frame for the whole input, with no checksum.
pub fn level1(input: &[u8]) -> Result<Contender<'_>> {
    // SAFETY: both only allocate.
    let (encoder, decoder) = unsafe { (zstd_sys::ZSTD_createCCtx(), zstd_sys::ZSTD_createDCtx()) };
    let (encoder, decoder) =
        NonNull::new(encoder).zip(NonNull::new(decoder)).context("zstd is out of memory")?;
    Ok(Contender::new("zstd -1", Messages::new(Contexts { encoder, decoder }, input, input.len())))
}

struct Contexts {
    encoder: NonNull<ZSTD_CCtx>,
    decoder: NonNull<ZSTD_DCtx>,
}

impl Coder for Contexts {
    fn bound(&self, len: usize) -> usize {
        // SAFETY: it takes any number.
        unsafe { zstd_sys::ZSTD_compressBound(len) }
    }

    fn encode(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        let (to, from) = (out.as_mut_ptr().cast(), message.as_ptr().cast());
        // SAFETY: the context is live, and both lengths are their slices'.
        checked(unsafe {
            zstd_sys::ZSTD_compressCCtx(
                self.encoder.as_ptr(),
                to,
                out.len(),
                from,
                message.len(),
                1,
            )
        })
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        let (to, from) = (out.as_mut_ptr().cast(), packed.as_ptr().cast());
        // SAFETY: as in `encode`.
        let len = checked(unsafe {
            zstd_sys::ZSTD_decompressDCtx(self.decoder.as_ptr(), to, out.len(), from, packed.len())
        })?;
        ensure!(len == out.len(), "zstd gave {len} bytes of {}", out.len());
        Ok(())
    }
}

impl Drop for Contexts {
    fn drop(&mut self) {
        // SAFETY: `level1` made both, and nothing else holds them.
        unsafe {
            zstd_sys::ZSTD_freeCCtx(self.encoder.as_ptr());
            zstd_sys::ZSTD_freeDCtx(self.decoder.as_ptr());
        }
    }
}
