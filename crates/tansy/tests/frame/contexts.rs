//! Contexts, under every codec that has them.

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::{Backend, Codec, Compressor, Context, Decompressor, Error, Options, model::Histogram};

use crate::support::{MIB, frame_parts, mixed, noise, skewed};

fn contexts() -> [Context; 9] {
    [
        "order1",
        "stride:1",
        "stride:2",
        "stride:3",
        "stride:8",
        "stride:255",
        "auto",
        "numbers:u8:5",
        "numbers:f32",
    ]
    .map(|name| name.parse().unwrap())
}

fn all_options() -> impl Iterator<Item = Options> {
    Codec::ALL
        .iter()
        .flat_map(|&codec| contexts().map(|context| Options::new().codec(codec).context(context)))
}

/// A walk over 64 values whose steps take 2 bits: 6 bits a byte to a coder without contexts.
fn walk(len: usize) -> Vec<u8> {
    let (mut rng, mut at) = (SmallRng::seed_from_u64(1), 0);
    (0..len)
        .map(|_| {
            at = (at * 5 + rng.random_range(0..4u32)) % 64;
            at as u8
        })
        .collect()
}

fn size(codec: Codec, context: &str, data: &[u8]) -> f64 {
    let frame = Compressor::new(Options::new().codec(codec).context(context.parse().unwrap()))
        .compress(data);
    assert!(tansy::decompress(&frame).unwrap() == data);
    frame.len() as f64
}

#[test]
fn every_length_and_source_round_trips_alike_on_every_back_end() {
    let short = (0..40).chain([511, 512, 1023, 5001, 17_000]).map(walk);
    let inputs: Vec<_> =
        short.chain([noise(3000, 1), [vec![7; 9000], vec![1, 2]].concat()]).collect();
    for options in all_options() {
        let mut compressors: Vec<_> =
            Backend::available().map(|b| Compressor::new(options.backend(b))).collect();
        let mut decompressors: Vec<_> =
            Backend::available().map(|b| Decompressor::new().backend(b)).collect();
        for data in &inputs {
            let frame = compressors[0].compress(data);
            assert!(frame.len() <= data.len() + 24);
            for (compressor, decompressor) in compressors.iter_mut().zip(&mut decompressors) {
                let mut exact = vec![0; frame.len()];
                assert_eq!(
                    compressor.compress_into(data, &mut exact[1..]),
                    Err(Error::OutputTooSmall)
                );
                assert!(
                    compressor.compress_into(data, &mut exact).is_ok() && exact == frame,
                    "{options:?}"
                );
                assert!(decompressor.decompress(&frame).unwrap() == *data, "{options:?}");
            }
        }
    }
}

#[test]
fn several_blocks_round_trip_on_threads() {
    let data = [mixed(2 * MIB), walk(MIB + 5)].concat();
    for (codec, context) in [Codec::Rans, Codec::Adaptive]
        .into_iter()
        .flat_map(|c| [(c, contexts()[0]), (c, contexts()[3])])
    {
        let frame = Compressor::new(Options::new().codec(codec).context(context).threads(2))
            .compress(&data);
        assert!(Decompressor::new().threads(2).decompress(&frame).unwrap() == data);
    }
}

#[test]
fn contexts_reach_their_entropy() {
    let (low, high) = (noise(100_000, 1), skewed(100_000, 2));
    let samples: Vec<u8> = low.iter().zip(&high).flat_map(|(&low, &high)| [low, high]).collect();
    let planes = (Histogram::of(&low).entropy() + Histogram::of(&high).entropy()) * 100_000.0 / 8.0;
    for codec in [Codec::Auto, Codec::Tans, Codec::Adaptive] {
        assert!(size(codec, "stride:2", &samples) <= 1.015 * planes, "{codec}");
        assert!(size(codec, "order1", &walk(400_000)) <= 1.1 * 100_000.0, "{codec}");
    }
    // Where the last byte tells nothing, no context is paid for.
    assert_eq!(size(Codec::Rans, "order1", &high), size(Codec::Rans, "none", &high));
}

#[test]
fn damage_is_an_error_or_harmless_and_never_a_panic() {
    let pieces = [walk(2000), skewed(300, 1), skewed(300, 2)];
    let data = pieces.concat();
    for (codec, context) in [Codec::Rans, Codec::Adaptive]
        .into_iter()
        .flat_map(|c| [(c, contexts()[0]), (c, contexts()[3])])
    {
        for checksum in [true, false] {
            let frame = frame_parts(
                &pieces,
                Options::new().codec(codec).context(context).checksum(checksum),
            )
            .concat();
            let mut decompressor = Decompressor::new();
            for bit in (0..8 * frame.len()).filter(|bit| *bit < 800 || bit % 11 == 0) {
                let mut damaged = frame.clone();
                damaged[bit / 8] ^= 1 << (bit % 8);
                assert!(
                    decompressor.decompress(&damaged).map_or(true, |out| out == data || !checksum)
                );
                assert!(decompressor.decompress(&frame[..bit / 8]).is_err());
            }
        }
    }
}

#[test]
fn names_parse_and_print() {
    assert!(contexts().iter().all(|context| context.to_string().parse() == Ok(*context)));
    assert_eq!(" None".parse(), Ok(Context::None));
    for name in ["", "order2", "stride", "stride:0", "stride:256", "stride:-1"] {
        assert!(name.parse::<Context>().is_err(), "{name}");
    }
}
