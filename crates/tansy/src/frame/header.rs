//! A block's header: its kind and its lengths.

use core::num::NonZeroU8;

use super::kind::{BlockKind, Class};
use super::stop::Stop;
use crate::Error;

/// The size at which the encoder cuts its input.
pub(crate) const BLOCK_LEN: usize = 1 << 20;
/// The most that a decoder accepts.
const MAX_DECODED_LEN: usize = 4 << 20;
/// The LEB128 bytes that `MAX_DECODED_LEN` takes.
const MAX_LEB128_LEN: usize = 4;

// The bits of a tag.
const KIND: u8 = 0x1F;
const DIGITS: u8 = 0x20;
const LAST: u8 = 0x40;
const SHORT: u8 = 0x80;
// In a short header's tag, a flag and a biased change of the payload's length.
const NEW_LENGTH: u8 = 0x40;
const CHANGE: u8 = 0x3F;
const CHANGE_BIAS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockHeader {
    pub(crate) kind: BlockKind,
    /// The number of planes, which is 1 unless the kind has a stride.
    pub(crate) stride: NonZeroU8,
    /// Whether the block decodes to the digits 0 and 1, which its content holds as a bit each.
    pub(crate) digits: bool,
    pub(crate) last: bool,
    pub(crate) decoded_len: usize,
    pub(crate) payload_len: usize,
}

impl BlockHeader {
    /// The longest that any header is.
    #[cfg(feature = "std")]
    pub(crate) const MAX_SIZE: usize = 1 + MAX_LEB128_LEN + 3 + 1;

    /// The tag of a frame's last block, unless that holds digits.
    pub(super) const fn last_tag(kind: BlockKind) -> u8 {
        kind as u8 | LAST
    }

    /// The length of what the payload codes.
    pub(crate) const fn content_len(&self) -> usize {
        if self.digits { self.decoded_len.div_ceil(8) } else { self.decoded_len }
    }

    /// The longest payload of a coded block. A live one that is this long is its content, uncoded.
    const fn max_payload_len(&self) -> usize {
        self.content_len().saturating_sub(!self.kind.is_live() as usize)
    }

    /// The size of the tag and the decoded length.
    const fn plain_size(&self) -> usize {
        1 + digits(self.decoded_len, 7)
    }

    /// The size of the long form. It does not depend on the payload's length, so a coder can write
    /// its payload in place before that is known.
    #[inline(always)]
    pub(crate) const fn size(&self) -> usize {
        match self.kind.class() {
            Class::Stored | Class::Run => self.plain_size(),
            Class::Static | Class::Live => {
                self.plain_size()
                    + digits(self.max_payload_len(), 8)
                    + self.kind.has_stride() as usize
            }
        }
    }

    /// Writes the long form to `out`, which is [`size`](Self::size) bytes long.
    pub(crate) fn write(&self, out: &mut [u8]) {
        let (plain, payload_len) = out.split_at_mut(self.plain_size());
        plain[0] = self.kind as u8
            | if self.digits { DIGITS } else { 0 }
            | if self.last { LAST } else { 0 };
        let mut rest = self.decoded_len;
        for byte in &mut plain[1..] {
            *byte = (rest & 0x7F) as u8 | if rest > 0x7F { 0x80 } else { 0 };
            rest >>= 7;
        }
        for (byte, value) in payload_len.iter_mut().zip(self.payload_len.to_le_bytes()) {
            *byte = value;
        }
        if let (true, Some(stride)) = (self.kind.has_stride(), out.last_mut()) {
            *stride = self.stride.get();
        }
    }

    /// Whether this live block would go on with the model of the `previous` one.
    pub(crate) fn shares_model(&self, previous: Option<&Self>) -> bool {
        previous
            .is_some_and(|previous| (previous.kind, previous.stride) == (self.kind, self.stride))
    }

    /// The payload's length if this block shrank as `previous` did.
    fn likely_payload_len(&self, previous: &Self) -> usize {
        (previous.payload_len as u64 * self.content_len() as u64 / previous.content_len() as u64)
            as usize
    }

