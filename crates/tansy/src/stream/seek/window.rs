//! A buffered view of a source at any offset.

use std::io::{self, Read, Seek, SeekFrom};

use crate::buffer::Buffer;

/// The least to read at once. It serves many small blocks, and costs little between large ones.
const READ_AHEAD: usize = 4 << 10;

#[derive(Debug)]
pub(super) struct Window<R> {
    pub(super) inner: R,
    /// Where the stream starts in `inner`.
    origin: u64,
    /// The stream's length.
    len: u64,
    buffer: Buffer,
    /// Where the buffer's bytes start in the stream.
    start: u64,
}

impl<R: Read + Seek> Window<R> {
    /// The stream is what `inner` has from its current position on.
    pub(super) fn new(mut inner: R) -> io::Result<Self> {
        let origin = inner.stream_position()?;
        let len = inner.seek(SeekFrom::End(0))?.saturating_sub(origin);
        Ok(Self { inner, origin, len, buffer: Buffer::default(), start: 0 })
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The `len` bytes at `offset`, or fewer where the stream ends first.
    pub(super) fn get(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        let len = self.len.saturating_sub(offset).min(len as u64) as usize;
        let passed = offset.checked_sub(self.start).and_then(|passed| passed.try_into().ok());
        let passed = passed.unwrap_or(usize::MAX).min(self.buffer.held.len());
        if self.buffer.held.len() - passed >= len {
            return Ok(&self.buffer.held()[passed..][..len]);
        }
        self.buffer.consume(passed);
        self.start = offset;
        self.inner.seek(SeekFrom::Start(self.origin + offset + self.buffer.held.len() as u64))?;
        while let Some(missing @ 1..) = len.checked_sub(self.buffer.held.len()) {
            if self.buffer.read_from(&mut self.inner, missing + READ_AHEAD)? == 0 {
                let message = "the source has become shorter since it was opened";
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, message));
            }
        }
        Ok(&self.buffer.held()[..len])
    }
}
