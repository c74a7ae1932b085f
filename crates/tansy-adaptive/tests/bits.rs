//! The coder for packed bits, through its public interface.
#![cfg(feature = "alloc")]

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_adaptive::{
    Error,
    bits::{Decoder, Encoder, Prior, max_encoded_len},
};
use tansy_bits::Backend;

#[path = "bits/plain.rs"]
mod plain;

fn rng() -> SmallRng {
    SmallRng::seed_from_u64(4)
}

fn coin(rng: &mut SmallRng, p: f64, len: usize) -> Vec<u8> {
    (0..len).map(|_| (0..8).fold(0, |byte, _| byte << 1 | u8::from(rng.random_bool(p)))).collect()
}

/// Stretches of every bias, with runs of both kinds between them.
fn mixture(rng: &mut SmallRng, len: usize) -> Vec<u8> {
    let mut data = Vec::new();
    while data.len() < len {
        let p = [0.0, 0.0, 0.003, 0.05, 0.3, 0.5, 0.9, 1.0][rng.random_range(0..8)];
        let stretch = rng.random_range(1..400);
        data.extend(coin(rng, p, stretch));
    }
    data.truncate(len);
    data
}

fn packet(encoder: &mut Encoder, data: &[u8]) -> Vec<u8> {
    let mut out = vec![0; max_encoded_len(data.len())];
    let len = encoder.encode(data, &mut out).unwrap();
    out[..len].to_vec()
}

/// Sends `data` as a packet, checks what arrives, and returns the packet's length.
fn send(encoder: &mut Encoder, decoder: &mut Decoder, data: &[u8]) -> usize {
    let packet = packet(encoder, data);
    let mut out: Vec<u8> = data.iter().map(|byte| !byte).collect();
    decoder.decode(&packet, &mut out).unwrap();
    assert!(out == data, "{} bytes came back wrong", data.len());
    packet.len()
}

fn coded_len(data: &[u8]) -> usize {
    send(&mut Encoder::new(), &mut Decoder::new(), data)
}

#[test]
fn every_back_end_writes_and_reads_the_documented_format() {
    let mut rng = rng();
    let packets =
        [1, 300, 0, 2047, 2048, 2049, 16384, 16385, 150_000].map(|len| mixture(&mut rng, len));
    for backend in Backend::available() {
        let mut encoder = Encoder::new().backend(backend);
        let mut decoder = Decoder::new().backend(backend);
        let mut plain = plain::Decoder::new();
        for data in &packets {
            assert!(plain.decode(&packet(&mut encoder.clone(), data), data.len()) == *data);
            send(&mut encoder, &mut decoder, data);
        }
    }
}

#[test]
fn steady_coins_cost_within_three_percent_of_their_entropy() {
    for p in [0.02, 0.03, 0.05, 0.1, 0.2, 0.35, 0.5].into_iter().flat_map(|p| [p, 1.0 - p]) {
        let data = coin(&mut rng(), p, 100_000);
        let seen = f64::from(data.iter().map(|byte| byte.count_ones()).sum::<u32>()) / 8e5;
        let entropy = -1e5 * (seen * seen.log2() + (1.0 - seen) * (1.0 - seen).log2());
        let ratio = coded_len(&data) as f64 / entropy;
        assert!(ratio < 1.03, "{ratio} at p = {p}");
    }
}

#[test]
fn the_published_input_takes_at_most_305_bits() {
    let byte = |at: usize| (0..8).fold(0, |byte, i| byte << 1 | u8::from((8 * at + i) % 20 == 19));
    assert!(8 * coded_len(&(0..125).map(byte).collect::<Vec<_>>()) <= 305);
}

#[test]
fn every_short_length_round_trips() {
    let mut rng = rng();
    assert_eq!(coded_len(&[]), 0);
    for len in 0..130 {
        for p in [0.0, 0.02, 0.5, 1.0] {
            coded_len(&coin(&mut rng, p, len));
        }
    }
}

#[test]
fn flips_between_zeros_and_ones_stay_cheap() {
    for run in [1, 2, 7, 64, 1000, 16384, 200_000] {
        let data: Vec<u8> = (0..400_000).map(|at| [0x00, 0xff][at / run % 2]).collect();
        let len = coded_len(&data);
        assert!(len < data.len() / 10, "{len} bytes for runs of {run}");
    }
}

#[test]
fn a_source_that_turns_against_the_model_is_learnt_again() {
    let mut rng = rng();
    for lull in [0x00, 0x01, 0x5a, 0xff] {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        send(&mut encoder, &mut decoder, &vec![lull; 100_000]);
        let surprises: Vec<u8> =
            (0..=255).flat_map(|byte| [lull; 70].into_iter().chain([byte])).collect();
        send(&mut encoder, &mut decoder, &surprises);
        let noise = coin(&mut rng, 0.5, 300_000);
        send(&mut encoder, &mut decoder, &noise);
        assert!(send(&mut encoder, &mut decoder, &noise[..50_000]) < 50_500, "after {lull}");
    }
}

