//! The byte coder, with every estimator.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_adaptive::{
    Error,
    bytes::{Decoder, Encoder, Prior, max_encoded_len},
};
use tansy_bits::Backend;
use tansy_model::{
    Histogram,
    byte_estimators::{Bayesian, ByteCounts, ByteEstimator, Decay, LastBatch, Window},
};

/// Bytes from `first` up, whose probabilities fall by `ratio` from each to the next.
fn geometric(seed: u64, len: usize, first: u8, ratio: f64) -> Vec<u8> {
    let mut rng = SmallRng::seed_from_u64(seed);
    (0..len).map(|_| first.wrapping_add(rng.random::<f64>().log(ratio) as u32 as u8)).collect()
}

fn entropy_bytes(data: &[u8]) -> f64 {
    Histogram::of(data).entropy() * data.len() as f64 / 8.0
}

/// Sends the packets, encoding on the best back end and decoding on the plainest.
fn round_trip(estimator: impl ByteEstimator + Clone, packets: &[Vec<u8>]) -> usize {
    send_all(
        Encoder::with_estimator(estimator.clone()),
        Decoder::with_estimator(estimator),
        packets,
    )
}

fn send_all<E: ByteEstimator + Clone>(
    mut encoder: Encoder<E>,
    decoder: Decoder<E>,
    packets: &[Vec<u8>],
) -> usize {
    let mut decoder = decoder.backend(Backend::SCALAR);
    let send = |data: &Vec<u8>| {
        let (mut packet, mut out) = (vec![0; max_encoded_len(data.len())], vec![0; data.len()]);
        let len = encoder.encode(data, &mut packet).unwrap();
        assert_eq!(decoder.decode(&packet[..len], &mut out), Ok(()));
        assert!(out == *data);
        len
    };
    packets.iter().map(send).sum()
}

/// A user's estimator that never learns, and may be as wrong as it likes.
#[derive(Clone)]
struct Fixed(ByteCounts);

impl ByteEstimator for Fixed {
    fn update(&mut self, _: &ByteCounts) {}

    fn weights(&self) -> ByteCounts {
        self.0
    }
}

fn coders(switching: bool) -> (Encoder, Decoder) {
    if switching {
        (Encoder::switching(), Decoder::switching())
    } else {
        (Encoder::new(), Decoder::new())
    }
}

fn packets() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let len = prop_oneof![4 => 0..40usize, 4 => 0..3000usize, 1 => 32_760..35_000usize];
    vec(
        (any::<u64>(), len, any::<u8>(), 0.001..0.999)
            .prop_map(|(s, n, first, r)| geometric(s, n, first, r)),
        0..8,
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_packets_under_any_estimator(packets in packets(), weights in vec((any::<u32>(), 0..64u32), 256), memory in 0..20u32) {
        round_trip(Decay::default(), &packets);
        send_all(Encoder::switching(), Decoder::switching(), &packets);
        round_trip(Decay::new(memory), &packets);
        round_trip(LastBatch::new(), &packets);
        round_trip(Window::<4>::new(), &packets);
        round_trip(Bayesian::new(), &packets);
        round_trip(Fixed(std::array::from_fn(|i| weights[i].0.checked_shr(weights[i].1).unwrap_or(0))), &packets);
    }

    #[test]
    fn a_packet_that_does_not_fit_is_learnt_on_both_sides(packets in packets(), next in vec(0..9u8, 1..99), switching: bool) {
        let (mut encoder, mut decoder) = coders(switching);
        let mut packet = vec![0; 100_000];
        for data in packets.iter().filter(|data| !data.is_empty()) {
            let len = encoder.clone().encode(data, &mut packet)?;
            prop_assert_eq!(encoder.clone().encode(data, &mut packet[..len]), Ok(len));
            prop_assert_eq!(encoder.encode(data, &mut packet[..len - 1]), Err(Error::OutputTooSmall));
            decoder.learn(data);
        }
        let (len, mut out) = (encoder.encode(&next, &mut packet)?, vec![0; next.len()]);
        decoder.decode(&packet[..len], &mut out)?;
        prop_assert_eq!(out, next);
    }

    #[test]
    fn arbitrary_bytes_fail_alike_on_every_back_end(packet in vec(any::<u8>(), 0..3000), len in 0..5000usize, switching: bool) {
        let decode = |backend| {
            let mut out = vec![0; len];
            (coders(switching).1.backend(backend).decode(&packet, &mut out), out)
        };
        prop_assert_eq!(decode(Backend::SCALAR), decode(Backend::detect()));
    }
}

