//! From some bytes to one block.

use alloc::vec::Vec;
use core::num::NonZeroU8;

use super::digits;
use crate::choose::{Order1Use, is_short_and_plain};
use crate::frame::{BLOCK_LEN, BlockHeader, CRC_LEN, Link, PartialCrc};
use crate::kinds::live::{Live, PacketEncoder, Setup};
use crate::kinds::{
    adaptive, adaptive_order1, adaptive_planes, adaptive_switch, bits, planes, run, stored,
};
use crate::kinds::{leaf::LeafEncoder, transformed::TransformEncoder};
use crate::{BlockKind, Codec, Context, Error, Options, StartingModel, buffer};

/// The most that a block adds to its bytes.
pub(crate) const BLOCK_OVERHEAD: usize = CRC_LEN
    + BlockHeader {
        kind: BlockKind::AdaptivePlanes,
        stride: NonZeroU8::MAX,
        digits: false,
        last: false,
        decoded_len: BLOCK_LEN,
        payload_len: BLOCK_LEN,
    }
    .size();

/// The bytes that will make one block.
pub(crate) struct BlockInput<'a> {
    pub(crate) data: &'a [u8],
    pub(crate) last: bool,
}

/// Everything that coding blocks needs, kept from one to the next.
#[derive(Debug, Default)]
pub(crate) struct BlockEncoder {
    packed_digits: Vec<u8>,
    coders: Coders,
}

#[derive(Debug, Default)]
struct Coders {
    leaves: LeafEncoder,
    transforms: TransformEncoder,
    /// The content in the order in which its kind codes it.
    scratch: Vec<u8>,
    /// Stands in for an output that is shorter than a stored block.
    spare: Vec<u8>,
    live: Live<dyn PacketEncoder>,
    model: Option<StartingModel>,
    /// The last live block since the frame's header or reset point.
    previous: Option<BlockHeader>,
}

impl BlockEncoder {
    pub(crate) fn model(&mut self) -> &mut Option<StartingModel> {
        &mut self.coders.model
    }

    /// Makes the next live block start a fresh model.
    pub(crate) fn restart(&mut self) {
        self.coders.previous = None;
    }

    /// Writes the smallest kind of block at the start of `out`, all but its CRC.
    pub(crate) fn encode(
        &mut self,
        input: &BlockInput<'_>,
        options: &Options,
        out: &mut [u8],
    ) -> Result<UnsealedBlock, Error> {
        let BlockInput { data, last } = *input;
        let digits = options.bit_text && digits::is_digits(data);
        if digits {
            digits::pack(data, &mut self.packed_digits);
        }
        let content = if digits { &self.packed_digits } else { data };
        let stored = BlockHeader {
            kind: BlockKind::Stored,
            stride: NonZeroU8::MIN,
            digits,
            last,
            decoded_len: data.len(),
            payload_len: content.len(),
        };

        let crc_len = if options.checksum { CRC_LEN } else { 0 };
        let room = out.len().checked_sub(crc_len).ok_or(Error::OutputTooSmall)?;
        let previous = self.coders.previous;
        let header = self
            .coders
            .choose_and_write(stored, content, options, &mut out[..room])
            .ok_or(Error::OutputTooSmall)?;

        // Only flushed blocks get short headers: others may have an exact buffer and no room to move.
        let short = previous
            .filter(|_| data.len() < BLOCK_LEN)
            .and_then(|previous| header.short_form(&previous));
        let size = short.map_or(header.size(), |(_, size)| size);
        if let Some((bytes, _)) = short {
            out.copy_within(header.size()..header.size() + header.payload_len, size);
            out[..size].copy_from_slice(&bytes[..size]);
        } else {
            header.write(&mut out[..size]);
        }
        let crc = options.checksum.then(|| PartialCrc::new(data, &out[..size]));
        Ok(UnsealedBlock { len: size + header.payload_len + crc_len, crc })
    }
}

