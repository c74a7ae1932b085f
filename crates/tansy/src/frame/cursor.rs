//! The parser of frames. It checks every length and decodes nothing.

use super::checksum::{CRC_LEN, Link};
use super::header::BlockHeader;
use super::opening::{Descriptor, ModelId, Opening};
use super::stop::Stop;
use crate::Error;

/// A whole block, not yet decoded.
#[derive(Debug)]
pub(crate) struct Block<'a> {
    /// Where it starts in the stream.
    pub(crate) offset: u64,
    pub(crate) header: BlockHeader,
    pub(crate) header_bytes: &'a [u8],
    pub(crate) payload: &'a [u8],
    /// What its CRC must cover last, and the CRC that it stores.
    pub(crate) check: Option<(Link, [u8; CRC_LEN])>,
    /// The starting model that its frame names.
    pub(crate) model: Option<ModelId>,
    /// Whether it is a live block that does not carry on the model of an earlier one.
    pub(crate) starts_model: bool,
}

/// Whole blocks in a row, of one frame or several, whose headers are known to be sound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span<'a> {
    start: Cursor,
    pub(crate) bytes: &'a [u8],
    pub(crate) decoded_len: u64,
    /// Whether any of its blocks is live or names a model, so that one decoder must take them all.
    #[cfg_attr(not(feature = "threads"), allow(dead_code))]
    pub(crate) is_live: bool,
}

impl<'a> Span<'a> {
    pub(crate) fn blocks(mut self) -> impl Iterator<Item = Block<'a>> {
        core::iter::from_fn(move || self.start.next_block(&mut self.bytes).ok())
    }

    /// Cuts the span into ones that decode to at most `budget` bytes, or are a single block.
    #[cfg(feature = "threads")]
    pub(crate) fn split(mut self, budget: u64) -> impl Iterator<Item = Self> {
        core::iter::from_fn(move || {
            let (part, _) = self.start.next_span(self.bytes, budget);
            self.bytes = &self.bytes[part.bytes.len()..];
            (!part.bytes.is_empty()).then_some(part)
        })
    }
}

/// What the next block needs to know of its frame.
#[derive(Clone, Copy, Debug)]
struct OpenFrame {
    descriptor: Descriptor,
    link: Link,
    /// The last live block since the frame's header or reset point.
    previous: Option<BlockHeader>,
}

/// All of a block that comes before its payload, with any frame header or reset point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    frame: OpenFrame,
    pub(crate) header: BlockHeader,
    /// Where the block's header starts and ends, counted from the cursor.
    header_start: usize,
    header_end: usize,
}

impl Head {
    /// The bytes from the cursor to the block's end.
    pub(crate) fn size(&self) -> usize {
        let crc_len = if self.frame.descriptor.checksums { CRC_LEN } else { 0 };
        self.header_end + self.header.payload_len + crc_len
    }

    /// Whether it is a live block that does not carry on the model of an earlier one.
    pub(crate) fn starts_model(&self) -> bool {
        self.header.kind.is_live() && !self.header.shares_model(self.frame.previous.as_ref())
    }

    /// The block that this heads, out of its [`size`](Self::size) bytes, which lie at `offset`.
    #[inline(always)]
    pub(crate) fn block<'a>(&self, offset: u64, bytes: &'a [u8]) -> Block<'a> {
        let (payload, crc) = bytes[self.header_end..].split_at(self.header.payload_len);
        Block {
            offset: offset + self.header_start as u64,
            header: self.header,
            header_bytes: &bytes[self.header_start..self.header_end],
            payload,
            check: crc.first_chunk().map(|&crc| (self.frame.link, crc)),
            model: self.frame.descriptor.model,
            starts_model: self.starts_model(),
        }
    }
}

/// A place between blocks in a stream of frames. It moves only past whole, sound blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    offset: u64,
    /// `None` between frames.
    frame: Option<OpenFrame>,
    /// Whether a reset point may stand in for a frame's header here.
    joining: bool,
    /// Whether the stream ends with the current frame, whatever follows.
    is_single: bool,
    decoded_len: u64,
    limit: u64,
}

impl Cursor {
    /// The start of a stream that may decode to at most `limit` bytes.
    pub(crate) fn new(limit: u64) -> Self {
        Self { offset: 0, frame: None, joining: false, is_single: false, decoded_len: 0, limit }
    }

    /// The same place in a stream that ends where its frame does.
    pub(crate) fn single_frame(self) -> Self {
        Self { is_single: true, ..self }
    }

    #[cfg(feature = "std")]
    pub(crate) fn is_single(&self) -> bool {
        self.is_single
    }

    /// The bytes of the stream that lie behind.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// What those decode to.
    #[cfg(feature = "std")]
    pub(crate) fn decoded_len(&self) -> u64 {
        self.decoded_len
    }

    /// Forgets the frame, so that the next block can follow any header or reset point.
    pub(crate) fn join(&mut self) {
        (self.frame, self.joining) = (None, true);
    }

