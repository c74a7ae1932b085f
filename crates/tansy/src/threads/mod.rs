//! Blocks side by side. Threads take the next job when they are free, and the caller's is one.

mod decode;
mod encode;
mod workers;

pub(crate) use decode::decode;
pub(crate) use encode::{EncodeWorker, encode};
pub(crate) use workers::Workers;
