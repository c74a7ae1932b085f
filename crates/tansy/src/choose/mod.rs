//! Which transform to apply to some values, judged from a sample of them.
//!
//! Costs are integers and a sample's places depend only on the length, so every machine chooses
//! alike. A decoder relies on none of this.

mod bytes;
mod choice;
mod chooser;
mod cost;
mod numbers;
mod rows;
mod sample;
mod trial;
mod width;

pub(crate) use bytes::is_short_and_plain;
pub(crate) use choice::{Choice, Hints, Order1Use, Part, Root};
pub(crate) use chooser::Chooser;
