//! Kind 0: the content as it is.

pub(crate) fn encode(content: &[u8], out: &mut [u8]) -> Option<usize> {
    out.get_mut(..content.len())?.copy_from_slice(content);
    Some(content.len())
}

/// `payload` is as long as `out`.
#[inline]
pub(crate) fn decode(payload: &[u8], out: &mut [u8]) {
    out.copy_from_slice(payload);
}
