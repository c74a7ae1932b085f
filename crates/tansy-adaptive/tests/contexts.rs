//! The coders with contexts: byte planes and order 1.

use std::num::NonZeroU8;

use guarded::Guarded;
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_adaptive::{Error, bytes, order1, planes};
use tansy_bits::Backend;

#[path = "contexts/plain.rs"]
mod plain;

/// A random walk whose steps are 0 with probability `calm`, and otherwise under `reach`.
fn walk(seed: u64, len: usize, calm: f64, reach: u32) -> Vec<u8> {
    let (mut rng, mut at) = (SmallRng::seed_from_u64(seed), seed as u8);
    let step = |_| {
        at = at.wrapping_add(if rng.random_bool(calm) {
            0
        } else {
            rng.random_range(0..reach) as u8
        });
        at
    };
    (0..len).map(step).collect()
}

/// The packets that an encoder of `module` makes.
macro_rules! send {
    ($module:ident, $encoder:expr, $chunks:expr) => {{
        #[allow(unused_mut)]
        let mut encoder = $encoder;
        let encode = |data: &[u8]| {
            let mut packet = vec![0; $module::max_encoded_len(data.len())];
            let len = encoder.encode(data, &mut packet).unwrap();
            packet[..len].to_vec()
        };
        $chunks.map(encode).collect::<Vec<_>>()
    }};
}

fn total(packets: Vec<Vec<u8>>) -> usize {
    packets.iter().map(Vec::len).sum()
}

fn chunks() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let len = prop_oneof![4 => 0..12usize, 4 => 0..3000usize, 1 => 32_766..32_771usize, 1 => 66_000..66_009usize];
    let calm = prop_oneof![0.0..1.0, Just(0.0), Just(1.0)];
    vec((any::<u64>(), len, calm, 1..=256u32).prop_map(|(s, n, c, r)| walk(s, n, c, r)), 0..6)
}

fn strides() -> impl Strategy<Value = NonZeroU8> {
    prop_oneof![3 => 1..=5u8, 1 => 1..=255u8].prop_map(|stride| NonZeroU8::new(stride).unwrap())
}

/// Checks what every packet coder promises.
macro_rules! keeps_its_promises {
    ($module:ident, $chunks:expr, $junk:expr $(, $stride:expr)?) => {
        let mut encoder = $module::Encoder::new($($stride)?);
        let packets = send!($module, &mut encoder, $chunks.iter().map(Vec::as_slice));
        for backend in Backend::available() {
            encoder.reset();
            encoder = encoder.backend(backend);
            let mut decoder = $module::Decoder::new($($stride)?).backend(backend);
            let _ = decoder.decode(&$junk, &mut vec![0; $chunks.first().map_or(9, Vec::len)]);
            decoder.reset();
            for (data, packet) in $chunks.iter().zip(&packets) {
                let (mut tight, mut out) = (vec![0; packet.len()], vec![0; data.len()]);
                if data.len() % 3 == 1 {
                    assert_eq!(encoder.encode(data, &mut tight[1..]), Err(Error::OutputTooSmall));
                    // How the bytes were cut makes no difference.
                    data.chunks(1001).for_each(|part| decoder.learn(part));
                } else {
                    assert_eq!(encoder.encode(data, &mut tight), Ok(packet.len()));
                    assert_eq!(decoder.decode(packet, &mut out), Ok(()));
                    assert!(tight == *packet && out == *data);
                }
            }
            assert_eq!(decoder.decode(&[], &mut [0]), Err(Error::Truncated));
            assert_eq!(decoder.decode(&[0], &mut []), Err(Error::Damaged));
        }
    };
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn planes_keep_their_promises(chunks in chunks(), junk in vec(any::<u8>(), 0..300), stride in strides()) {
        keeps_its_promises!(planes, chunks, junk, stride);
    }

    #[test]
    fn order1_keeps_its_promises(chunks in chunks(), junk in vec(any::<u8>(), 0..300)) {
        keeps_its_promises!(order1, chunks, junk);
    }

    #[test]
    fn one_plane_is_the_byte_coder(chunks in chunks()) {
        let chunks = chunks.iter().map(Vec::as_slice);
        let plain = send!(bytes, bytes::Encoder::new(), chunks.clone());
        assert!(send!(planes, planes::Encoder::new(NonZeroU8::MIN), chunks) == plain);
    }

    #[test]
    fn order1_is_as_the_format_page_says(chunks in chunks()) {
        let packets = send!(order1, order1::Encoder::new(), chunks.iter().map(Vec::as_slice));
        let mut reference = plain::Decoder::new();
        for (data, packet) in chunks.iter().zip(packets) {
            assert!(reference.decode(&packet, data.len()) == *data);
        }
    }
}

