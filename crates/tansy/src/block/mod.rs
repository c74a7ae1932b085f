//! One block, each way. These are the only two places that tell the kinds' payloads apart.

mod decode;
mod digits;
mod encode;

pub(crate) use decode::{BlockDecoder, Failure, decode_short_frame};
#[cfg(feature = "threads")]
pub(crate) use encode::UnsealedBlock;
pub(crate) use encode::{BLOCK_OVERHEAD, BlockEncoder, BlockInput};
