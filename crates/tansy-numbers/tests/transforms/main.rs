//! Each transform on every back end, against a plain reference.

mod bins;
mod dictionary;
mod differences;
mod floats;
mod planes;
mod runs;
mod scale;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_bits::Backend;
use tansy_numbers::Width;

/// Counts around those at which a loop takes another vector, group or chunk, at some width.
const COUNTS: [usize; 22] = [
    0, 1, 2, 7, 8, 9, 31, 33, 63, 64, 65, 66, 127, 128, 129, 257, 513, 1023, 1024, 1025, 4096, 4500,
];

/// Every back end with every width.
fn settings() -> impl Iterator<Item = (Backend, Width)> {
    Backend::available().flat_map(|backend| Width::ALL.map(|width| (backend, width)))
}

fn rng(seed: usize) -> SmallRng {
    SmallRng::seed_from_u64(seed as u64)
}

/// Values of every magnitude.
fn any_values(width: Width, count: usize) -> Vec<u64> {
    let mut rng = rng(count);
    (0..count).map(|_| width.wrap(rng.random()) >> rng.random_range(0..width.bits())).collect()
}

/// Values with all their bits random.
fn noise(width: Width, count: usize) -> Vec<u64> {
    rng(count).random_iter().take(count).map(|value| width.wrap(value)).collect()
}

fn to_bytes(width: Width, values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(width.bytes())).collect()
}

fn to_values(width: Width, bytes: &[u8]) -> Vec<u64> {
    let value = |bytes: &[u8]| bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte));
    bytes.chunks(width.bytes()).map(value).collect()
}

/// What `transform` makes of `values` in place. It must leave a partial value after them alone.
fn in_place(width: Width, values: &[u64], transform: impl FnOnce(&mut [u8])) -> Vec<u64> {
    let partial = vec![0xA5; width.bytes() - 1];
    let mut bytes = [to_bytes(width, values), partial.clone()].concat();
    transform(&mut bytes);
    assert_eq!(bytes.split_off(values.len() * width.bytes()), partial);
    to_values(width, &bytes)
}