#[test]
fn planes_cost_what_they_would_apart_and_one_flush() {
    let mut rng = SmallRng::seed_from_u64(1);
    let data: Vec<u8> = (0..40_000).map(|i| rng.random_range(0..3 + 9 * (i % 4) as u8)).collect();
    let apart = |offset| {
        let plane: Vec<u8> = data[offset..].iter().step_by(4).copied().collect();
        total(send!(bytes, bytes::Encoder::new(), plane.chunks(plane.len())))
    };
    let apart: usize = (0..4).map(apart).sum();
    // Packets of 25 bytes start in every plane.
    let flushed =
        total(send!(planes, planes::Encoder::new(NonZeroU8::new(4).unwrap()), data.chunks(25)));
    assert!((apart..apart + 2 * data.len() / 25).contains(&flushed), "{flushed} and {apart}");
}

#[test]
fn order1_nears_the_conditional_entropy() {
    // Each step is one of four, so it holds 2 bits, though the bytes themselves are uniform.
    // Learning four values in each of 256 contexts is allowed 4%.
    let data = walk(1, 400_000, 0.0, 4);
    let len = total(send!(order1, order1::Encoder::new(), data.chunks(data.len())));
    assert!((100_000..104_000).contains(&len), "{len}");
}

#[test]
fn order1_loses_little_where_the_previous_byte_says_nothing() {
    let mut rng = SmallRng::seed_from_u64(2);
    for (len, values) in [(100, 16), (3000, 4), (3000, 64), (100_000, 16), (100_000, 200)] {
        let data: Vec<u8> = (0..len).map(|_| rng.random_range(0..values)).collect();
        let plain = total(send!(bytes, bytes::Encoder::new(), data.chunks(100)));
        let ours = total(send!(order1, order1::Encoder::new(), data.chunks(100)));
        assert!(ours * 100 <= plain * 103, "{len} of {values} values: {ours} and {plain}");
    }
}

#[test]
fn order1_stays_within_its_buffers_on_every_back_end() {
    // Runs that outlast tables and halvings, runs among other bytes, and no runs.
    for (calm, reach) in [(1.0, 1), (0.999, 256), (0.9, 3), (0.0, 256)] {
        let data = walk(3, 40_000, calm, reach);
        let scalar = order1::Encoder::new().backend(Backend::SCALAR);
        let packet = send!(order1, scalar, data.chunks(data.len())).concat();
        assert!(plain::Decoder::new().decode(&packet, data.len()) == data);
        for backend in Backend::available() {
            for place in Guarded::PLACES {
                let (mut written, mut out) = (place(&vec![0; packet.len()]), place(&[0; 40_000]));
                let mut encoder = order1::Encoder::new().backend(backend);
                assert_eq!(encoder.encode(&place(&data), &mut written), Ok(packet.len()));
                let decoder = order1::Decoder::new().backend(backend);
                assert_eq!(decoder.clone().decode(&written, &mut out), Ok(()));
                assert!(*written == *packet && *out == *data);
                let cut = place(&packet[..packet.len() / 2]);
                assert!(decoder.clone().decode(&cut, &mut out).is_err());
            }
        }
    }
}

#[test]
fn order1_has_the_right_tables_after_learning_any_length() {
    let data = walk(4, 1500, 0.7, 2).iter().map(|byte| byte % 3).collect::<Vec<_>>();
    for len in 0..1200 {
        let (learnt, rest) = data.split_at(len);
        let packets = send!(order1, order1::Encoder::new(), [learnt, rest].into_iter());
        let (mut decoder, mut out) = (order1::Decoder::new(), vec![0; rest.len()]);
        decoder.learn(learnt);
        assert_eq!((decoder.decode(&packets[1], &mut out), &out[..]), (Ok(()), rest));
    }
}
