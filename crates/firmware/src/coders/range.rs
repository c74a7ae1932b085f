//! The range coder, with a fixed model in flash. It codes in the order of the readings.

use tansy_range::{Buffer, Decoder, Encoder};

use crate::steps::{PACKET_ROOM, StepModel, Steps};
use crate::{BATCH_LEN, Error, Link};

/// Reads batches, and writes packets.
pub fn send(link: &mut impl Link) -> Result<(), Error> {
    let (mut steps, mut packet) = (Steps::default(), [0; PACKET_ROOM]);
    let mut encoder = Encoder::new(Buffer::new(&mut packet));
    let mut batch = [0; BATCH_LEN];
    while link.read_batch(&mut batch)? {
        steps.take(&mut batch);
        // `encode_all` would take another KiB of stack.
        for &step in &batch {
            encoder.encode(step, &StepModel)?;
        }
        encoder.finish()?;
        link.write(encoder.output_mut().take())?;
    }
    Ok(())
}

/// Reads packets, and writes batches.
pub fn receive(link: &mut impl Link) -> Result<(), Error> {
    let (mut steps, mut room) = (Steps::default(), [0; PACKET_ROOM]);
    while let Some(packet) = link.read(&mut room)? {
        let (mut decoder, mut batch) = (Decoder::new(packet), [0; BATCH_LEN]);
        for step in &mut batch {
            *step = decoder.decode(&StepModel)?;
        }
        decoder.finish()?;
        steps.undo(&mut batch);
        link.write(&batch)?;
    }
    Ok(())
}
