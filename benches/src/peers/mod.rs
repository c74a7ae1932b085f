//! Other libraries, each called the way that suits it best.

pub(crate) mod cabac;
pub(crate) mod constriction;
pub(crate) mod constriction_gaussian;
pub(crate) mod constriction_range;
pub(crate) mod constriction_tokens;
pub(crate) mod htscodecs;
pub(crate) mod pco;
pub mod zstd;
pub(crate) mod zstd_frames;
