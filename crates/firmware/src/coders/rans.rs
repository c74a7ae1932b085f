//! The rANS stack with minimal flush, and a fixed model in flash.

use tansy_rans::minimal::Stack;

use crate::steps::{PACKET_ROOM, StepModel, Steps};
use crate::{BATCH_LEN, Error, Link};

/// Reads batches, and writes packets.
pub fn send(link: &mut impl Link) -> Result<(), Error> {
    let (mut steps, mut packet) = (Steps::default(), [0; PACKET_ROOM]);
    let mut batch = [0; BATCH_LEN];
    while link.read_batch(&mut batch)? {
        steps.take(&mut batch);
        let mut stack = Stack::new(&mut packet[..]);
        // The last one pushed is the first one popped. `encode_all` would take KiBs of stack.
        for &step in batch.iter().rev() {
            stack.push(step, &StepModel)?;
        }
        link.write(stack.stream()?)?;
    }
    Ok(())
}

/// Reads packets, and writes batches.
pub fn receive(link: &mut impl Link) -> Result<(), Error> {
    let (mut steps, mut room) = (Steps::default(), [0; PACKET_ROOM]);
    while let Some(packet) = link.read(&mut room)? {
        let (mut stack, mut batch) = (Stack::open(packet)?, [0; BATCH_LEN]);
        for step in &mut batch {
            *step = stack.pop(&StepModel)?;
        }
        stack.check_end()?;
        steps.undo(&mut batch);
        link.write(&batch)?;
    }
    Ok(())
}
