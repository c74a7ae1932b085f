//! The switching byte coder: frames of kind 11, and a raw packet.

use tansy::adaptive::bytes::{Decoder, Encoder};
use tansy::{Codec, Options};

use crate::frames::{add_frame, flushed, whole};
use crate::seeded::{digits, jumping, shifting, skewed};
use crate::{Cases, Outcome, decodes_to, written};

pub fn add(cases: &mut Cases) -> Outcome<()> {
    let options = Options::new().codec(Codec::Adaptive);
    add_frame(cases, "switch", options, whole, jumping(40_001));
    add_frame(cases, "switch-short", options.checksum(false), whole, skewed(250, 3));
    add_frame(cases, "switch-long", options, whole, shifting(16_384));
    add_frame(cases, "switch-digits", options.bit_text(true), whole, digits(2999));
    add_frame(cases, "switch-flushed", options, flushed, jumping(9000));
    cases.add(
        "adaptive-switch.bin",
        jumping(5001),
        |data, backend| written(|out| Encoder::switching().backend(backend).encode(data, out)),
        |data, frozen| {
            let mut decoder = Decoder::switching().backend(frozen.backend);
            decodes_to(data, |out| decoder.decode(frozen.bytes, out))
        },
    );
    Ok(())
}
