//! pcodec, on whole arrays. The calls are in the package `benches-pco`, which says why.

use anyhow::Result;
use benches_pco::Pco;

use crate::{
    arrays::Array,
    coder::{Coder, Messages},
    race::Contender,
};

/// pcodec at its default level, told the type.
pub fn numbers(array: &Array) -> Result<Contender<'_>> {
    let bytes = &array.input.bytes;
    Ok(Contender::new("pco", Messages::new(Pco::new(&array.number)?, bytes, bytes.len())))
}

impl Coder for Pco {
    fn bound(&self, len: usize) -> usize {
        len + len / 8 + 4096
    }

    fn encode(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        (self.encode)(message, out)
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        (self.decode)(packed, out)
    }
}
