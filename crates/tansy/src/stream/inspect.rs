//! What a stream holds, from its headers alone.

use alloc::collections::BTreeMap;
use std::io::{self, Read};

use super::{batch::BATCH_LEN, source::Source};
use crate::BlockKind;
use crate::frame::{Block, CRC_LEN};
use crate::kinds::transformed::Outline;

/// Reads a stream of frames to its end and totals its headers. Nothing is decoded, so no checksum
/// is verified.
///
/// # Errors
/// Those of `input`, or one that wraps an [`Error`](crate::Error) if it is not whole frames.
///
/// ```
/// let frame = tansy::compress(&[0; 5000]);
/// let summary = tansy::inspect(&frame[..])?;
/// assert_eq!((summary.frames(), summary.original_len()), (1, 5000));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn inspect(input: impl Read) -> io::Result<Summary> {
    let mut source = Source::new(input, u64::MAX, BATCH_LEN);
    let mut summary = Summary::default();
    while let Some(span) = source.next_span()? {
        summary.compressed_len += span.bytes.len() as u64;
        span.blocks().for_each(|block| summary.add(&block));
    }
    Ok(summary)
}

/// What [`inspect`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    frames: u64,
    checked_frames: u64,
    compressed_len: u64,
    blocks: BTreeMap<BlockKind, BlockTotals>,
    /// By their place in the order of listing, and their name.
    transforms: BTreeMap<(usize, &'static str), BlockTotals>,
}

impl Summary {
    fn add(&mut self, block: &Block<'_>) {
        let checked = block.check.is_some();
        self.frames += u64::from(block.header.last);
        self.checked_frames += u64::from(block.header.last && checked);
        let size = block.header_bytes.len() + block.payload.len() + usize::from(checked) * CRC_LEN;
        let add = |totals: &mut BlockTotals| {
            totals.count += 1;
            totals.original_len += block.header.decoded_len as u64;
            totals.compressed_len += size as u64;
        };
        add(self.blocks.entry(block.header.kind).or_default());
        if block.header.kind == BlockKind::Transformed
            && let Some(outline) = Outline::of(block.payload, block.header.content_len())
        {
            outline.names().for_each(|name| add(self.transforms.entry(name).or_default()));
        }
    }

    /// The number of frames.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The number of frames that carry checksums.
    pub fn checked_frames(&self) -> u64 {
        self.checked_frames
    }

    /// The length of the stream: its blocks, and the frames' headers and reset points.
    pub fn compressed_len(&self) -> u64 {
        self.compressed_len
    }

    /// The length that the stream decodes to.
    pub fn original_len(&self) -> u64 {
        self.blocks.values().map(BlockTotals::original_len).sum()
    }

    /// The totals for each kind of block that occurs, in the order of [`BlockKind`].
    pub fn blocks(&self) -> impl Iterator<Item = (BlockKind, BlockTotals)> {
        self.blocks.iter().map(|(&kind, &totals)| (kind, totals))
    }

    /// For each width of value and each transform that occurs, the totals of the blocks that use
    /// it. A block may use several. The names are for people, and later releases may change them.
    pub fn transforms(&self) -> impl Iterator<Item = (&'static str, BlockTotals)> {
        self.transforms.iter().map(|(&(_, name), &totals)| (name, totals))
    }
}

/// All the blocks of one kind, or with one transform, in a [`Summary`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlockTotals {
    count: u64,
    original_len: u64,
    compressed_len: u64,
}

impl BlockTotals {
    /// The number of blocks.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The length that they decode to.
    pub fn original_len(&self) -> u64 {
        self.original_len
    }

    /// Their length in the stream, with their headers and checksums.
    pub fn compressed_len(&self) -> u64 {
        self.compressed_len
    }
}
