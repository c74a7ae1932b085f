//! The tables of static blocks: where they change, how they are fitted, and their stored form.

mod plan;
mod split;
pub(crate) mod table;

pub(crate) use plan::Plan;
pub(crate) use split::{Splitter, plan_short};
