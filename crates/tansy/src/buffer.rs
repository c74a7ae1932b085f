//! A queue of bytes.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use crate::frame::BLOCK_LEN;

/// Bytes on their way through a stream. Its memory is zeroed once, as it grows, and then reused.
#[derive(Default)]
pub(crate) struct Buffer {
    pub(crate) memory: Vec<u8>,
    pub(crate) held: Range<usize>,
}

impl Buffer {
    pub(crate) fn held(&self) -> &[u8] {
        &self.memory[self.held.clone()]
    }

    /// Lets go of up to `len` bytes at the front.
    pub(crate) fn consume(&mut self, len: usize) {
        self.held.start += len.min(self.held.len());
    }

    /// Room for `len` bytes after those held. [`commit`](Self::commit) keeps what is put there.
    pub(crate) fn room(&mut self, len: usize) -> &mut [u8] {
        if self.held.start > 0 {
            self.memory.copy_within(self.held.clone(), 0);
            self.held = 0..self.held.len();
        }
        let end = self.held.end + len;
        if self.memory.len() < end {
            // Powers of two up to a block, then whole blocks: few moves and little slack.
            let capacity = end.next_power_of_two().min(end.next_multiple_of(BLOCK_LEN));
            self.memory.reserve_exact(capacity - self.memory.len());
            self.memory.resize(end, 0);
        }
        &mut self.memory[self.held.end..end]
    }

    pub(crate) fn commit(&mut self, len: usize) {
        self.held.end += len;
    }

    /// Adds what one read of up to `len` bytes gives, and returns its length.
    #[cfg(feature = "std")]
    pub(crate) fn read_from(
        &mut self,
        source: &mut impl std::io::Read,
        len: usize,
    ) -> std::io::Result<usize> {
        let room = self.room(len);
        let read = loop {
            match source.read(room) {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.commit(read);
        Ok(read)
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.held.len())
    }
}

/// `len` bytes of working memory that hold anything. Growing takes fresh zeroed pages, which cost
/// nothing until they are used.
pub(crate) fn scratch(memory: &mut Vec<u8>, len: usize) -> &mut [u8] {
    if memory.len() < len {
        // The old memory goes first, so that the two never add up.
        *memory = Vec::new();
        *memory = alloc::vec![0; len];
    }
    &mut memory[..len]
}
