//! Kind 11: a packet of the switching byte coder.

use alloc::boxed::Box;

use tansy_adaptive::bytes::{Decoder, Encoder};

use super::live::{PacketDecoder, PacketEncoder, Setup};

pub(crate) fn encoder(setup: Setup<'_>) -> Box<dyn PacketEncoder> {
    Box::new(Encoder::switching().backend(setup.backend))
}

pub(crate) fn decoder(setup: Setup<'_>) -> Box<dyn PacketDecoder> {
    Box::new(Decoder::switching().backend(setup.backend))
}
