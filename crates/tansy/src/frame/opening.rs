//! What comes before a block where decoding can start: a frame's header, or a reset point.

use super::{checksum::Link, stop::Stop};
use crate::Error;

/// The first byte of a frame. No UTF-8 text contains it.
const FRAME: u8 = 0xF5;
/// The first byte of a reset point. No block has this tag.
const RESET: u8 = 0x1F;
const MAGIC: [u8; 2] = *b"an";
const VERSION: u8 = 1;
// Two bits apart, so that no single flip turns checksums off.
const WITH_CHECKSUMS: u8 = 0b01;
const WITHOUT_CHECKSUMS: u8 = 0b10;
const WITH_MODEL: u8 = 0b100;

/// Names a starting model: the CRC that ends its stored form.
pub(crate) type ModelId = [u8; 4];

/// What holds for every block of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Descriptor {
    pub(crate) checksums: bool,
    pub(crate) model: Option<ModelId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub(crate) is_reset: bool,
    pub(crate) descriptor: Descriptor,
    /// What the next block's CRC covers last. Only a reset point in a checked frame stores it.
    pub(crate) link: Link,
}

impl Opening {
    pub(crate) const MAX_FRAME_LEN: usize = 8;
    #[cfg(feature = "std")]
    pub(crate) const MAX_LEN: usize = 12;

    #[inline]
    pub(crate) fn frame(descriptor: Descriptor) -> Self {
        let mut opening = Self { is_reset: false, descriptor, link: [0; 4] };
        opening.link = opening.first_field();
        opening
    }

    /// Whether `input` starts as a reset point does.
    pub(super) fn is_reset(input: &[u8]) -> bool {
        input.first() == Some(&RESET)
    }

    /// Whether `input`, as far as it goes, could be an opening.
    #[inline(always)]
    pub(crate) fn may_start(input: &[u8]) -> bool {
        let is_magic = input.iter().skip(1).zip(MAGIC).all(|(&byte, magic)| byte == magic);
        is_magic && matches!(input.first(), None | Some(&(FRAME | RESET)))
    }

    #[inline]
    fn first_field(&self) -> [u8; 4] {
        let Descriptor { checksums, model } = self.descriptor;
        let flags = if checksums { WITH_CHECKSUMS } else { WITHOUT_CHECKSUMS }
            | model.map_or(0, |_| WITH_MODEL);
        [if self.is_reset { RESET } else { FRAME }, MAGIC[0], MAGIC[1], VERSION << 4 | flags]
    }

    /// Writes it at the start of `out` and returns its length.
    pub(crate) fn write(&self, out: &mut [u8]) -> Result<usize, Error> {
        let link = (self.is_reset && self.descriptor.checksums).then_some(self.link);
        let mut len = 0;
        for field in [Some(self.first_field()), self.descriptor.model, link].into_iter().flatten() {
            *out[len..].first_chunk_mut().ok_or(Error::OutputTooSmall)? = field;
            len += field.len();
        }
        Ok(len)
    }

    /// Reads one that [may start](Self::may_start) `input`, and returns it with its length.
    #[inline(always)]
    pub(super) fn parse(input: &[u8], offset: u64) -> Result<(Self, usize), Stop> {
        let mut len = 0;
        let mut field = || {
            len += 4;
            input[len - 4..].first_chunk::<4>().copied().ok_or(Stop::HEADER_INCOMPLETE)
        };
        let first = field()?;
        let (version, flags) = (first[3] >> 4, first[3] & 0xF);
        if version != VERSION {
            return Err(Stop::Invalid(Error::UnknownVersion { offset, version }));
        }
        let checksums = match flags & !WITH_MODEL {
            WITH_CHECKSUMS => true,
            WITHOUT_CHECKSUMS => false,
            _ => return Err(Stop::Invalid(Error::InvalidFlags { offset })),
        };
        let model = if flags & WITH_MODEL != 0 { Some(field()?) } else { None };
        let is_reset = Self::is_reset(input);
        let link = if is_reset && checksums { field()? } else { first };
        Ok((Self { is_reset, descriptor: Descriptor { checksums, model }, link }, len))
    }
}
