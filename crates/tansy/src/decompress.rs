//! From frames to bytes.

use alloc::vec::Vec;

use bytemuck::Pod;

use crate::block::{BlockDecoder, Failure, decode_short_frame};
use crate::frame::{Cursor, ShortFrame, Span, Stop};
#[cfg(feature = "threads")]
use crate::threads::{self, Workers};
use crate::{Backend, Error, StartingModel};

/// The most that `decompress` allocates unless told otherwise.
const DEFAULT_MAX_OUTPUT: u64 = 1 << 30;

/// Decompresses one frame, or several in a row, to at most 1 GiB.
///
/// # Errors
/// If `input` is anything but whole, undamaged frames, or holds more than 1 GiB.
/// [`Decompressor::max_output`] changes the limit.
pub fn decompress(input: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::new().decompress(input)
}

/// The length of the frame at the start of `input`, whatever follows it. Only headers are read.
///
/// ```
/// let frame = tansy::compress(b"a field");
/// let record = [&frame[..], b"the rest of the record"].concat();
/// assert_eq!(tansy::frame_len(&record)?, frame.len());
/// assert_eq!(tansy::decompressed_len(&record[..frame.len()])?, 7);
/// # Ok::<(), tansy::Error>(())
/// ```
///
/// # Errors
/// If `input` does not start with a whole frame. [`Error::Truncated`] means that more may help.
pub fn frame_len(input: &[u8]) -> Result<usize, Error> {
    Ok(first_frame(input, u64::MAX)?.bytes.len())
}

/// The length that [`decompress`] would give, from the headers alone: that of all the frames in
/// `input`. Nothing is decoded, so no checksum is verified, and a hostile input can claim any length.
///
/// # Errors
/// If `input` is anything but whole frames. [`frame_len`] says where to cut it after the first.
pub fn decompressed_len(input: &[u8]) -> Result<u64, Error> {
    Ok(all_frames(input, u64::MAX)?.decoded_len)
}

/// What [`Decompressor::decompress_frame_into`] took and gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FrameLens {
    /// The frame's length, which is where the rest of the input starts.
    pub consumed: usize,
    /// The length of the output.
    pub written: usize,
}

/// Decompresses buffer after buffer and keeps its working memory. An error leaves it usable.
///
/// ```
/// use tansy::{Decompressor, Error};
///
/// let frame = tansy::compress(&[0; 5000]);
/// let refused = Decompressor::new().max_output(4096).decompress(&frame);
/// assert!(matches!(refused, Err(Error::OutputLimit { limit: 4096, .. })));
/// ```
#[derive(Debug, Default)]
#[must_use]
pub struct Decompressor {
    max_output: Option<u64>,
    backend: Backend,
    decoder: BlockDecoder,
    #[cfg(feature = "threads")]
    workers: Workers<BlockDecoder>,
}

impl Decompressor {
    /// A decompressor with one thread and the fastest back end that this CPU runs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Refuses input that decodes to more than `limit` bytes, all its frames together.
    ///
    /// If this is not set, [`decompress`](Self::decompress) stops at 1 GiB,
    /// [`decompress_into`](Self::decompress_into) at the end of its buffer, and a `Reader` never.
    pub fn max_output(mut self, limit: u64) -> Self {
        self.max_output = Some(limit);
        self
    }

    /// The most threads to use; 0 means one for each core. Without the `threads` feature it has no
    /// effect.
    #[cfg_attr(not(feature = "threads"), expect(unused_mut, unused_variables))]
    pub fn threads(mut self, threads: usize) -> Self {
        #[cfg(feature = "threads")]
        {
            self.workers = Workers::new(threads);
        }
        self
    }

