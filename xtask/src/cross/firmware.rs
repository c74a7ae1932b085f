//! Runs the firmware on emulated Cortex-M boards.

use anyhow::{Result, bail};

use super::bare;

pub fn find_tools() -> Result<()> {
    bare::find_tools(bare::CORTEX_M4F)
}

pub fn run() -> Result<()> {
    bail!("there is no firmware to run")
}