#[test]
fn any_cutting_round_trips_at_two_bytes_a_packet() {
    let mut rng = rng();
    let data = mixture(&mut rng, 60_000);
    let whole = coded_len(&data);
    for longest in [1, 5, 40, 256, 2000] {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        let (mut left, mut total, mut packets) = (&data[..], 0, 0);
        while !left.is_empty() {
            let chunk = left.split_off(..rng.random_range(0..=longest.min(left.len()))).unwrap();
            total += send(&mut encoder, &mut decoder, chunk);
            packets += 1;
        }
        assert!(total <= whole + 2 * packets, "{total} bytes in {packets} packets");
    }
}

#[test]
fn an_exact_fit_works_and_a_packet_that_does_not_fit_is_still_learnt() {
    let mut rng = rng();
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    for len in [1, 9, 700, 16384, 50_000] {
        let (data, next) = (mixture(&mut rng, len), mixture(&mut rng, 3000));
        let expected = packet(&mut encoder.clone(), &data);
        let (mut roomy, mut out) = (encoder.clone(), vec![0xaa; expected.len()]);
        assert_eq!(roomy.encode(&data, &mut out), Ok(out.len()));
        assert_eq!(out, expected);
        let expected_next = packet(&mut roomy, &next);
        for room in [0, out.len() / 2, out.len() - 1] {
            let mut cramped = encoder.clone();
            assert_eq!(cramped.encode(&data, &mut out[..room]), Err(Error::OutputTooSmall));
            assert_eq!(packet(&mut cramped, &next), expected_next);
        }
        packet(&mut encoder, &data);
        decoder.learn(&data);
        send(&mut encoder, &mut decoder, &next);
    }
}

#[test]
fn cut_or_lengthened_packets_fail() {
    let data = mixture(&mut rng(), 1500);
    let (mut packet, mut out) = (packet(&mut Encoder::new(), &data), data.clone());
    for len in 0..packet.len() {
        assert_eq!(Decoder::new().decode(&packet[..len], &mut out), Err(Error::Truncated));
    }
    packet.push(0);
    assert_eq!(Decoder::new().decode(&packet, &mut out), Err(Error::Damaged));
}

#[test]
fn a_reset_recovers_from_arbitrary_packets() {
    let mut rng = rng();
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    let data = mixture(&mut rng, 2000);
    for round in 0..300 {
        for _ in 0..3 {
            let (junk_len, out_len) = (rng.random_range(0..600), rng.random_range(0..3000));
            let junk = coin(&mut rng, [0.0, 0.1, 0.5, 1.0][round % 4], junk_len);
            let _ = decoder.decode(&junk, &mut vec![0; out_len]);
        }
        encoder.reset();
        decoder.reset();
        send(&mut encoder, &mut decoder, &data);
    }
}

#[test]
fn a_saved_prior_shortens_the_first_packet_and_survives_a_reset() {
    let mut rng = rng();
    let mut strokes = |len| -> Vec<u8> {
        (0..len).map(|_| [0, 0, 0, 0x1c, 0x38, 0xe0][rng.random_range(0..6)]).collect()
    };
    let prior = Prior::train(&strokes(300_000));
    let loaded = Prior::from_bytes(&prior.to_bytes()).unwrap();
    let (mut encoder, mut decoder) = (Encoder::with_prior(&prior), Decoder::with_prior(&loaded));
    let data = strokes(256);
    let first = send(&mut encoder, &mut decoder, &data);
    assert!(first * 4 < coded_len(&data) * 3);
    send(&mut encoder, &mut decoder, &[0xff; 5000]);
    encoder.reset();
    decoder.reset();
    assert_eq!(send(&mut encoder, &mut decoder, &data), first);
}

#[test]
fn a_bad_prior_is_refused_and_any_other_works() {
    let blank = Prior::default().to_bytes();
    assert_eq!(Prior::from_bytes(&blank[..blank.len() - 1]), Err(Error::Truncated));
    assert_eq!(Prior::from_bytes(&[&blank[..], &[0]].concat()), Err(Error::Damaged));
    assert_eq!(Prior::from_bytes(&vec![0; blank.len()]), Err(Error::Damaged));

    let data = mixture(&mut rng(), 20_000);
    for (classes, count) in [(1, 16384_u16), (2, 8192), (32, 512), (64, 256), (64, 1)] {
        let with = |count: u16| {
            let counts = (0..32 * 64).map(|at| if at % 64 < classes { count } else { 0 });
            let counts: Vec<u8> = counts.flat_map(u16::to_le_bytes).collect();
            Prior::from_bytes(&[&blank[..4], &counts].concat())
        };
        assert_eq!(with(16384 / classes + 1), Err(Error::Damaged));
        let prior = with(count).unwrap();
        send(&mut Encoder::with_prior(&prior), &mut Decoder::with_prior(&prior), &data);
    }
}