    /// Forces a choice of kernels. Every back end reads every frame.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = backend;
        self
    }

    /// The model for frames that were made with one. Other frames do not use it.
    pub fn starting_model(mut self, model: StartingModel) -> Self {
        self.decoder.model = Some(model);
        self
    }

    /// Decompresses one frame, or several in a row, into a new vector. Every header is checked
    /// before anything is allocated.
    ///
    /// # Errors
    /// If `input` is anything but whole, undamaged frames, or holds more than
    /// [`max_output`](Self::max_output).
    pub fn decompress(&mut self, input: &[u8]) -> Result<Vec<u8>, Error> {
        self.decompress_values(input)
    }

    /// [`decompress`](Self::decompress) into values in the machine's own byte order.
    pub(crate) fn decompress_values<T: Pod>(&mut self, input: &[u8]) -> Result<Vec<T>, Error> {
        self.decode_to_vec(all_frames(input, self.allocation_limit())?)
    }

    /// Decompresses to the start of `out` and returns the length written. On one thread, a warm
    /// decompressor allocates nothing.
    ///
    /// # Errors
    /// As [`decompress`](Self::decompress), and [`Error::OutputTooSmall`]. After an error `out` may
    /// hold bytes that failed their check.
    #[inline]
    pub fn decompress_into(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        if let Some(frame) = ShortFrame::parse(input)
            && frame.decoded_len as u64 <= self.limit()
            && let Some(out) = out.get_mut(..frame.decoded_len)
            && decode_short_frame(self.backend, &frame, out).is_some()
        {
            return Ok(out.len());
        }
        self.decompress_any_into(input, out)
    }

    // Apart from its caller, so that short frames do not pay for setting it up.
    #[inline(never)]
    fn decompress_any_into(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        // A frame of one block needs no walk through its headers first.
        if let Ok(head) = Cursor::new(self.limit()).head(input)
            && head.header.last
            && head.size() == input.len()
            && let Some(out) = out.get_mut(..head.header.decoded_len)
        {
            self.decoder.decode(self.backend, &head.block(0, input), out)?;
            return Ok(out.len());
        }
        self.decode_to_slice(all_frames(input, self.limit())?, out)
    }

    /// Decompresses the frame at the start of `input`, whatever follows it. Returns its bytes, and
    /// the length of input that it took.
    ///
    /// ```
    /// let record = [&tansy::compress(b"a field")[..], b"the rest"].concat();
    /// let (field, consumed) = tansy::Decompressor::new().decompress_frame(&record)?;
    /// assert_eq!((&field[..], &record[consumed..]), (&b"a field"[..], &b"the rest"[..]));
    /// # Ok::<(), tansy::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`decompress`](Self::decompress), for that frame alone.
    pub fn decompress_frame(&mut self, input: &[u8]) -> Result<(Vec<u8>, usize), Error> {
        let span = first_frame(input, self.allocation_limit())?;
        Ok((self.decode_to_vec(span)?, span.bytes.len()))
    }

    /// Decompresses the frame at the start of `input`, whatever follows it, to the start of `out`.
    ///
    /// # Errors
    /// As [`decompress_into`](Self::decompress_into), for that frame alone.
    pub fn decompress_frame_into(
        &mut self,
        input: &[u8],
        out: &mut [u8],
    ) -> Result<FrameLens, Error> {
        let span = first_frame(input, self.limit())?;
        Ok(FrameLens { consumed: span.bytes.len(), written: self.decode_to_slice(span, out)? })
    }

    fn decode_to_vec<T: Pod>(&mut self, span: Span<'_>) -> Result<Vec<T>, Error> {
        let (len, width) = (span.decoded_len, size_of::<T>());
        if !len.is_multiple_of(width as u64) {
            return Err(Error::PartialValue { len, width });
        }
        let mut out = usize::try_from(len)
            .ok()
            .and_then(|len| bytemuck::allocation::try_zeroed_vec(len / width).ok())
            .ok_or(Error::OutOfMemory { len })?;
        self.decode_to_slice(span, bytemuck::cast_slice_mut(&mut out))?;
        Ok(out)
    }

    fn decode_to_slice(&mut self, span: Span<'_>, out: &mut [u8]) -> Result<usize, Error> {
        let out = usize::try_from(span.decoded_len)
            .ok()
            .and_then(|len| out.get_mut(..len))
            .ok_or(Error::OutputTooSmall)?;
        self.decode(span, out).map_err(|failure| failure.error)?;
        Ok(out.len())
    }

    fn allocation_limit(&self) -> u64 {
        self.max_output.unwrap_or(DEFAULT_MAX_OUTPUT)
    }

    /// The limit on output that Tansy does not have to allocate.
    #[inline]
    pub(crate) fn limit(&self) -> u64 {
        self.max_output.unwrap_or(u64::MAX)
    }

    /// Fills `out`, whose length is the span's decoded length.
    pub(crate) fn decode(&mut self, span: Span<'_>, out: &mut [u8]) -> Result<(), Failure> {
        #[cfg(feature = "threads")]
        if !span.is_live
            && let Some(workers) =
                self.workers.for_jobs(out.len().div_ceil(crate::frame::BLOCK_LEN))
        {
            return threads::decode(workers, self.backend, span, out);
        }
        self.decoder.decode_in_order(self.backend, span, out)
    }

    /// Fills `out`, whose length is the block's decoded length.
    #[cfg(feature = "std")]
    pub(crate) fn decode_block(
        &mut self,
        block: &crate::frame::Block<'_>,
        out: &mut [u8],
    ) -> Result<(), Error> {
        self.decoder.decode(self.backend, block, out)
    }

    #[cfg(feature = "std")]
    pub(crate) fn is_threaded(&self) -> bool {
        #[cfg(feature = "threads")]
        return self.workers.is_threaded();
        #[cfg(not(feature = "threads"))]
        false
    }
}

fn all_frames(input: &[u8], limit: u64) -> Result<Span<'_>, Error> {
    walk(Cursor::new(limit), input)
}

fn first_frame(input: &[u8], limit: u64) -> Result<Span<'_>, Error> {
    walk(Cursor::new(limit).single_frame(), input)
}

/// Checks every header up to the stream's end.
fn walk(mut cursor: Cursor, input: &[u8]) -> Result<Span<'_>, Error> {
    match cursor.next_span(input, u64::MAX) {
        (_, Some(Stop::Invalid(error))) => Err(error),
        (span, Some(Stop::End)) => Ok(span),
        (span, Some(Stop::Incomplete { .. }) | None) => {
            cursor.finish(input.len() - span.bytes.len()).map(|()| span)
        }
    }
}
