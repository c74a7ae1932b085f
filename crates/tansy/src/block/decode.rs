//! From one block to its bytes.

use alloc::vec::Vec;

use super::digits;
use crate::frame::{Block, PartialCrc, ShortFrame, Span};
use crate::kinds::live::{Live, PacketDecoder, Setup};
use crate::kinds::order1::Order1Decoder;
use crate::kinds::{
    adaptive, adaptive_order1, adaptive_planes, adaptive_switch, bits, planes, rans, run, stored,
    tans, transformed,
};
use crate::static_tables::Plan;
use crate::{Backend, BlockKind, Error, PayloadError, StartingModel, buffer};

/// The first bad block of a span.
#[derive(Debug)]
pub(crate) struct Failure {
    /// The decoded length of the blocks before it, which are all good.
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only streams hand on a part"))]
    pub(crate) good_len: usize,
    pub(crate) error: Error,
}

/// Everything that decoding blocks needs, kept from one to the next.
#[derive(Debug, Default)]
pub(crate) struct BlockDecoder {
    packed_digits: Vec<u8>,
    coders: Coders,
    pub(crate) model: Option<StartingModel>,
}

impl BlockDecoder {
    pub(crate) fn decode_in_order(
        &mut self,
        backend: Backend,
        span: Span<'_>,
        out: &mut [u8],
    ) -> Result<(), Failure> {
        let mut good_len = 0;
        for block in span.blocks() {
            let out = &mut out[good_len..][..block.header.decoded_len];
            self.decode(backend, &block, out).map_err(|error| Failure { good_len, error })?;
            good_len += out.len();
        }
        Ok(())
    }

    /// Fills `out`, whose length is the block's decoded length, and checks it.
    pub(crate) fn decode(
        &mut self,
        backend: Backend,
        block: &Block<'_>,
        out: &mut [u8],
    ) -> Result<(), Error> {
        let Block { offset, header, payload, .. } = *block;
        let model = match (block.model, &self.model) {
            (None, _) => None,
            (Some(id), Some(model)) if model.id() == id => Some(model),
            (Some(id), _) => {
                return Err(Error::WrongStartingModel { offset, id: u32::from_le_bytes(id) });
            }
        };
        let content = if header.digits {
            self.packed_digits.resize(header.content_len(), 0);
            &mut self.packed_digits
        } else {
            &mut *out
        };
        let setup = Setup { backend, header: &header, model, starts_model: block.starts_model };
        self.coders
            .read(setup, payload, content)
            .map_err(|cause| Error::Payload { offset, cause })?;
        if header.digits {
            digits::unpack(&self.packed_digits, out);
        }
        match block.check {
            Some((link, crc)) if PartialCrc::new(out, block.header_bytes).finish(link) != crc => {
                Err(Error::Checksum { offset })
            }
            _ => Ok(()),
        }
    }
}

/// Fills `out`, whose length is the frame's decoded length, and checks it. `None` leaves the frame
/// to a [`BlockDecoder`], which decodes it or tells what is wrong.
#[inline(always)]
pub(crate) fn decode_short_frame(
    backend: Backend,
    frame: &ShortFrame<'_>,
    out: &mut [u8],
) -> Option<()> {
    match frame.kind {
        BlockKind::Stored => stored::decode(frame.payload, out),
        BlockKind::Run => run::decode(frame.payload, out),
        BlockKind::Tans => tans::decode_if_short(backend, frame.payload, out)?,
        _ => return None,
    }
    frame.passes_check(out).then_some(())
}

#[derive(Debug, Default)]
struct Coders {
    plan: Plan,
    order1: Order1Decoder,
    /// The content in the order in which its kind codes it.
    scratch: Vec<u8>,
    live: Live<dyn PacketDecoder>,
}

impl Coders {
    /// Fills `out`, which is as long as the block's content.
    fn read(
        &mut self,
        setup: Setup<'_>,
        payload: &[u8],
        out: &mut [u8],
    ) -> Result<(), PayloadError> {
        let Self { plan, order1, scratch, live } = self;
        let Setup { backend, header, .. } = setup;
        let mut live = |make, out| live.decode(make, setup, payload, out);
        match header.kind {
            BlockKind::Stored => stored::decode(payload, out),
            BlockKind::Run => run::decode(payload, out),
            BlockKind::Rans => rans::decode(backend, plan, payload, out)?,
            BlockKind::Tans => tans::decode(backend, plan, payload, out)?,
            BlockKind::Order1 => {
                order1.decode(backend, buffer::scratch(scratch, out.len()), payload, out)?
            }
            BlockKind::Planes => planes::decode(
                plan,
                buffer::scratch(scratch, out.len()),
                backend,
                header.stride,
                payload,
                out,
            )?,
            BlockKind::Transformed => {
                transformed::decode(backend, (plan, order1), scratch, payload, out)?
            }
            BlockKind::Adaptive => live(adaptive::decoder, out)?,
            BlockKind::Bits => live(bits::decoder, out)?,
            BlockKind::AdaptiveOrder1 => live(adaptive_order1::decoder, out)?,
            BlockKind::AdaptivePlanes => live(adaptive_planes::decoder, out)?,
            BlockKind::AdaptiveSwitch => live(adaptive_switch::decoder, out)?,
        }
        Ok(())
    }
}
