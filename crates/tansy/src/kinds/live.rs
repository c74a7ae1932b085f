//! What the live kinds share: a packet coder whose model carries on from block to block.

use alloc::boxed::Box;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::{fmt::Debug, num::NonZeroU8};

use super::stored;
use crate::frame::{BlockHeader, ModelId};
use crate::{Backend, BlockKind, PayloadError, StartingModel};

/// What picks the model for a live block.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub(crate) backend: Backend,
    pub(crate) header: &'a BlockHeader,
    pub(crate) model: Option<&'a StartingModel>,
    /// Whether it starts a fresh model, instead of going on with the last block's.
    pub(crate) starts_model: bool,
}

/// One side of an adaptive coder. The bounds are those that the frame's public types promise.
pub(crate) trait PacketCoder: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn reset(&mut self);
}

pub(crate) trait PacketEncoder: PacketCoder {
    /// `None` if the packet does not fit. The model learns all the same.
    fn encode(&mut self, content: &[u8], out: &mut [u8]) -> Option<usize>;
}

pub(crate) trait PacketDecoder: PacketCoder {
    fn decode(&mut self, packet: &[u8], out: &mut [u8]) -> Result<(), PayloadError>;
    fn learn(&mut self, content: &[u8]);
}

/// Gives an encoder and a decoder of `tansy_adaptive` these traits.
macro_rules! packet_coders {
    ($encoder:ty, $decoder:ty) => {
        impl super::live::PacketCoder for $encoder {
            fn reset(&mut self) {
                self.reset();
            }
        }
        impl super::live::PacketCoder for $decoder {
            fn reset(&mut self) {
                self.reset();
            }
        }
        impl PacketEncoder for $encoder {
            fn encode(&mut self, content: &[u8], out: &mut [u8]) -> Option<usize> {
                self.encode(content, out).ok()
            }
        }
        impl PacketDecoder for $decoder {
            fn decode(&mut self, packet: &[u8], out: &mut [u8]) -> Result<(), crate::PayloadError> {
                Ok(self.decode(packet, out)?)
            }
            fn learn(&mut self, content: &[u8]) {
                self.learn(content);
            }
        }
    };
}
pub(super) use packet_coders;

/// What a coder was made for. One that still fits is reset, which allocates nothing.
type Key = (Backend, BlockKind, NonZeroU8, Option<ModelId>);

/// The coder of the latest live block.
#[derive(Debug)]
pub(crate) struct Live<C: ?Sized>(Option<(Key, Box<C>)>);

impl<C: ?Sized> Default for Live<C> {
    fn default() -> Self {
        Self(None)
    }
}

impl<C: PacketCoder + ?Sized> Live<C> {
    /// The coder for a block: with a fresh model if it starts one.
    fn coder(&mut self, setup: Setup<'_>, make: fn(Setup<'_>) -> Box<C>) -> &mut C {
        let Setup { backend, header, model, starts_model } = setup;
        let key = (backend, header.kind, header.stride, model.map(StartingModel::id));
        if starts_model {
            self.0.take_if(|(made_for, _)| *made_for != key);
            self.0.iter_mut().for_each(|(_, coder)| coder.reset());
        }
        &mut self.0.get_or_insert_with(|| (key, make(setup))).1
    }
}

impl Live<dyn PacketEncoder> {
    /// Writes a payload at the start of `out`: the packet, or the content where that is no longer.
    pub(crate) fn encode(
        &mut self,
        make: fn(Setup<'_>) -> Box<dyn PacketEncoder>,
        setup: Setup<'_>,
        content: &[u8],
        out: &mut [u8],
    ) -> Option<usize> {
        let room = out.len().min(content.len() - 1);
        let packet = self.coder(setup, make).encode(content, &mut out[..room]);
        packet.or_else(|| stored::encode(content, out))
    }
}

impl Live<dyn PacketDecoder> {
    pub(crate) fn decode(
        &mut self,
        make: fn(Setup<'_>) -> Box<dyn PacketDecoder>,
        setup: Setup<'_>,
        payload: &[u8],
        out: &mut [u8],
    ) -> Result<(), PayloadError> {
        let coder = self.coder(setup, make);
        if payload.len() < out.len() {
            return coder.decode(payload, out);
        }
        stored::decode(payload, out);
        // A model ends with its frame, so nothing would use what the last block taught it.
        if !setup.header.last {
            coder.learn(payload);
        }
        Ok(())
    }
}
