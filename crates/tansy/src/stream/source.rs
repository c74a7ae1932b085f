//! Whole blocks out of a reader that yields any number of bytes at a time.

use std::io::{self, Read};

use crate::Error;
use crate::buffer::Buffer;
use crate::frame::{Cursor, Span, Stop};

/// The size of the first read. Reads double from there while the source keeps up, so a short stream
/// needs little memory.
const FIRST_READ_LEN: usize = 8 << 10;

/// Why a source yields nothing. The two are kept apart because a reader's own error can wrap an
/// [`Error`] too, as when it is another of ours.
#[derive(Debug)]
pub(super) enum Fault {
    Read(io::Error),
    Data(Error),
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Read(error) => error,
            Fault::Data(error) => error.into(),
        }
    }
}

#[derive(Debug)]
pub(super) struct Source<R> {
    pub(super) inner: R,
    buffer: Buffer,
    cursor: Cursor,
    batch_len: usize,
    read_len: usize,
}

impl<R> Source<R> {
    pub(super) fn new(inner: R, limit: u64, batch_len: usize) -> Self {
        let cursor = Cursor::new(limit);
        Self { inner, buffer: Buffer::default(), cursor, batch_len, read_len: FIRST_READ_LEN }
    }

    pub(super) fn stop_after_frame(&mut self) {
        self.cursor = self.cursor.single_frame();
    }
}

impl<R: Read> Source<R> {
    /// The next batch of blocks, or `None` at the stream's proper end.
    ///
    /// It reads only while it holds no whole block, and reports a bad header only when all blocks
    /// before it are out. It never moves past an error, so the call can be repeated.
    pub(super) fn next_span(&mut self) -> Result<Option<Span<'_>>, Fault> {
        loop {
            // On a copy, as the borrow of a span that is returned could not end within the loop.
            let (span, stop) = { self.cursor }.next_span(self.buffer.held(), 0);
            match stop {
                Some(Stop::Invalid(error)) if span.bytes.is_empty() => {
                    return Err(Fault::Data(error));
                }
                Some(Stop::End) if span.bytes.is_empty() => return Ok(None),
                Some(Stop::Incomplete { size }) if span.bytes.is_empty() => {
                    if self.read_more(size).map_err(Fault::Read)? == 0 {
                        self.cursor.finish(self.buffer.held.len()).map_err(Fault::Data)?;
                        return Ok(None);
                    }
                }
                _ => break,
            }
        }
        let held = &self.buffer.memory[self.buffer.held.clone()];
        let (span, _) = self.cursor.next_span(held, self.batch_len as u64);
        self.buffer.held.start += span.bytes.len();
        Ok(Some(span))
    }

    /// Reads once, towards the `size` bytes that the frame is known to have from the cursor on. It
    /// asks for some way beyond, unless that could be past the only frame.
    fn read_more(&mut self, size: usize) -> io::Result<usize> {
        let known = size.saturating_sub(self.buffer.held.len());
        let len = if self.cursor.is_single() { known.max(1) } else { known + self.read_len };
        let read = self.buffer.read_from(&mut self.inner, len)?;
        if read >= self.read_len {
            self.read_len = (2 * read).min(self.batch_len);
        }
        Ok(read)
    }
}