impl Coders {
    /// Chooses a kind and writes its payload where the header's long form will end. `stored` is the
    /// header that the content would have as it is.
    fn choose_and_write(
        &mut self,
        stored: BlockHeader,
        content: &[u8],
        options: &Options,
        out: &mut [u8],
    ) -> Option<BlockHeader> {
        let stride = options.context.stride();
        let mut has_runs = || self.transforms.chooser.has_runs(options.backend, stride, content);
        let has_bytes_prior = self.model.as_ref().and_then(StartingModel::bytes_prior).is_some();
        let kind = match options.kind(stored.digits) {
            _ if content.is_empty() => BlockKind::Stored,
            _ if run::is_run(content) => BlockKind::Run,
            BlockKind::Planes if options.codec == Codec::Auto && has_runs() => {
                BlockKind::Transformed
            }
            BlockKind::Transformed
                if options.context == Context::None && is_short_and_plain(content) =>
            {
                BlockKind::Rans
            }
            // A starting model is a prior for the single model.
            BlockKind::AdaptiveSwitch if has_bytes_prior => BlockKind::Adaptive,
            kind => kind,
        };
        let stride = if kind.has_stride() { stride } else { NonZeroU8::MIN };
        let header = BlockHeader { kind, stride, ..stored };
        if kind.is_live() {
            self.previous = Some(self.write(header, content, options, out)?);
            return self.previous;
        }
        // Any other block must end before a stored one would.
        let end = stored.size() + content.len() - 1;
        if kind == BlockKind::Transformed && out.len() < end {
            // A tree that lacks room gives way to another, so the room would decide the bytes.
            let mut spare = core::mem::take(&mut self.spare);
            let room = buffer::scratch(&mut spare, end);
            let header = self.write(header, content, options, room).filter(|header| {
                stored::encode(&room[..header.size() + header.payload_len], out).is_some()
            });
            self.spare = spare;
            return header;
        }
        let end = end.min(out.len());
        self.write(header, content, options, &mut out[..end])
            .or_else(|| self.write(stored, content, options, out))
    }

    /// Writes a payload of the header's kind, or of a smaller one whose header is as long, and
    /// completes the header. It may scribble on the rest of `out`. `None` means that the payload
    /// does not fit, or is not worth it.
    fn write(
        &mut self,
        header: BlockHeader,
        content: &[u8],
        options: &Options,
        out: &mut [u8],
    ) -> Option<BlockHeader> {
        let Self { leaves, transforms, scratch, live, model, previous, .. } = self;
        let (kind, backend, out) = (header.kind, options.backend, out.get_mut(header.size()..)?);
        let starts_model = !header.shares_model(previous.as_ref());
        let setup = Setup { backend, header: &header, model: model.as_ref(), starts_model };
        let mut live = |make, out| Some((kind, live.encode(make, setup, content, out)?));
        let (kind, payload_len) = match kind {
            BlockKind::Stored => (kind, stored::encode(content, out)?),
            BlockKind::Run => (kind, run::encode(content, out)?),
            BlockKind::Rans | BlockKind::Tans => {
                leaves.encode(options, Order1Use::Never, content, out)?
            }
            BlockKind::Order1 => leaves.encode(options, Order1Use::Always, content, out)?,
            BlockKind::Planes => {
                let planes = buffer::scratch(scratch, content.len());
                (kind, planes::encode(leaves, planes, options, header.stride, content, out)?)
            }
            BlockKind::Transformed => transforms.encode(leaves, scratch, options, content, out)?,
            BlockKind::Adaptive => live(adaptive::encoder, out)?,
            BlockKind::Bits => live(bits::encoder, out)?,
            BlockKind::AdaptiveOrder1 => live(adaptive_order1::encoder, out)?,
            BlockKind::AdaptivePlanes => live(adaptive_planes::encoder, out)?,
            BlockKind::AdaptiveSwitch => live(adaptive_switch::encoder, out)?,
        };
        Some(BlockHeader { kind, payload_len, ..header })
    }
}

/// A block that is written but for its CRC, which has to wait for the block before it.
pub(crate) struct UnsealedBlock {
    len: usize,
    crc: Option<PartialCrc>,
}

impl UnsealedBlock {
    /// Completes the block at the start of `out`, moves `link` on, and returns the block's length.
    pub(crate) fn seal(self, link: &mut Link, out: &mut [u8]) -> usize {
        if let Some(crc) = self.crc {
            *link = crc.finish(*link);
            out[self.len - CRC_LEN..self.len].copy_from_slice(link);
        }
        self.len
    }
}
