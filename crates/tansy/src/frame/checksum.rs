//! The chain of CRCs.

pub(crate) const CRC_LEN: usize = 4;

/// What ties a block to its place: the CRC of the block before it, or else the frame's header.
pub(crate) type Link = [u8; 4];

/// A block's checksum, short of its [`Link`].
///
/// The link comes last so that a thread can hash a block before the one ahead of it is done.
pub(crate) struct PartialCrc(crc32fast::Hasher);

impl PartialCrc {
    pub(crate) fn new(decoded: &[u8], block_header: &[u8]) -> Self {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(decoded);
        hasher.update(block_header);
        Self(hasher)
    }

    /// As [`new`](Self::new) for `len` times `byte`, in time that goes with the digits of `len`.
    pub(crate) fn of_run(byte: u8, len: usize, block_header: &[u8]) -> Self {
        let mut hasher = crc32fast::Hasher::new();
        for bit in (0..=len.max(1).ilog2()).rev() {
            hasher.combine(&hasher.clone());
            hasher.update(&[byte][..len >> bit & 1]);
        }
        hasher.update(block_header);
        Self(hasher)
    }

    pub(crate) fn finish(mut self, link: Link) -> [u8; CRC_LEN] {
        self.0.update(&link);
        self.0.finalize().to_le_bytes()
    }
}
