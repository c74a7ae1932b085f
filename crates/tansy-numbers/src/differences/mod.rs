//! Each value less the one `lag` places before it, wrapping. The first `lag` values stay.
//!
//! A lag of 1 suits a signal, and a row's length suits the columns of a picture. Apply two lags in
//! turn for both axes, or one lag twice for a smooth curve.

cfg_if! {
    if #[neon] {
        mod neon;
    }
}

use core::num::NonZeroUsize;

use bytemuck::Zeroable;
use tansy_bits::{Backend, cfg_if};

use crate::width::{VECTOR_BYTES, Width, Word, for_width};

/// Replaces values with their differences.
pub fn apply(backend: Backend, width: Width, lag: NonZeroUsize, values: &mut [u8]) {
    for_width!(backend, width, subtract(lag.get(), values));
}

/// Undoes [`apply`].
pub fn undo(backend: Backend, width: Width, lag: NonZeroUsize, values: &mut [u8]) {
    for_width!(backend, width, accumulate(backend, lag.get(), values));
}

/// A vector of `combine(a[i], b[i])`, from the start of each slice.
#[inline(always)]
fn zip<W: Word>(a: &[W::Stored], b: &[W::Stored], combine: impl Fn(W, W) -> W) -> W::Vector {
    let (a, b, mut vector) = (&a[..W::LANES], &b[..W::LANES], W::Vector::zeroed());
    for (lane, to) in vector.as_mut().iter_mut().enumerate() {
        *to = combine(W::load(a[lane]), W::load(b[lane])).store();
    }
    vector
}

/// From the end, so that each value is read before it is replaced.
#[inline(always)]
fn subtract<W: Word>(lag: usize, values: &mut [u8]) {
    let values = W::view_mut(values);
    let mut end = values.len();
    while end.saturating_sub(lag) >= W::LANES {
        end -= W::LANES;
        let vector = zip(&values[end..], &values[end - lag..], W::sub);
        values[end..][..W::LANES].copy_from_slice(vector.as_ref());
    }
    for index in (lag..end).rev() {
        values[index] = (W::load(values[index]) - W::load(values[index - lag])).store();
    }
}

/// From this many bytes of lag on, a vector seldom waits for the store of the one that it adds.
const LONG_LAG_BYTES: usize = 2 * VECTOR_BYTES;
/// A short lag is widened on this many vectors at a time, which stay in the first cache.
const CHUNK_VECTORS: usize = 64;

/// A running sum is a chain, one value after another. But if `y[i] = d[i] + y[i - L]`, then
/// `y[i] = (d[i] + d[i - L]) + y[i - 2L]`: one pass that is no chain doubles the lag.
///
/// ```text
/// for each chunk:
///     add the L sums before the chunk to its first L values, and forget what came before
///     while L is under two vectors:  d[i] += d[i - L] for all i at once;  L *= 2
///     y[i] = d[i] + y[i - L], a vector at a time
/// ```
#[inline(always)]
#[allow(unused_variables, reason = "where there is no vector kernel")]
fn accumulate<W: Word>(backend: Backend, lag: usize, values: &mut [u8]) {
    let values = W::view_mut(values);
    if lag == 1 && W::BYTES >= 4 {
        // With so few lanes, the chain is as quick.
        let mut sum = W::new(0);
        for value in values {
            sum = sum + W::load(*value);
            *value = sum.store();
        }
        return;
    }
    cfg_if! {
        if #[neon] {
            if let done @ 1.. = neon::accumulate::<W>(backend, lag, values) {
                return accumulate_plainly::<W>(lag, &mut values[done - lag..]);
            }
        }
    }
    if lag >= LONG_LAG_BYTES / W::BYTES {
        return accumulate_long::<W>(lag, values);
    }
    // Each buffer starts with zeros, for the values before the chunk.
    const ZERO_VECTORS: usize = LONG_LAG_BYTES / VECTOR_BYTES;
    #[repr(align(64))]
    struct Aligned<T>(T);
    let mut buffers = Aligned([[W::Vector::zeroed(); ZERO_VECTORS + CHUNK_VECTORS]; 2]);
    let (zeros, chunk_len) = (ZERO_VECTORS * W::LANES, CHUNK_VECTORS * W::LANES);
    for start in (0..values.len()).step_by(chunk_len) {
        let end = values.len().min(start + chunk_len);
        accumulate_plainly::<W>(lag, &mut values[start.saturating_sub(lag)..end.min(start + lag)]);
        let chunk = &mut values[start..end];
        let [from, to] = &mut buffers.0;
        let (mut from, mut to, mut lag) = (from, to, lag);
        bytemuck::cast_slice_mut(from)[zeros..][..chunk.len()].copy_from_slice(chunk);
        while lag < zeros {
            let flat: &[W::Stored] = bytemuck::cast_slice(from);
            let pairs = flat[zeros..]
                .chunks_exact(W::LANES)
                .zip(flat[zeros - lag..].chunks_exact(W::LANES));
            for (to, (a, b)) in to[ZERO_VECTORS..].iter_mut().zip(pairs) {
                *to = zip(a, b, W::add);
            }
            (from, to, lag) = (to, from, 2 * lag);
        }
        chunk.copy_from_slice(&bytemuck::cast_slice(from)[zeros..][..chunk.len()]);
        accumulate_long::<W>(lag, chunk);
    }
}

/// `lag` is at least a vector.
#[inline(always)]
fn accumulate_long<W: Word>(lag: usize, values: &mut [W::Stored]) {
    let mut start = lag;
    while values.len().saturating_sub(start) >= W::LANES {
        let vector = zip(&values[start..], &values[start - lag..], W::add);
        values[start..][..W::LANES].copy_from_slice(vector.as_ref());
        start += W::LANES;
    }
    accumulate_plainly::<W>(lag, &mut values[start - lag..]);
}

#[inline(always)]
fn accumulate_plainly<W: Word>(lag: usize, values: &mut [W::Stored]) {
    for index in lag..values.len() {
        values[index] = (W::load(values[index]) + W::load(values[index - lag])).store();
    }
}
