//! A sender and a receiver for each coder that suits a small device.
//!
//! Each runs until its link ends, and stops at the first [`Error`]. Each answers a message before it
//! reads the next, and keeps all its buffers on the stack.

pub mod binary;
pub mod range;
pub mod rans;
pub mod tans;

use crate::{BATCH_LEN, Error, Link};

/// Passes the readings on as they are, which shows what the board and the link take by themselves.
pub fn uncoded(link: &mut impl Link) -> Result<(), Error> {
    let mut batch = [0; BATCH_LEN];
    while link.read_batch(&mut batch)? {
        link.write(&batch)?;
    }
    Ok(())
}
