//! Tokens and raw bits.

use rand::Rng;
use tansy_bits::Backend;
use tansy_numbers::{Bins, Error, Width};

use crate::{COUNTS, any_values, noise, rng, settings, to_bytes};

const PLAIN: Bins = Bins { origin: 0, is_signed: false, mantissa_bits: 2 };

/// The tokens and the raw bytes, found one bit at a time. `None` if a token is over 255.
fn reference(bins: Bins, width: Width, values: &[u64]) -> Option<(Vec<u8>, Vec<u8>)> {
    let (mut tokens, mut bits) = (Vec::new(), Vec::new());
    for value in values {
        let offset = value.wrapping_sub(bins.origin);
        let mut distance = match i128::from(width.signed(offset)) {
            _ if !bins.is_signed => width.wrap(offset),
            signed @ 0.. => (2 * signed) as u64,
            signed => (-2 * signed - 1) as u64,
        };
        let mut skipped = 0;
        while distance >= 2 << bins.mantissa_bits {
            bits.push(distance as u8 % 2);
            (distance, skipped) = (distance / 2, skipped + (1 << bins.mantissa_bits));
        }
        tokens.push(u8::try_from(skipped + distance).ok()?);
    }
    let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | bit);
    Some((tokens, bits.chunks(8).map(byte).collect()))
}

fn check(backend: Backend, bins: Bins, width: Width, values: &[u64]) {
    let (bytes, count) = (to_bytes(width, values), values.len());
    let (mut tokens, mut raw) = (vec![0xA5; count], vec![0xA5; bytes.len()]);
    let len = bins.split(backend, width, &bytes, &mut tokens, &mut raw);
    let Some(expected) = reference(bins, width, values) else {
        return assert_eq!(len, Err(Error::Parameter));
    };
    raw.truncate(len.unwrap());
    let case = format!("{bins:?}, {count} x {width:?} on {backend}");
    assert!((&tokens, &raw) == (&expected.0, &expected.1), "{case}");

    let mut back = vec![0xA5; bytes.len()];
    bins.merge(backend, width, &tokens, &raw, &mut back).unwrap();
    assert!(back == bytes, "{case}");

    // The raw bits need all their bytes and no more, either way.
    let mut tight = vec![0; raw.len()];
    assert_eq!(bins.split(backend, width, &bytes, &mut tokens, &mut tight), Ok(raw.len()));
    assert!(tight == raw, "{case}");
    let mut merge = |raw: &[u8]| bins.merge(backend, width, &expected.0, raw, &mut back);
    assert_eq!(merge(&[&raw[..], &[0]].concat()), Err(Error::Damaged));
    if let Some((_, short)) = raw.split_last_mut() {
        assert_eq!(merge(short), Err(Error::Damaged));
        assert_eq!(bins.split(backend, width, &bytes, &mut tokens, short), Err(Error::Lengths));
    }
}

#[test]
fn known_tokens() {
    let tokens = [0, 7, 8, 9, 10, 15, 16, 19, u64::MAX].map(|distance| Bins::token(2, distance));
    assert_eq!(
        tokens,
        [(0, 0), (7, 0), (8, 1), (8, 1), (9, 1), (11, 1), (12, 2), (12, 2), (251, 61)]
    );
    assert_eq!([0, 255, 256, 65_535, u64::MAX].map(Bins::max_mantissa_bits), [7, 7, 6, 4, 2]);
}

#[test]
fn every_count_matches_the_definition() {
    for (backend, width) in settings() {
        for (count, mantissa_bits) in COUNTS.into_iter().zip((0..3).cycle()) {
            for (origin, is_signed) in [(0, false), (0, true), (u64::MAX - 2, false), (77, true)] {
                let bins = Bins { origin, is_signed, mantissa_bits };
                check(backend, bins, width, &any_values(width, count));
            }
        }
    }
}

/// Every value has the same number of raw bits, up to the most that a width has.
#[test]
fn every_size_of_distance_matches_the_definition_or_is_refused() {
    for (backend, width) in settings() {
        let (top, noise) = (1 << (width.bits() - 1), noise(width, 2100 / width.bytes()));
        for (shift, mantissa_bits) in (0..width.bits()).flat_map(|s| (0..8).map(move |m| (s, m))) {
            let values: Vec<_> =
                [0, top - 1].iter().chain(&noise).map(|value| (value | top) >> shift).collect();
            check(backend, Bins { mantissa_bits, ..PLAIN }, width, &values);
        }
    }
}

#[test]
fn raw_bits_go_on_across_chunks_that_have_none() {
    for (backend, width) in settings() {
        let values = [vec![9], vec![3; 2500], vec![200], vec![0; 2500]].concat();
        check(backend, PLAIN, width, &values);
    }
}

#[test]
fn the_extent_is_the_least_and_the_greatest_offset() {
    for (backend, width) in settings() {
        for (count, center) in COUNTS.into_iter().zip([0, 100, u64::MAX].into_iter().cycle()) {
            let values = any_values(width, count);
            let offsets = || values.iter().map(|value| width.signed(value.wrapping_sub(center)));
            let expected = (offsets().min().unwrap_or(0), offsets().max().unwrap_or(0));
            assert_eq!(Bins::extent(backend, width, center, &to_bytes(width, &values)), expected);
        }
    }
}

#[test]
fn bad_lengths_and_parameters_are_refused() {
    let (backend, width) = (Backend::detect(), Width::Two);
    let with = |mantissa_bits| Bins { mantissa_bits, ..PLAIN };
    for (bins, len, error) in [
        (PLAIN, 2, Error::Lengths),
        (PLAIN, 5, Error::Lengths),
        (PLAIN, 6, Error::Lengths),
        (with(8), 4, Error::Parameter),
        (with(u32::MAX), 4, Error::Parameter),
    ] {
        assert_eq!(bins.split(backend, width, &vec![0; len], &mut [0; 2], &mut []), Err(error));
        assert_eq!(bins.merge(backend, width, &[0; 2], &[], &mut vec![0; len]), Err(error));
    }
}

/// Whatever is accepted must be what splitting the result gives.
#[test]
fn any_tokens_merge_or_are_refused() {
    for (backend, width) in settings() {
        let mut rng = rng(1);
        for (top, mantissa_bits) in (0..=255u8).flat_map(|top| (0..8).map(move |m| (top, m))) {
            let bins = Bins { mantissa_bits, ..PLAIN };
            let tokens = [rng.random_range(0..=top), top, rng.random_range(0..=top)];
            let raw_bits = |token: u8| usize::from(token >> mantissa_bits).saturating_sub(1);
            let raw = vec![0; tokens.map(raw_bits).iter().sum::<usize>().div_ceil(8)];
            let mut bytes = vec![0; 3 * width.bytes()];
            let merged = bins.merge(backend, width, &tokens, &raw, &mut bytes);
            if raw_bits(top) + mantissa_bits as usize >= width.bits() as usize {
                assert_eq!(merged, Err(Error::Damaged), "{top}, {bins:?}, {width:?}");
            } else {
                merged.unwrap();
                let again = reference(bins, width, &crate::to_values(width, &bytes));
                assert_eq!(again, Some((tokens.to_vec(), raw)));
            }
        }
    }
}
