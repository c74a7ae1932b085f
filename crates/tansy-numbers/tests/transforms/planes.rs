//! Byte planes on every back end, against their definition.

use rand::{RngCore, SeedableRng, rngs::SmallRng};
use tansy_bits::Backend;
use tansy_numbers::{Error, planes};

fn random(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    SmallRng::seed_from_u64(len as u64).fill_bytes(&mut bytes);
    bytes
}

fn reference(stride: usize, interleaved: &[u8]) -> Vec<u8> {
    let plane = |first| interleaved.iter().skip(first).step_by(stride);
    (0..stride.min(interleaved.len())).flat_map(plane).copied().collect()
}

/// Splits `interleaved` into `sorted` and merges it back, over bytes that are all wrong.
fn check(stride: usize, interleaved: &mut [u8], sorted: &mut [u8]) {
    let (original, expected) = (interleaved.to_vec(), reference(stride, interleaved));
    let spoil = |to: &mut [u8], right: &[u8]| to.iter_mut().zip(right).for_each(|(a, b)| *a = !b);
    for backend in Backend::available() {
        let len = original.len();
        spoil(sorted, &expected);
        planes::split(backend, stride, interleaved, sorted).unwrap();
        assert!(*sorted == expected, "splitting {len} bytes by {stride} on {backend}");
        spoil(interleaved, &original);
        planes::merge(backend, stride, sorted, interleaved).unwrap();
        assert!(*interleaved == original, "merging {len} bytes by {stride} on {backend}");
    }
}

/// Lengths around those at which a kernel starts, or takes another step or band.
fn lengths(stride: usize) -> impl Iterator<Item = usize> {
    let records = [0, 1, 63, 64, 65, 66, 67, 68, 128, 131, 333];
    records.into_iter().flat_map(move |count| [0, 1, stride - 1].map(|rest| count * stride + rest))
}

#[test]
fn every_stride_matches_the_definition() {
    for stride in (1..=66).chain([100, 127, 128, 129, 255, 256, 1000]) {
        for len in lengths(stride) {
            check(stride, &mut random(len), &mut vec![0; len]);
        }
    }
}

#[test]
fn the_planes_may_start_at_any_address() {
    for stride in [2, 3, 4, 6, 8, 12, 16, 24, 32] {
        for (offset, len) in (0..64).flat_map(|at| [(at, 70 * stride), (at, 256 * stride + 1)]) {
            check(stride, &mut random(len), &mut vec![0; offset + len][offset..]);
        }
    }
}

#[test]
fn whole_blocks_match_the_definition() {
    for stride in [3, 8, 24, 128] {
        check(stride, &mut random(1 << 20), &mut vec![0; 1 << 20]);
    }
}

#[test]
fn a_stride_beyond_the_length_copies() {
    for stride in [100, 101, usize::MAX / 2, usize::MAX] {
        check(stride, &mut random(100), &mut [0; 100]);
    }
}

#[cfg(unix)]
#[test]
fn no_kernel_strays_outside_its_slices() {
    for stride in (1..=33).chain([64, 128, 255]) {
        for len in lengths(stride) {
            for place in guarded::Guarded::PLACES {
                check(stride, &mut place(&random(len)), &mut place(&vec![0; len]));
            }
        }
    }
}

#[test]
fn bad_arguments_are_refused_and_nothing_is_written() {
    for transform in [planes::split, planes::merge] {
        for (stride, len, error) in
            [(0, 4, Error::Parameter), (1, 3, Error::Lengths), (2, 5, Error::Lengths)]
        {
            let mut out = vec![9; len];
            assert_eq!(transform(Backend::detect(), stride, &[1, 2, 3, 4], &mut out), Err(error));
            assert_eq!(out, vec![9; len]);
        }
    }
}
