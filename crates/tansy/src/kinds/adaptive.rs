//! Kind 4: a packet of the adaptive byte coder.

use alloc::boxed::Box;

use tansy_adaptive::bytes::{Decoder, Encoder};

use super::live::{PacketDecoder, PacketEncoder, Setup, packet_coders};
use crate::StartingModel;

packet_coders!(Encoder, Decoder);

pub(crate) fn encoder(setup: Setup<'_>) -> Box<dyn PacketEncoder> {
    let prior = setup.model.and_then(StartingModel::bytes_prior);
    Box::new(prior.map_or_else(Encoder::new, Encoder::with_prior).backend(setup.backend))
}

pub(crate) fn decoder(setup: Setup<'_>) -> Box<dyn PacketDecoder> {
    let prior = setup.model.and_then(StartingModel::bytes_prior);
    Box::new(prior.map_or_else(Decoder::new, Decoder::with_prior).backend(setup.backend))
}
