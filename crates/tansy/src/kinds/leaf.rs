//! Bytes that are coded as they stand: a whole block's, a plane's, or a leaf's in a tree.

use alloc::vec::Vec;

use super::{order0::Order0Encoder, order1::Order1Encoder};
use crate::choose::Order1Use;
use crate::{BlockKind, Options};

#[derive(Debug, Default)]
pub(crate) struct LeafEncoder {
    order0: Order0Encoder,
    order1: Order1Encoder,
    interleaved: Vec<u8>,
}

impl LeafEncoder {
    /// Writes a payload of the kind `rans`, `tans` or `order1` at the start of `out`, and may
    /// scribble on the rest. `None` means that it does not fit, or is not worth it.
    #[inline(never)]
    pub(crate) fn encode(
        &mut self,
        options: &Options,
        order1: Order1Use,
        bytes: &[u8],
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        if order1 != Order1Use::Never
            && let Some(owners) = self.order1.plan(options.backend, bytes, &mut self.interleaved)
        {
            let len = self.order1.encode(options.backend, &owners, &self.interleaved, out);
            if order1 == Order1Use::Always
                || len.is_some_and(|len| self.is_gain(options, bytes, len))
            {
                return Some((BlockKind::Order1, len?));
            }
        }
        self.order0.encode(options, bytes, out)
    }

    /// Whether `len` is less than `bytes` would take with no context and no transform.
    #[inline(never)]
    pub(crate) fn is_gain(&mut self, options: &Options, bytes: &[u8], len: usize) -> bool {
        len < self.order0.estimate(options, bytes)
    }
}
