//! What the kinds `rans` and `tans` share: planning the tables, and choosing between the two.

use tansy_rans::block::MAX_PRECISION;

use super::{rans, tans};
use crate::static_tables::{Plan, Splitter, plan_short};
use crate::{BlockKind, Codec, Options};

/// Up to this many bytes, `auto` takes tANS. Its few lanes cost less than those of rANS, and are
/// quicker to start and end.
const TANS_UP_TO: usize = 1024;

#[derive(Debug, Default)]
pub(crate) struct Order0Encoder {
    splitter: Splitter,
    plan: Plan,
}

fn is_tans(options: &Options, data: &[u8]) -> bool {
    match options.codec {
        Codec::Tans => true,
        Codec::Auto => data.len() <= TANS_UP_TO,
        Codec::Rans | Codec::Adaptive | Codec::Bits => false,
    }
}

/// A tANS table takes time to build in proportion to its states.
fn precision(options: &Options, data: &[u8]) -> u32 {
    if options.codec == Codec::Tans && data.len() <= 64 << 10 { 11 } else { MAX_PRECISION }
}

impl Order0Encoder {
    /// About the payload's length, and rather less than more.
    pub(crate) fn estimate(&mut self, options: &Options, data: &[u8]) -> usize {
        let size =
            self.splitter.split(options.backend, data, precision(options, data), &mut self.plan);
        // Bytes with next to no information yield no words to start the lanes with, which then cost more.
        let lanes = if (size as usize) < data.len() / 64 { (data.len() / 256).min(512) } else { 0 };
        data.len().min(size as usize + lanes)
    }

    /// Writes a payload at the start of `out` and may scribble on the rest. `None` means that it
    /// does not fit, or is not worth it.
    pub(crate) fn encode(
        &mut self,
        options: &Options,
        data: &[u8],
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        let (Self { splitter, plan }, backend) = (self, options.backend);
        if options.codec == Codec::Auto && data.len() <= TANS_UP_TO {
            plan_short(backend, data, plan)?;
        } else {
            splitter.plan(backend, data, precision(options, data), plan)?;
        }
        let plan_len = plan.write(backend, out)?;
        let out = &mut out[plan_len..];

        let (kind, len) = if is_tans(options, data) {
            (BlockKind::Tans, tans::encode(backend, plan, data, out)?)
        } else {
            (BlockKind::Rans, rans::encode(backend, plan, data, out)?)
        };
        Some((kind, plan_len + len))
    }
}