    pub(crate) fn is_joining(&self) -> bool {
        self.joining
    }

    /// Counts bytes that were passed over while joining.
    pub(crate) fn skip(&mut self, len: usize) {
        self.offset += len as u64;
    }

    /// Passes the blocks at the start of `input` that decode to at most `budget` bytes, or the
    /// first alone if it is larger. Also says what stopped it, unless the budget did.
    pub(crate) fn next_span<'a>(
        &mut self,
        input: &'a [u8],
        budget: u64,
    ) -> (Span<'a>, Option<Stop>) {
        let mut span = Span { start: *self, bytes: &[], decoded_len: 0, is_live: false };
        let (mut ahead, mut rest) = (*self, input);
        loop {
            let is_live = match ahead.next_block(&mut rest) {
                Ok(block) => block.header.kind.is_live() || block.model.is_some(),
                Err(stop) => return (span, Some(stop)),
            };
            let decoded_len = ahead.decoded_len - span.start.decoded_len;
            if decoded_len > budget && !span.bytes.is_empty() {
                return (span, None);
            }
            span.bytes = &input[..input.len() - rest.len()];
            span.decoded_len = decoded_len;
            span.is_live |= is_live;
            *self = ahead;
        }
    }

    /// Checks that the stream may end here, with `leftover` bytes that make no whole block.
    pub(crate) fn finish(&self, leftover: usize) -> Result<(), Error> {
        match self.offset + leftover as u64 {
            0 => Err(Error::Empty),
            offset if leftover > 0 || self.frame.is_some() || self.joining => {
                Err(Error::Truncated { offset })
            }
            _ => Ok(()),
        }
    }

    /// Takes a block off the front of `input`, with any header or reset point before it.
    #[inline(always)]
    fn next_block<'a>(&mut self, input: &mut &'a [u8]) -> Result<Block<'a>, Stop> {
        let head = self.head(input)?;
        // Any block but the last is followed by at least a tag and a length.
        let size = head.size() + if head.header.last { 0 } else { 2 };
        let bytes = input.split_off(..head.size()).ok_or(Stop::Incomplete { size })?;
        let block = head.block(self.offset, bytes);
        self.pass(&head, bytes);
        Ok(block)
    }

    /// Reads the head of the block at the start of `input`.
    #[inline(always)]
    pub(crate) fn head(&self, input: &[u8]) -> Result<Head, Stop> {
        let (frame, header_start) = match self.frame {
            Some(frame) if !Opening::is_reset(input) => (frame, 0),
            None if self.is_single && self.offset > 0 => return Err(Stop::End),
            _ => self.open(input)?,
        };
        let offset = self.offset + header_start as u64;
        let (header, header_size) =
            BlockHeader::parse(&input[header_start..], frame.previous.as_ref(), offset)?;
        if header.decoded_len as u64 > self.limit - self.decoded_len {
            return Err(Stop::Invalid(Error::OutputLimit { limit: self.limit }));
        }
        Ok(Head { frame, header, header_start, header_end: header_start + header_size })
    }

    /// Moves past a block. `tail` is its last bytes: at least the CRC, if it has one.
    #[inline(always)]
    pub(crate) fn pass(&mut self, head: &Head, tail: &[u8]) {
        let Head { frame, header, .. } = *head;
        self.offset += head.size() as u64;
        self.decoded_len += header.decoded_len as u64;
        let crc = tail.last_chunk().filter(|_| frame.descriptor.checksums);
        let next = OpenFrame {
            descriptor: frame.descriptor,
            link: *crc.unwrap_or(&frame.link),
            previous: if header.kind.is_live() { Some(header) } else { frame.previous },
        };
        (self.frame, self.joining) = ((!header.last).then_some(next), false);
    }

    /// Reads a frame's header or a reset point, and returns its length too.
    #[inline(always)]
    fn open(&self, input: &[u8]) -> Result<(OpenFrame, usize), Stop> {
        let offset = self.offset;
        // Even one wrong byte settles it: a short text file is no truncated frame.
        if !Opening::may_start(input) {
            return Err(Stop::Invalid(match self.frame {
                Some(_) => Error::UnknownBlockKind { offset, kind: input[0] },
                None if offset == 0 => Error::NotAFrame,
                None => Error::TrailingGarbage { offset },
            }));
        }
        let (Opening { is_reset, descriptor, link }, len) = Opening::parse(input, offset)?;
        match self.frame {
            None if is_reset && !self.joining => Err(Stop::Invalid(Error::MissingStart { offset })),
            Some(frame) if frame.descriptor != descriptor => {
                Err(Stop::Invalid(Error::InvalidFlags { offset }))
            }
            Some(frame) if descriptor.checksums && frame.link != link => {
                Err(Stop::Invalid(Error::Checksum { offset }))
            }
            _ => Ok((OpenFrame { descriptor, link, previous: None }, len)),
        }
    }
}
