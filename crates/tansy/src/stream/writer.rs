//! Compression as a `Write`.

use std::io::{self, ErrorKind, Write};

use super::batch::THREADED_BATCH_LEN;
use crate::buffer::Buffer;
use crate::compress::Position;
use crate::frame::{BLOCK_LEN, Opening};
use crate::{Compressor, Options, compress_bound};

/// Compresses a stream of any length into one frame, in bounded memory and on up to 8 threads.
///
/// **Call [`finish`](Self::finish).** Dropping a writer writes nothing: what it holds is discarded
/// and the frame has no end, so a reader reports it as truncated. A job that stopped halfway thus
/// never passes for a whole one. Where the writer has to be given away, use
/// [`auto_finish`](Self::auto_finish).
///
/// Without flushes, the frame is the one that [`Compressor::compress`] makes, however the writes
/// were cut. [`flush`](Write::flush) ends a block early, so that a reader can decode everything
/// written so far. With an adaptive codec the model carries on, and a flush costs about 3 bytes
/// and the checksum.
///
/// An error of the destination loses nothing: the failed call took none of its bytes and can be
/// repeated.
///
/// ```
/// use std::io::Write;
///
/// let mut writer = tansy::Writer::new(Vec::new(), tansy::Options::new());
/// writer.write_all(b"one, ")?;
/// writer.write_all(b"two")?;
/// assert_eq!(writer.finish()?, tansy::compress(b"one, two"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a frame is whole only after `finish`"]
pub struct Writer<W> {
    inner: W,
    /// Input that awaits coding. A full batch waits too, as only the next call tells whether its
    /// last block ends the frame.
    pending: Buffer,
    batch_len: usize,
    frame: Outgoing,
}

/// The frame being written, and the part of it that the destination has not yet taken.
#[derive(Debug)]
struct Outgoing {
    compressor: Compressor,
    position: Position,
    ended: bool,
    unsent: Buffer,
}

impl Outgoing {
    fn append(&mut self, data: &[u8], ends_frame: bool) {
        let room = self.unsent.room(compress_bound(data.len()) + Opening::MAX_LEN);
        let len = self.compressor.append_bounded(&mut self.position, data, ends_frame, room);
        self.unsent.commit(len);
        self.ended = ends_frame;
    }
}

impl<W: Write> Writer<W> {
    /// A writer to `inner`, which needs no buffer of its own.
    pub fn new(inner: W, options: Options) -> Self {
        Self::with_compressor(inner, Compressor::new(options))
    }

    /// A writer with the options and the starting model of `compressor`.
    pub fn with_compressor(inner: W, compressor: Compressor) -> Self {
        let batch_len = if compressor.is_threaded() { THREADED_BATCH_LEN } else { BLOCK_LEN };
        let frame = Outgoing {
            compressor,
            position: Position::default(),
            ended: false,
            unsent: Buffer::default(),
        };
        Self { inner, pending: Buffer::default(), batch_len, frame }
    }

    /// Flushes, and starts the next block with a reset point: the adaptive model starts afresh
    /// there, and a [`Receiver`](crate::Receiver) can join or recover. It takes 4 to 12 bytes.
    ///
    /// # Errors
    /// Those of the destination. Another call carries on where this one stopped.
    pub fn reset(&mut self) -> io::Result<()> {
        self.flush()?;
        self.frame.position.reset_due = true;
        Ok(())
    }

    /// Ends the frame, flushes the destination and gives it back.
    ///
    /// # Errors
    /// Those of the destination. To be able to try again, call [`try_finish`](Self::try_finish).
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.inner)
    }

    /// Ends the frame and flushes the destination. Once the frame has ended, writes fail.
    ///
    /// # Errors
    /// Those of the destination. Another call carries on where this one stopped.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if !self.frame.ended {
            self.send_pending(true)?;
        }
        self.flush()
    }

    fn send_pending(&mut self, ends_frame: bool) -> io::Result<()> {
        self.send()?;
        self.frame.append(self.pending.held(), ends_frame);
        self.pending.consume(usize::MAX);
        self.send()
    }

    fn send(&mut self) -> io::Result<()> {
        let unsent = &mut self.frame.unsent;
        while !unsent.held.is_empty() {
            match self.inner.write(unsent.held()) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => unsent.consume(len),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<W> Writer<W> {
    /// The destination.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The destination. Writing to it in the middle of the frame damages the frame.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.frame.ended {
            return Err(io::Error::other("write after the end of the frame"));
        }
        self.send()?;
        if self.pending.held.len() == self.batch_len && !buf.is_empty() {
            self.send_pending(false)?;
        }
        if self.pending.held.is_empty() && buf.len() > self.batch_len {
            // The next call sends these blocks: an error now would deny that the bytes were taken.
            self.frame.append(&buf[..self.batch_len], false);
            return Ok(self.batch_len);
        }
        let len = buf.len().min(self.batch_len - self.pending.held.len());
        self.pending.room(len).copy_from_slice(&buf[..len]);
        self.pending.commit(len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.pending.held.is_empty() {
            self.send_pending(false)?;
        }
        self.send()?;
        self.inner.flush()
    }
}
