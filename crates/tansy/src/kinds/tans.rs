//! Kind 3: a [`Plan`], then one tANS stream.

use tansy_tans::block::{decode_segments, decode_short, encode_segments};

use crate::static_tables::Plan;
use crate::{Backend, PayloadError};

/// Writes the stream that follows `plan`, if it fits.
pub(super) fn encode(
    backend: Backend,
    plan: &Plan,
    content: &[u8],
    out: &mut [u8],
) -> Option<usize> {
    encode_segments(backend, &plan.tables, &plan.segments, content, out).ok()
}

/// Fills `out`. `plan` is working memory.
pub(crate) fn decode(
    backend: Backend,
    plan: &mut Plan,
    payload: &[u8],
    out: &mut [u8],
) -> Result<(), PayloadError> {
    if decode_if_short(backend, payload, out).is_some() {
        return Ok(());
    }
    let stream = plan.read(backend, payload, out.len())?;
    Ok(decode_segments(backend, &plan.tables, &plan.segments, stream, out)?)
}

/// Fills `out` if the payload is sound, short and of one segment.
#[inline(always)]
pub(crate) fn decode_if_short(backend: Backend, payload: &[u8], out: &mut [u8]) -> Option<()> {
    decode_short(backend, Plan::sole_table(payload)?, out)
}
