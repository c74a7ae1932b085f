//! What the kinds `rans` and `tans` share: planning the tables, and choosing between the two.

use tansy_rans::block::MAX_PRECISION;

use super::{rans, tans};
use crate::static_tables::{Plan, Splitter};
use crate::{BlockKind, Codec, Options};

/// Below this many bytes, `auto` tries both coders. Their sizes differ by a few bytes at most, which
/// on a longer block is not worth the speed that rANS has over tANS.
const TRY_BOTH_BELOW: usize = 1024;

#[derive(Debug, Default)]
pub(crate) struct Order0Encoder {
    splitter: Splitter,
    plan: Plan,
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
        splitter.plan(backend, data, precision(options, data), plan)?;
        let plan_len = plan.write(backend, out)?;
        let out = &mut out[plan_len..];

        let rans =
            |out: &mut [u8]| Some((BlockKind::Rans, rans::encode(backend, plan, data, out)?));
        let tans =
            |out: &mut [u8]| Some((BlockKind::Tans, tans::encode(backend, plan, data, out)?));
        let (kind, len) = match options.codec {
            Codec::Tans => tans(out),
            Codec::Auto if data.len() < TRY_BOTH_BELOW => {
                let first = rans(out);
                let mut spare = [0; TRY_BOTH_BELOW];
                let to_beat = first.map_or(out.len(), |(_, len)| len.saturating_sub(1));
                let second = tans(&mut spare[..to_beat]);
                second.inspect(|&(_, len)| out[..len].copy_from_slice(&spare[..len])).or(first)
            }
            Codec::Auto | Codec::Rans | Codec::Adaptive | Codec::Bits => rans(out),
        }?;
        Some((kind, plan_len + len))
    }
}
