//! Kind 8: a packet of the adaptive order-1 coder.

use alloc::boxed::Box;

use tansy_adaptive::order1::{Decoder, Encoder};

use super::live::{PacketDecoder, PacketEncoder, Setup, packet_coders};

packet_coders!(Encoder, Decoder);

pub(crate) fn encoder(setup: Setup<'_>) -> Box<dyn PacketEncoder> {
    Box::new(Encoder::new().backend(setup.backend))
}

pub(crate) fn decoder(setup: Setup<'_>) -> Box<dyn PacketDecoder> {
    Box::new(Decoder::new().backend(setup.backend))
}
