//! Encoding blocks side by side.

use alloc::vec::Vec;
use core::{iter, mem};
use std::sync::{Condvar, Mutex};

use super::workers::{lock, run, take};
use crate::block::{BLOCK_OVERHEAD, BlockEncoder, BlockInput, UnsealedBlock};
use crate::frame::{BLOCK_LEN, Link};
use crate::{Error, Options};

/// A block's place depends on the sizes of all before it. So it is coded aside, and only claiming
/// the place and closing the CRC are done in turn; the copy is not.
#[derive(Debug, Default)]
pub(crate) struct EncodeWorker {
    encoder: BlockEncoder,
    /// Blocks take unequal times. With two buffers, one that is early is held while the next is
    /// coded, and the thread seldom has to wait.
    buffers: [Vec<u8>; 2],
}

/// The end of the frame so far, where threads take turns to claim room for their blocks.
struct Tail<'a> {
    next_index: usize,
    link: &'a mut Link,
    /// `None` once the work is given up.
    room: Option<&'a mut [u8]>,
}

struct Turns<'a> {
    tail: Mutex<Tail<'a>>,
    changed: Condvar,
}

/// Gives the work up when a thread leaves early, so that none waits for a turn that never comes.
struct AbortGuard<'a, 'b>(&'a Turns<'b>);

impl Drop for AbortGuard<'_, '_> {
    fn drop(&mut self) {
        lock(&self.0.tail).room = None;
        self.0.changed.notify_all();
    }
}

impl Turns<'_> {
    fn is_due(&self, index: usize) -> bool {
        lock(&self.tail).next_index == index
    }

    /// Waits for the turn of the block at the start of `buffer`, and adds it to the frame.
    fn add(&self, (index, block): (usize, UnsealedBlock), buffer: &mut [u8]) -> Option<()> {
        let early = |tail: &mut Tail<'_>| tail.next_index != index && tail.room.is_some();
        let mut tail = self.changed.wait_while(lock(&self.tail), early).ok()?;
        let len = block.seal(tail.link, buffer);
        let (place, room) = tail.room.take()?.split_at_mut_checked(len)?;
        tail.room = Some(room);
        tail.next_index += 1;
        drop(tail);
        self.changed.notify_all();

        place.copy_from_slice(&buffer[..len]);
        Some(())
    }
}

impl EncodeWorker {
    /// Adds a block for each job to the frame. `None` if the work has to be given up.
    fn add_blocks<'a>(
        &mut self,
        options: &Options,
        jobs: impl Iterator<Item = (usize, BlockInput<'a>)>,
        turns: &Turns<'_>,
    ) -> Option<()> {
        let [buffer, held_buffer] = &mut self.buffers;
        let mut held = None;
        for (index, input) in jobs {
            buffer.resize(BLOCK_LEN + BLOCK_OVERHEAD, 0);
            let block = self.encoder.encode(&input, options, buffer).ok()?;
            if let Some(held) = held.take() {
                turns.add(held, held_buffer)?;
            }
            if turns.is_due(index) {
                turns.add((index, block), buffer)?;
            } else {
                held = Some((index, block));
                mem::swap(buffer, held_buffer);
            }
        }
        held.map_or(Some(()), |held| turns.add(held, held_buffer))
    }
}

/// Writes a block for each input to `out` and returns their total length.
pub(crate) fn encode<'a>(
    workers: &mut [EncodeWorker],
    options: &Options,
    inputs: impl Iterator<Item = BlockInput<'a>> + Send,
    link: &mut Link,
    out: &mut [u8],
) -> Result<usize, Error> {
    let capacity = out.len();
    let queue = Mutex::new(inputs.enumerate());
    let tail = Mutex::new(Tail { next_index: 0, link, room: Some(out) });
    let turns = Turns { tail, changed: Condvar::new() };
    run(workers, |worker| {
        let guard = AbortGuard(&turns);
        if worker.add_blocks(options, iter::from_fn(|| take(&queue)), &turns).is_some() {
            mem::forget(guard);
        }
    });
    let room = lock(&turns.tail).room.take().ok_or(Error::OutputTooSmall)?;
    Ok(capacity - room.len())
}
