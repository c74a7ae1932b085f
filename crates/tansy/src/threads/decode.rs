//! Decoding blocks side by side.

use core::mem;
use std::sync::Mutex;

use super::workers::{lock, run, take};
use crate::Backend;
use crate::block::{BlockDecoder, Failure};
use crate::frame::Span;

/// Small blocks are decoded in groups of this many bytes, so that threads seldom meet at the queue.
const DECODE_JOB_LEN: u64 = 256 << 10;

/// Decodes each block straight to its place in `out`.
pub(crate) fn decode(
    workers: &mut [BlockDecoder],
    backend: Backend,
    span: Span<'_>,
    mut out: &mut [u8],
) -> Result<(), Failure> {
    let mut end = 0;
    let queue = Mutex::new(span.split(DECODE_JOB_LEN).map(|part| {
        let place;
        (place, out) = mem::take(&mut out).split_at_mut(part.decoded_len as usize);
        end += place.len();
        (part, end - place.len(), place)
    }));
    // Jobs start in order and all that start are finished, so the earliest failure is found.
    let earliest = Mutex::new(None::<Failure>);
    run(workers, |decoder| {
        while lock(&earliest).is_none()
            && let Some((part, start, place)) = take(&queue)
        {
            if let Err(mut failure) = decoder.decode_in_order(backend, part, place) {
                failure.good_len += start;
                let key = |failure: &Failure| failure.good_len;
                let mut earliest = lock(&earliest);
                *earliest = earliest.take().into_iter().chain([failure]).min_by_key(key);
            }
        }
    });
    lock(&earliest).take().map_or(Ok(()), Err)
}
