//! What a suite is.

use anyhow::Result;

use crate::{Setup, table::Table};

pub struct Suite {
    pub name: &'static str,
    pub about: &'static str,
    pub run: fn(&Setup) -> Result<Vec<Table>>,
}
