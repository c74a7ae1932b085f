//! Coding rows of lanes. Every back end gives the same words in the same order: that of the symbols.

cfg_if! {
    if #[x86] {
        mod avx2;
        mod avx512;
    } else if #[neon] {
        mod neon;
    }
}
mod rows;
mod scalar;

use alloc::vec::Vec;

use tansy_bits::{Backend, cfg_if};

use super::error::Error;
use super::tables::Interval;
pub(super) use rows::{CHUNK_LEN, Rows};

/// Encodes whole rows of intervals, at most a chunk, and appends their words, last to first.
pub(super) fn encode(
    backend: Backend,
    intervals: &[Interval],
    states: &mut [u32],
    words: &mut Vec<u16>,
) {
    cfg_if! {
        if #[x86] {
            if let Some(avx512) = avx512::Avx512::new(backend).filter(|_| states.len() >= 16) {
                return backend.run(#[inline(always)] || rows::encode(avx512, intervals, states, words));
            } else if let Some(avx2) = avx2::Avx2::new(backend) {
                return backend.run(#[inline(always)] || rows::encode(avx2, intervals, states, words));
            }
        } else if #[neon] {
            if let Some(neon) = neon::Neon::new(backend) {
                return rows::encode(neon, intervals, states, words);
            }
        }
    }
    backend.run(
        #[inline(always)]
        || rows::encode(scalar::Scalar, intervals, states, words),
    );
}

/// Decodes a symbol for each index, which must name a table. The first is on `first_lane`.
pub(super) fn decode(
    backend: Backend,
    rows: Rows<'_>,
    states: &mut [u32],
    first_lane: usize,
    indexes: &[u16],
    symbols: &mut [i32],
) -> Result<(), Error> {
    cfg_if! {
        if #[x86] {
            if let Some(avx512) = avx512::Avx512::new(backend).filter(|_| states.len() >= 16) {
                return backend.run(#[inline(always)] || rows.decode(avx512, states, first_lane, indexes, symbols));
            } else if let Some(avx2) = avx2::Avx2::new(backend) {
                return backend.run(#[inline(always)] || rows.decode(avx2, states, first_lane, indexes, symbols));
            }
        } else if #[neon] {
            if let Some(neon) = neon::Neon::new(backend) {
                return rows.decode(neon, states, first_lane, indexes, symbols);
            }
        }
    }
    backend.run(
        #[inline(always)]
        || rows.decode(scalar::Scalar, states, first_lane, indexes, symbols),
    )
}