#[test]
fn extreme_weights_only_cost_bits() {
    let all: Vec<u8> = (0..=255).cycle().take(3000).collect();
    let only = |byte: usize, weight| std::array::from_fn(|i| if i == byte { weight } else { 0 });
    for weights in [[0; 256], [1; 256], [u32::MAX; 256], only(0, 1), only(255, u32::MAX)] {
        assert!(
            round_trip(Fixed(weights), &[all.clone(), vec![0], vec![255]]) <= 3002 * 19 / 8 + 9
        );
    }
}

#[test]
fn it_nears_the_entropy_of_a_steady_source_and_follows_a_changing_one() {
    let steady = geometric(1, 300_000, 0, 0.9);
    assert!(
        round_trip(Decay::default(), std::slice::from_ref(&steady)) as f64
            <= 1.005 * entropy_bytes(&steady)
    );

    let parts: Vec<_> = (0..4).map(|i| geometric(i, 50_000, 60 * i as u8, 0.8)).collect();
    let (adaptive, ideal) = (
        round_trip(Decay::default(), &parts) as f64,
        parts.iter().map(|p| entropy_bytes(p)).sum::<f64>(),
    );
    // At worst, each of the three switches is noticed after a whole batch of escapes.
    let switches = 3.0 * 1024.0 * 19.0 / 8.0;
    assert!(
        adaptive <= 1.005 * ideal + switches && adaptive <= 0.7 * entropy_bytes(&parts.concat()),
        "{adaptive} for {ideal}"
    );
}

fn switching_size(data: Vec<u8>) -> f64 {
    send_all(Encoder::switching(), Decoder::switching(), &[data]) as f64
}

/// What the switching coder spends on `part` after `past`, in bits a byte over its entropy.
fn excess_after(past: &[u8], part: &[u8]) -> f64 {
    let spent = switching_size([past, part].concat()) - switching_size(past.to_vec());
    8.0 * (spent - entropy_bytes(part)) / part.len() as f64
}

#[test]
fn the_switching_coder_recovers_from_a_jump_within_a_few_chunks() {
    let mirrored = |data: Vec<u8>| data.iter().map(|byte| byte ^ 15).collect();
    // The jump comes early, midway and late in a batch.
    for len in [50_000, 50_300, 50_700] {
        let past = geometric(1, len, 128, 0.8);
        for (name, next) in [
            ("new bytes", geometric(2, 2048, 200, 0.8)),
            ("bytes that were rare", mirrored(geometric(3, 2048, 128, 0.8))),
        ] {
            let (first, later) = next.split_at(512);
            let lost = excess_after(&past, first) * 512.0 / 8.0;
            let still_lost = excess_after(&[&past, first].concat(), later);
            assert!(
                lost <= 250.0 && still_lost <= 0.35,
                "{name}: {lost} bytes, then {still_lost} bits"
            );
        }
    }
}

#[test]
fn the_switching_coder_keeps_a_model_for_each_kind_of_stretch() {
    // Text and other bytes in turn. One table would spend a bit more on each byte.
    let (text, other) = (geometric(6, 100_000, 32, 0.8), geometric(7, 100_000, 128, 0.9));
    let turns = text.chunks(1000).zip(other.chunks(1000)).flat_map(|(a, b)| [a, b].concat());
    let (size, ideal) =
        (switching_size(turns.collect()), entropy_bytes(&text) + entropy_bytes(&other));
    assert!(size <= 1.05 * ideal, "{size} for {ideal}");

    // The same with sparse data, which has bytes of text but few of them.
    let mut rng = SmallRng::seed_from_u64(4);
    let sparse: Vec<u8> =
        (0..100_000).map(|i| if i % 5 == 0 { rng.random_range(1..99) } else { 0 }).collect();
    let turns = text.chunks(1000).zip(sparse.chunks(1000)).flat_map(|(a, b)| [a, b].concat());
    let (size, ideal) =
        (switching_size(turns.collect()), entropy_bytes(&text) + entropy_bytes(&sparse));
    assert!(size <= 1.07 * ideal, "{size} for {ideal}");

    // Blank and busy stretches, each shorter than a batch. One table would take 1.5 times the ideal.
    let busy = geometric(5, 100_000, 1, 0.8);
    let turns =
        switching_size(busy.chunks(500).flat_map(|part| [part, &[0; 500]].concat()).collect());
    assert!(turns <= 1.25 * entropy_bytes(&busy), "{turns} for {}", entropy_bytes(&busy));
}

