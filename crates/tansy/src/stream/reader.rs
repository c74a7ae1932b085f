//! Decompression as a `Read`.

use std::io::{self, BufRead, Read};

use super::batch::{BATCH_LEN, THREADED_BATCH_LEN};
use super::source::{Fault, Source};
use crate::buffer::Buffer;
use crate::{Decompressor, Error};

/// Decompresses a stream of one frame or several, of any length, in at most 24 MiB of buffers.
///
/// A block is handed on as soon as all of it has arrived and passed its check: the reader never
/// waits for more input while it holds one. So threads help only with a source that yields several
/// blocks to one read, as a file does.
///
/// # Errors
/// A fault in the data comes after all the good blocks before it, as an [`io::Error`] that wraps an
/// [`Error`], and every later read repeats it. The source's own errors pass through and lose
/// nothing, so a read can be tried again after `WouldBlock`. `Interrupted` is retried.
///
/// ```
/// use std::io::Read;
///
/// let frames = [tansy::compress(b"one, "), tansy::compress(b"two")].concat();
/// let mut text = String::new();
/// tansy::Reader::new(&frames[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    source: Source<R>,
    decompressor: Decompressor,
    decoded: Buffer,
    failure: Option<Error>,
}

impl<R: Read> Reader<R> {
    /// A reader with one thread and no limit on its output. `inner` needs no buffer of its own.
    pub fn new(inner: R) -> Self {
        Self::with_decompressor(inner, Decompressor::new())
    }

    /// A reader with the threads and back end of `decompressor`, and its
    /// [`max_output`](Decompressor::max_output) if that was set.
    pub fn with_decompressor(inner: R, decompressor: Decompressor) -> Self {
        let batch_len = if decompressor.is_threaded() { THREADED_BATCH_LEN } else { BATCH_LEN };
        let source = Source::new(inner, decompressor.limit(), batch_len);
        Self { source, decompressor, decoded: Buffer::default(), failure: None }
    }

    /// Ends the stream with its first frame. The reader then takes no byte past that frame from its
    /// source, and never waits for one, so the source can go on with whatever follows.
    ///
    /// Call it before the first read, and read until the end is reported. Headers are taken in
    /// reads of a few bytes, so give a file of small blocks a `BufReader`. Blocks come one at a
    /// time, which leaves threads no work.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let record = [&tansy::compress(b"a field")[..], b"the rest"].concat();
    /// let (mut source, mut field) = (&record[..], String::new());
    /// tansy::Reader::new(&mut source).single_frame().read_to_string(&mut field)?;
    /// assert_eq!((&field[..], source), ("a field", &b"the rest"[..]));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn single_frame(mut self) -> Self {
        self.source.stop_after_frame();
        self
    }

    /// Decodes until there are bytes to hand on or the stream ends. A batch that fits in `direct`
    /// goes there, which saves a copy, and its length is returned.
    fn refill(&mut self, direct: &mut [u8]) -> io::Result<usize> {
        while self.decoded.held.is_empty() {
            if let Some(error) = &self.failure {
                return Err(error.clone().into());
            }
            let span = match self.source.next_span() {
                Ok(Some(span)) => span,
                Ok(None) => break,
                Err(Fault::Read(error)) => return Err(error),
                Err(Fault::Data(error)) => return Err(self.failure.insert(error).clone().into()),
            };
            let mut len = span.decoded_len as usize;
            let is_direct = len <= direct.len();
            let out = if is_direct { &mut direct[..len] } else { self.decoded.room(len) };
            if let Err(failure) = self.decompressor.decode(span, out) {
                len = failure.good_len;
                out[len..].fill(0);
                self.failure = Some(failure.error);
            }
            if !is_direct {
                self.decoded.commit(len);
            } else if len > 0 {
                return Ok(len);
            }
        }
        Ok(0)
    }
}

impl<R> Reader<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source.inner
    }

    /// The source. Reading from it takes bytes out of the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source.inner
    }

    /// Gives the source back. What was read ahead from it is lost: nothing, at the end of a
    /// [`single_frame`](Self::single_frame).
    pub fn into_inner(self) -> R {
        self.source.inner
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let mut len = self.refill(buf)?;
        if len == 0 {
            len = self.decoded.held().read(buf)?;
            self.decoded.consume(len);
        }
        Ok(len)
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.refill(&mut [])?;
        Ok(self.decoded.held())
    }

    fn consume(&mut self, amount: usize) {
        self.decoded.consume(amount);
    }
}