    /// The short form and its length, if this block is enough like the `previous` live one.
    pub(crate) fn short_form(&self, previous: &Self) -> Option<([u8; 2], usize)> {
        if self.last || !self.shares_model(Some(previous)) || self.digits != previous.digits {
            return None;
        }
        let change =
            (self.payload_len + CHANGE_BIAS).checked_sub(self.likely_payload_len(previous))?;
        let tag = SHORT | u8::try_from(change).ok().filter(|&change| change <= CHANGE)?;
        Some(
            match i8::try_from(self.decoded_len as isize - previous.decoded_len as isize).ok()? {
                0 => ([tag, 0], 1),
                growth => ([tag | NEW_LENGTH, growth as u8], 2),
            },
        )
    }

    /// Reads the header at the start of `input`, which lies at `offset` in the stream, and returns
    /// it with its size.
    #[inline(always)]
    pub(super) fn parse(
        input: &[u8],
        previous: Option<&Self>,
        offset: u64,
    ) -> Result<(Self, usize), Stop> {
        let invalid_length = || Stop::Invalid(Error::InvalidLength { offset });
        let byte_at = |index: usize| input.get(index).copied().ok_or(Stop::HEADER_INCOMPLETE);

        let tag = byte_at(0)?;
        if let Some(previous) = previous.filter(|_| tag & SHORT != 0) {
            let growth = if tag & NEW_LENGTH != 0 { Some(byte_at(1)? as i8) } else { None };
            let header =
                previous.follow(growth.unwrap_or(0), tag & CHANGE).ok_or_else(invalid_length)?;
            return Ok((header, 1 + usize::from(growth.is_some())));
        }
        let Some(kind) = BlockKind::from_number(tag & (SHORT | KIND)) else {
            return Err(Stop::Invalid(Error::UnknownBlockKind { offset, kind: tag & !LAST }));
        };

        let mut header = Self {
            kind,
            stride: NonZeroU8::MIN,
            digits: tag & DIGITS != 0,
            last: tag & LAST != 0,
            decoded_len: 0,
            payload_len: 0,
        };
        let mut size = 1;
        loop {
            let byte = byte_at(size)?;
            header.decoded_len |= usize::from(byte & 0x7F) << (7 * (size - 1));
            size += 1;
            if byte < 0x80 {
                break;
            } else if size > MAX_LEB128_LEN {
                return Err(invalid_length());
            }
        }
        let least = if kind == BlockKind::Stored && header.last { 0 } else { 1 };
        if size != header.plain_size() || !(least..=MAX_DECODED_LEN).contains(&header.decoded_len) {
            return Err(invalid_length());
        }

        let mut field = input.get(size..header.size()).ok_or(Stop::HEADER_INCOMPLETE)?;
        if kind.has_stride() {
            header.stride = field
                .split_off_last()
                .and_then(|&stride| NonZeroU8::new(stride))
                .ok_or_else(invalid_length)?;
        }
        header.payload_len = match kind.class() {
            Class::Stored => header.content_len(),
            Class::Run => 1,
            Class::Static | Class::Live => {
                Some(field.iter().rev().fold(0, |len, &byte| len << 8 | usize::from(byte)))
                    .filter(|&len| len <= header.max_payload_len())
                    .ok_or_else(invalid_length)?
            }
        };
        Ok((header, header.size()))
    }

    /// The header that a short form after this one stands for.
    fn follow(&self, growth: i8, change: u8) -> Option<Self> {
        let decoded_len = self.decoded_len.checked_add_signed(growth.into())?;
        let mut next = Self { decoded_len, last: false, ..*self };
        next.payload_len =
            (next.likely_payload_len(self) + usize::from(change)).checked_sub(CHANGE_BIAS)?;
        let is_sound = (1..=MAX_DECODED_LEN).contains(&decoded_len)
            && next.payload_len <= next.max_payload_len();
        is_sound.then_some(next)
    }
}

/// How many digits of `bits` bits it takes to write `value`: at least one.
const fn digits(value: usize, bits: u32) -> usize {
    ((value | 1).ilog2() / bits + 1) as usize
}