#[test]
fn the_switching_coder_nears_the_entropy_of_a_steady_source() {
    // A steady source, alone and as the high bytes of numbers whose low bytes are noise.
    let steady = geometric(8, 200_000, 128, 0.9);
    let mut rng = SmallRng::seed_from_u64(9);
    let numbers = steady.iter().flat_map(|&high| [rng.random(), high]).collect();
    for data in [steady, numbers] {
        let (ideal, size) = (entropy_bytes(&data), switching_size(data));
        assert!(size <= 1.007 * ideal, "{size} for {ideal}");
    }
}

#[test]
fn a_reset_clears_every_model_of_the_switching_coder() {
    let data = [geometric(1, 3000, 0, 0.05), geometric(2, 3000, 120, 0.9), vec![7; 90]].concat();
    let ((mut encoder, mut decoder), mut out) = (coders(true), vec![0; data.len()]);
    let mut send = || {
        let mut packet = vec![0; max_encoded_len(data.len())];
        let len = encoder.encode(&data, &mut packet).unwrap();
        assert_eq!((decoder.decode(&packet[..len], &mut out), &out), (Ok(()), &data));
        encoder.reset();
        decoder.reset();
        packet[..len].to_vec()
    };
    assert_eq!(send(), send());
}

#[test]
fn estimators_weigh_as_they_say_and_cannot_overflow() {
    let batch = |byte: usize, count| std::array::from_fn(|i| if i == byte { count } else { 0 });
    fn after(
        mut estimator: impl ByteEstimator,
        batches: impl IntoIterator<Item = ByteCounts>,
    ) -> [u32; 3] {
        batches.into_iter().for_each(|batch| estimator.update(&batch));
        *estimator.weights().first_chunk().unwrap()
    }
    let three = [batch(0, 16), batch(1, 16), batch(2, 16)];
    assert_eq!(after(LastBatch::new(), three), [8, 8, 4104]);
    assert_eq!(after(Window::<2>::new(), three), [8, 4104, 4104]);
    assert_eq!(after(Bayesian::with_prior(&batch(0, 1)), three), [4360, 4104, 4104]);
    // Each batch of 16 halves what a memory of 16 held.
    assert_eq!(after(Decay::new(4), three), [1025, 2049, 4097]);

    let endless = || std::iter::repeat_n(batch(1, u32::MAX), 1000);
    for [zero, one, _] in [
        after(Decay::new(99), endless()),
        after(Decay::mixed(99, 99), endless()),
        after(Window::<255>::new(), endless()),
        after(Bayesian::new(), endless()),
    ] {
        assert!(zero <= 40 && one >= 1 << 24);
    }
}

#[test]
fn priors_help_survive_storage_and_return_after_a_reset() {
    let prior = Prior::train(&geometric(1, 9999, 100, 0.7));
    assert_eq!(Prior::from_bytes(&prior.to_bytes()).as_ref(), Ok(&prior));
    assert_eq!(Prior::from_bytes(&prior.to_bytes()[..5]), Err(Error::Truncated));
    assert_eq!(Prior::from_bytes(&[prior.to_bytes(), vec![0]].concat()), Err(Error::Damaged));

    let (data, mut packet, mut out) = (geometric(2, 100, 100, 0.7), [0; 300], [0; 100]);
    let unprimed = Encoder::new().encode(&data, &mut packet).unwrap();
    let (mut encoder, mut decoder) = (Encoder::with_prior(&prior), Decoder::with_prior(&prior));
    encoder.encode(&[1; 99], &mut packet).unwrap();
    encoder.reset();
    let len = encoder.encode(&data, &mut packet).unwrap();
    assert!(len + 10 < unprimed);
    assert_eq!(decoder.decode(&packet[..len - 1], &mut out), Err(Error::Truncated));
    decoder.reset();
    assert_eq!(decoder.decode(&packet[..=len], &mut out), Err(Error::Damaged));
    decoder.reset();
    assert_eq!((decoder.decode(&packet[..len], &mut out), &out[..]), (Ok(()), &data[..]));
}
