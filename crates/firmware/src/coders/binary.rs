//! The adaptive binary coder. It needs no model: each bit of a step has a context that learns.

use tansy_adaptive::binary::{Decoder, Encoder, Flushes, Settings, States, estimators::Decay};

use crate::{BATCH_LEN, Error, Link, steps::Steps};

/// The encoder keeps a `u16` for each bit of a segment.
const SEGMENT_LEN: usize = 128;
/// Naming the number of states links that bank of tables alone.
const SETTINGS: Settings<States<16>> =
    Settings::new().states(States).segment_len(SEGMENT_LEN).flushes(Flushes::Agreed);
/// Enough for any readings: with 16 states, a bit costs at most 4.
const PACKET_ROOM: usize = 4 * BATCH_LEN;
const CONTEXTS: usize = 16;

/// The context for the bit of a step at `place`, given the bits above it.
fn context(place: usize, higher_bits: u8) -> usize {
    2 * place + usize::from(higher_bits != 0)
}

/// Reads batches, and writes packets.
pub fn send(link: &mut impl Link) -> Result<(), Error> {
    let mut contexts = [Decay::new(); CONTEXTS];
    let (mut segment, mut packet) = ([0; SEGMENT_LEN], [0; PACKET_ROOM]);
    let mut encoder = Encoder::new(SETTINGS, &mut contexts, &mut segment, &mut packet)?;
    let mut steps = Steps::default();
    let mut batch = [0; BATCH_LEN];
    while link.read_batch(&mut batch)? {
        steps.take(&mut batch);
        for &step in &batch {
            for place in (0..8).rev() {
                let bits = step >> place;
                encoder.encode(context(place, bits >> 1), bits & 1 == 1)?;
            }
        }
        encoder.flush()?;
        link.write(encoder.take_output())?;
    }
    Ok(())
}

/// Reads packets, and writes batches.
pub fn receive(link: &mut impl Link) -> Result<(), Error> {
    let mut contexts = [Decay::new(); CONTEXTS];
    let mut decoder = Decoder::new(SETTINGS, &mut contexts)?;
    let (mut steps, mut room) = (Steps::default(), [0; PACKET_ROOM]);
    while let Some(mut packet) = link.read(&mut room)? {
        let mut batch = [0; BATCH_LEN];
        for step in &mut batch {
            for place in (0..8).rev() {
                *step = *step << 1 | u8::from(decoder.decode(context(place, *step), &mut packet)?);
            }
        }
        decoder.finish(packet)?;
        steps.undo(&mut batch);
        link.write(&batch)?;
    }
    Ok(())
}
