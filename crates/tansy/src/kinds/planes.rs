//! Kind 7, byte planes: every `stride`-th byte of a block, from each starting point, coded on its own.

use core::num::NonZeroU8;

use tansy_numbers::planes;

use super::{leaf::LeafEncoder, rans, stored, tans};
use crate::choose::Order1Use;
use crate::static_tables::Plan;
use crate::{Backend, BlockKind, Options, PayloadError};

/// Each plane starts with its kind, in the top two bits of these bytes, and its payload's length.
const PREFIX_LEN: usize = 3;
const LENGTH_BITS: u32 = 22;

/// The length of each plane of `len` bytes. The first ones take what does not divide.
fn plane_lens(len: usize, stride: NonZeroU8) -> impl Iterator<Item = usize> {
    let stride = usize::from(stride.get());
    (0..stride).map(move |plane| len.saturating_sub(plane).div_ceil(stride))
}

/// `planes` is working memory, as long as `data`.
pub(crate) fn encode(
    encoder: &mut LeafEncoder,
    planes: &mut [u8],
    options: &Options,
    stride: NonZeroU8,
    data: &[u8],
    out: &mut [u8],
) -> Option<usize> {
    planes::split(options.backend, stride.get().into(), data, planes).ok()?;
    let (mut rest, mut written) = (&planes[..], 0);
    for len in plane_lens(data.len(), stride) {
        let plane = rest.split_off(..len)?;
        let (prefix, payload) = out.get_mut(written..)?.split_first_chunk_mut::<PREFIX_LEN>()?;
        let room = payload.len().min(len.saturating_sub(1));
        let (kind, len) = encoder
            .encode(options, Order1Use::Never, plane, &mut payload[..room])
            .or_else(|| Some((BlockKind::Stored, stored::encode(plane, payload)?)))?;
        prefix.copy_from_slice(
            &((kind as u32) << LENGTH_BITS | len as u32).to_le_bytes()[..PREFIX_LEN],
        );
        written += PREFIX_LEN + len;
    }
    Some(written)
}

/// `planes` is working memory, as long as `out`.
pub(crate) fn decode(
    plan: &mut Plan,
    planes: &mut [u8],
    backend: Backend,
    stride: NonZeroU8,
    mut payload: &[u8],
    out: &mut [u8],
) -> Result<(), PayloadError> {
    let mut start = 0;
    for len in plane_lens(out.len(), stride) {
        let plane = &mut planes[start..start + len];
        start += len;
        let prefix = payload.split_off(..PREFIX_LEN).ok_or(PayloadError::Planes)?;
        let prefix = u32::from_le_bytes([prefix[0], prefix[1], prefix[2], 0]);
        let coded = payload
            .split_off(..(prefix % (1 << LENGTH_BITS)) as usize)
            .ok_or(PayloadError::Planes)?;
        match BlockKind::from_number((prefix >> LENGTH_BITS) as u8) {
            Some(BlockKind::Stored) if coded.len() == len => stored::decode(coded, plane),
            Some(BlockKind::Rans) if coded.len() < len => {
                rans::decode(backend, plan, coded, plane)?
            }
            Some(BlockKind::Tans) if coded.len() < len => {
                tans::decode(backend, plan, coded, plane)?
            }
            _ => return Err(PayloadError::Planes),
        }
    }
    planes::merge(backend, stride.get().into(), planes, out).map_err(|_| PayloadError::Planes)?;
    if payload.is_empty() { Ok(()) } else { Err(PayloadError::Planes) }
}
