//! Kind 1: one byte, to be repeated.

/// Whether `content` is two or more of one byte. The comparison stops at the first difference.
pub(crate) fn is_run(content: &[u8]) -> bool {
    content.len() > 1 && content[1..] == content[..content.len() - 1]
}

pub(crate) fn encode(content: &[u8], out: &mut [u8]) -> Option<usize> {
    *out.first_mut()? = *content.first()?;
    Some(1)
}

/// `payload` is one byte.
#[inline]
pub(crate) fn decode(payload: &[u8], out: &mut [u8]) {
    out.fill(payload[0]);
}
