//! From bytes to a frame.

use alloc::{vec, vec::Vec};

use crate::block::{BLOCK_OVERHEAD, BlockEncoder, BlockInput};
use crate::frame::{BLOCK_LEN, Descriptor, Link, Opening};
#[cfg(feature = "threads")]
use crate::threads::{self, EncodeWorker, Workers};
use crate::{Context, Error, Options, StartingModel};

/// How far a frame has been written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    /// `None` before the frame's header.
    link: Option<Link>,
    /// Whether a reset point comes before the next block.
    pub(crate) reset_due: bool,
}

/// Compresses `data` into one frame, with the default [`Options`].
#[must_use]
pub fn compress(data: &[u8]) -> Vec<u8> {
    Compressor::default().compress(data)
}

/// The largest frame that `len` bytes can become: in this release, 8 bytes more, and 12 for each
/// MiB begun.
///
/// It holds for any [`Options`], and for a `Writer` that is not flushed.
pub const fn compress_bound(len: usize) -> usize {
    let blocks = len.saturating_sub(1) / BLOCK_LEN + 1;
    len.saturating_add(Opening::MAX_FRAME_LEN + blocks * BLOCK_OVERHEAD)
}

/// Compresses buffer after buffer, each into a frame of its own, and keeps its working memory.
///
/// ```
/// use tansy::{Compressor, Decompressor, Options};
///
/// let mut compressor = Compressor::new(Options::new().checksum(false));
/// let mut frame = [0; tansy::compress_bound(4096)];
/// let len = compressor.compress_into(&[7; 4096], &mut frame)?;
/// assert_eq!(len, 8);
///
/// let mut page = [0; 4096];
/// Decompressor::new().decompress_into(&frame[..len], &mut page)?;
/// assert_eq!(page, [7; 4096]);
/// # Ok::<(), tansy::Error>(())
/// ```
#[derive(Debug)]
pub struct Compressor {
    options: Options,
    encoder: BlockEncoder,
    #[cfg(feature = "threads")]
    workers: Workers<EncodeWorker>,
}

impl Compressor {
    /// A compressor that starts threads and takes memory only when an input needs them.
    pub fn new(options: Options) -> Self {
        Self {
            options,
            encoder: BlockEncoder::default(),
            #[cfg(feature = "threads")]
            workers: Workers::new(options.threads),
        }
    }

    /// Changes the options for the frames to come, and keeps the working memory. A starting model
    /// still decides the codec and the context.
    pub fn set_options(&mut self, options: Options) {
        #[cfg(feature = "threads")]
        if options.threads != self.options.threads {
            self.workers = Workers::new(options.threads);
        }
        let for_model = |model: &StartingModel| options.codec(model.codec()).context(Context::None);
        self.options = self.encoder.model().as_ref().map_or(options, for_model);
    }

    /// Starts every frame, and every reset point, from `model`. Its codec replaces that of the
    /// options, no context is used, and the decompressor needs the same model.
    #[must_use]
    pub fn starting_model(mut self, model: StartingModel) -> Self {
        *self.encoder.model() = Some(model);
        self.set_options(self.options);
        self
    }

    /// Compresses `data` into a new vector.
    #[must_use]
    pub fn compress(&mut self, data: &[u8]) -> Vec<u8> {
        let mut out = vec![0; compress_bound(data.len())];
        let len = self.append_bounded(&mut Position::default(), data, true, &mut out);
        out.truncate(len);
        out.shrink_to_fit();
        out
    }

    pub(crate) fn options(&self) -> Options {
        self.options
    }

    /// Compresses `data` to the start of `out` and returns the frame's length. The rest of `out`
    /// may be overwritten too. On one thread, a warm compressor allocates nothing.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if the frame does not fit. [`compress_bound`] bytes always do.
    pub fn compress_into(&mut self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.append(&mut Position::default(), data, true, out)
    }

    /// [`append`](Self::append) to a buffer of at least [`compress_bound`] bytes.
    pub(crate) fn append_bounded(
        &mut self,
        position: &mut Position,
        data: &[u8],
        ends_frame: bool,
        out: &mut [u8],
    ) -> usize {
        self.append(position, data, ends_frame, out).expect("no block is larger than a stored one")
    }

    /// Writes `data` as the next blocks of a frame, after any header or reset point that is due.
    /// `data` may be empty only if it ends the frame.
    fn append(
        &mut self,
        position: &mut Position,
        data: &[u8],
        ends_frame: bool,
        out: &mut [u8],
    ) -> Result<usize, Error> {
        let model = self.encoder.model().as_ref().map(StartingModel::id);
        let descriptor = Descriptor { checksums: self.options.checksum, model };
        let is_reset = core::mem::take(&mut position.reset_due);
        let opening = match position.link {
            None => Opening::frame(descriptor),
            Some(link) => Opening { is_reset, descriptor, link },
        };
        let mut len = 0;
        if is_reset || position.link.is_none() {
            len = opening.write(out)?;
            self.encoder.restart();
        }
        let link = position.link.insert(opening.link);

        let count = data.len().div_ceil(BLOCK_LEN).max(1);
        let inputs = (0..count).map(|index| {
            let rest = &data[index * BLOCK_LEN..];
            BlockInput {
                data: &rest[..rest.len().min(BLOCK_LEN)],
                last: ends_frame && index + 1 == count,
            }
        });

        #[cfg(feature = "threads")]
        if self.is_threaded()
            && let Some(workers) = self.workers.for_jobs(count)
        {
            return Ok(
                len + threads::encode(workers, &self.options, inputs, link, &mut out[len..])?
            );
        }
        for input in inputs {
            let block = self.encoder.encode(&input, &self.options, &mut out[len..])?;
            len += block.seal(link, &mut out[len..]);
        }
        Ok(len)
    }

    #[cfg(feature = "std")]
    pub(crate) fn is_threaded(&self) -> bool {
        #[cfg(feature = "threads")]
        return self.workers.is_threaded() && !self.options.kind(self.options.bit_text).is_live();
        #[cfg(not(feature = "threads"))]
        false
    }
}

impl Default for Compressor {
    fn default() -> Self {
        Self::new(Options::new())
    }
}
