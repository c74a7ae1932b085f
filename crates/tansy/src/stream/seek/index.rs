//! The places in a stream that are remembered, so that a seek need not walk from its start.

use alloc::{vec, vec::Vec};

use crate::frame::{Cursor, Head};

/// At this many entries, every other one is dropped. While the list grows to it, the old half
/// and the new whole exist together.
const MAX_ENTRIES: usize = 1 << 16;
const _: () = assert!(MAX_ENTRIES / 2 * 3 * size_of::<Place>() <= 16 << 20);

/// A place between two blocks, with all that decoding from there needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) cursor: Cursor,
    /// Where the latest live model was started.
    pub(super) model_start: Cursor,
    /// The number of blocks before it.
    blocks: u64,
}

impl Place {
    pub(super) fn new(cursor: Cursor) -> Self {
        Self { cursor, model_start: cursor, blocks: 0 }
    }

    /// Moves past a block, as [`Cursor::pass`] does.
    pub(super) fn pass(&mut self, head: &Head, tail: &[u8]) {
        if head.starts_model() {
            self.model_start = self.cursor;
        }
        self.cursor.pass(head, tail);
        self.blocks += 1;
    }
}

/// The place before every `spacing`-th block, as far as the stream has been walked.
#[derive(Debug)]
pub(super) struct Index {
    entries: Vec<Place>,
    spacing: u64,
}

impl Index {
    pub(super) fn new(start: Place) -> Self {
        Self { entries: vec![start], spacing: 1 }
    }

    /// Keeps `place` if it is the next that is due.
    pub(super) fn offer(&mut self, place: &Place) {
        if place.blocks != self.entries.len() as u64 * self.spacing {
            return;
        }
        if self.entries.len() == MAX_ENTRIES {
            self.spacing *= 2;
            self.entries.retain(|entry| entry.blocks % self.spacing == 0);
        }
        self.entries.push(*place);
    }

    /// The last entry with fewer than `position` decoded bytes before it, or else the first.
    pub(super) fn before(&self, position: u64) -> Place {
        let after = self.entries.partition_point(|entry| entry.cursor.decoded_len() < position);
        self.entries[after.saturating_sub(1)]
    }
}
