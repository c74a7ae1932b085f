//! Kind 3: a [`Plan`], then one tANS stream.

use tansy_tans::block::{decode_segments, encode_segments};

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
    let stream = plan.read(backend, payload, out.len())?;
    Ok(decode_segments(backend, &plan.tables, &plan.segments, stream, out)?)
}
