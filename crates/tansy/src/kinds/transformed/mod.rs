//! Kind 10: a tree of reversible transforms, whose leaves are ordinary static payloads.
//!
//! Each node stands for a list of values, and says how to make it from its children's. Which nodes
//! to use is decided in [`choose`](crate::choose).

mod decode;
mod encode;
mod fields;
mod node;
mod outline;
mod tree;

pub(crate) use decode::decode;
pub(crate) use encode::TransformEncoder;
#[cfg(feature = "std")]
pub(crate) use outline::Outline;
