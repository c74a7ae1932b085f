//! Kind 9: a packet of the adaptive coder for byte planes.

use alloc::boxed::Box;

use tansy_adaptive::planes::{Decoder, Encoder};

use super::live::{PacketDecoder, PacketEncoder, Setup, packet_coders};

packet_coders!(Encoder, Decoder);

pub(crate) fn encoder(setup: Setup<'_>) -> Box<dyn PacketEncoder> {
    Box::new(Encoder::new(setup.header.stride).backend(setup.backend))
}

pub(crate) fn decoder(setup: Setup<'_>) -> Box<dyn PacketDecoder> {
    Box::new(Decoder::new(setup.header.stride).backend(setup.backend))
}
