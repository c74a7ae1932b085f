//! A frame of one short block, recognised in a few instructions.
//!
//! The [`Cursor`](super::Cursor) takes several times as long as copying such a block does. This
//! reports no errors: whatever it does not recognise goes to the cursor.

use super::checksum::{CRC_LEN, PartialCrc};
use super::header::BlockHeader;
use super::kind::BlockKind;
use super::opening::{Descriptor, Opening};

/// A whole frame with no model, whose one block is `stored`, `run` or `tans`, holds no digits, and
/// decodes to under 16 KiB.
pub(crate) struct ShortFrame<'a> {
    pub(crate) kind: BlockKind,
    pub(crate) decoded_len: usize,
    pub(crate) payload: &'a [u8],
    header_bytes: &'a [u8],
    crc: Option<&'a [u8; CRC_LEN]>,
}

/// The header of a frame with no model. It is also the first block's link.
#[inline(always)]
fn opening(checksums: bool) -> [u8; 4] {
    Opening::frame(Descriptor { checksums, model: None }).link
}

impl<'a> ShortFrame<'a> {
    /// The frame that is all of `input`.
    #[inline(always)]
    pub(crate) fn parse(input: &'a [u8]) -> Option<Self> {
        let (block, crc) = match input.split_first_chunk()? {
            (&first, block) if first == opening(false) => (block, None),
            (&first, rest) if first == opening(true) => {
                rest.split_last_chunk().map(|(block, crc)| (block, Some(crc)))?
            }
            _ => return None,
        };
        let (tag, decoded_len, rest) = match *block {
            [tag, low @ 1..0x80, ref rest @ ..] => (tag, usize::from(low), rest),
            [tag, low @ 0x80..=0xFF, high @ 1..0x80, ref rest @ ..] => {
                (tag, usize::from(low & 0x7F) | usize::from(high) << 7, rest)
            }
            _ => return None,
        };
        let is = |kind| tag == BlockHeader::last_tag(kind);
        let (kind, payload_len, payload) = match *rest {
            _ if is(BlockKind::Stored) => (BlockKind::Stored, decoded_len, rest),
            _ if is(BlockKind::Run) => (BlockKind::Run, 1, rest),
            _ if !is(BlockKind::Tans) => return None,
            // The payload is shorter than its block, and its length has just the bytes for that.
            [len, ref payload @ ..] if decoded_len <= 256 && payload.len() < decoded_len => {
                (BlockKind::Tans, len.into(), payload)
            }
            [low, high, ref payload @ ..] if decoded_len > 256 && payload.len() < decoded_len => {
                (BlockKind::Tans, u16::from_le_bytes([low, high]).into(), payload)
            }
            _ => return None,
        };
        let header_bytes = &block[..block.len() - payload.len()];
        (payload.len() == payload_len).then_some(Self {
            kind,
            decoded_len,
            payload,
            header_bytes,
            crc,
        })
    }

    /// Whether `decoded` matches the frame's CRC, if it has one.
    #[inline(always)]
    pub(crate) fn passes_check(&self, decoded: &[u8]) -> bool {
        self.crc.is_none_or(|crc| matches_crc(decoded, self.header_bytes, *crc))
    }
}

#[inline(never)]
fn matches_crc(decoded: &[u8], header_bytes: &[u8], crc: [u8; CRC_LEN]) -> bool {
    PartialCrc::new(decoded, header_bytes).finish(opening(true)) == crc
}
