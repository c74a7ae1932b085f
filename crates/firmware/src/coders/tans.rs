//! Step-by-step tANS, with a fixed table that is built once, in RAM. A step needs no division.

use tansy_tans::step::{Decoder, Encoder};
use tansy_tans::tables::{DecodeCell, EncodeRule, Spec, Spread, scratch_len};

use crate::steps::{ESCAPE, FREQUENCIES, PACKET_ROOM, SLOTS, SYMBOLS, Steps};
use crate::{BATCH_LEN, Error, Link};

const SPREAD: Spread = Spread::Fast;
const SCRATCH_LEN: usize = scratch_len(SLOTS, SYMBOLS);

/// Reads batches, and writes packets.
pub fn send(link: &mut impl Link) -> Result<(), Error> {
    let (mut rules, mut next_states) = ([EncodeRule::ABSENT; SYMBOLS], [0; SLOTS]);
    let spec = Spec::new(&FREQUENCIES, SPREAD)?;
    let table = spec.encode_table_in(&mut rules, &mut next_states, &mut [0; SCRATCH_LEN])?;
    let (mut steps, mut packet) = (Steps::default(), [0; PACKET_ROOM]);
    let mut batch = [0; BATCH_LEN];
    while link.read_batch(&mut batch)? {
        steps.take(&mut batch);
        let mut encoder = Encoder::new(&mut packet);
        let mut state = encoder.start_state(&table);
        // The decoder undoes these calls from the last to the first.
        for &step in batch.iter().rev() {
            if step >= ESCAPE {
                encoder.write_bits(step.into(), u8::BITS)?;
            }
            encoder.encode(&mut state, &table, step.min(ESCAPE))?;
        }
        encoder.write_state(state);
        let len = encoder.finish()?;
        link.write(&packet[..len])?;
    }
    Ok(())
}

/// Reads packets, and writes batches.
pub fn receive(link: &mut impl Link) -> Result<(), Error> {
    let mut cells = [DecodeCell::<u8>::default(); SLOTS];
    let spec = Spec::new(&FREQUENCIES, SPREAD)?;
    let table = spec.decode_table_in(&mut cells, &mut [0; SCRATCH_LEN])?;
    let (mut steps, mut room) = (Steps::default(), [0; PACKET_ROOM]);
    while let Some(packet) = link.read(&mut room)? {
        let (mut decoder, mut batch) = (Decoder::new(packet)?, [0; BATCH_LEN]);
        let mut state = decoder.read_state(&table)?;
        for step in &mut batch {
            *step = match decoder.decode(&mut state, &table)? {
                ESCAPE => decoder.read_bits(u8::BITS)? as u8,
                symbol => symbol,
            };
        }
        decoder.end_state(state)?;
        decoder.finish()?;
        steps.undo(&mut batch);
        link.write(&batch)?;
    }
    Ok(())
}
