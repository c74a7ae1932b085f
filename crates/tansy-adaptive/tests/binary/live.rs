//! Flushes, input in chunks, small outputs, resets and saved contexts.

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_adaptive::{
    Bank, Error,
    binary::{
        BankChoice, Decoder, DynamicStates, Encoder, Flushes, Settings, States,
        estimators::{Bayesian, BitEstimator, Decay, LastBatch, Pace, Paced, Saveable, Window},
        load_contexts, save_contexts, saved_len,
    },
};

use crate::support::{decode, encode, round_trip, steady};

/// Repeats `call` until the output has room for it.
fn patiently<'a, B: BankChoice>(
    encoder: &mut Encoder<'a, Decay, B>,
    stream: &mut Vec<u8>,
    call: impl Fn(&mut Encoder<'a, Decay, B>) -> Result<(), Error>,
) {
    while let Err(error) = call(encoder) {
        assert_eq!(error, Error::OutputTooSmall);
        stream.extend(encoder.take_output());
    }
}

/// Sends messages of random lengths. Each must decode from what had been sent by its flush.
fn converse(states: impl BankChoice, rng: &mut SmallRng) {
    let flushes = if rng.random() { Flushes::Agreed } else { Flushes::OnDemand };
    let padded = rng.random();
    let settings = Settings::new().states(states).flushes(flushes).padded(padded);
    let settings = settings.segment_len(rng.random_range(1..=300));
    let (mut sender, mut segment) = ([Decay::new(); 3], [0; 300]);
    let mut out = vec![0; rng.random_range(1..20)];
    let mut encoder = Encoder::new(settings, &mut sender, &mut segment, &mut out).unwrap();

    let (mut messages, mut stream) = (Vec::new(), Vec::new());
    for _ in 0..8 {
        let len = rng.random_range(0..1_usize << rng.clone().random_range(1..10));
        let message = steady(len, rng.random::<f64>().powi(3), rng.random());
        for (at, &bit) in message.iter().enumerate() {
            patiently(&mut encoder, &mut stream, |encoder| encoder.encode(at % 3, bit));
        }
        patiently(&mut encoder, &mut stream, Encoder::flush);
        stream.extend(encoder.take_output());
        messages.push(message);
        assert!(!padded || encoder.partial_byte().is_none());

        let sent: Vec<_> = stream.iter().copied().chain(encoder.partial_byte()).collect();
        let (mut chunks, mut chunk) = (sent.chunks(rng.random_range(1..12)), &[][..]);
        let mut receiver = [Decay::new(); 3];
        let mut decoder = Decoder::new(settings, &mut receiver).unwrap();
        for message in &messages {
            for (at, &bit) in message.iter().enumerate() {
                let mut got = decoder.decode(at % 3, &mut chunk);
                while got == Err(Error::NeedsInput) {
                    assert!(chunk.is_empty());
                    chunk = chunks.next().expect("the flush sent enough");
                    got = decoder.decode(at % 3, &mut chunk);
                }
                assert_eq!(got, Ok(bit));
            }
            if flushes == Flushes::Agreed {
                decoder.flush().unwrap();
            }
        }
        assert_eq!((decoder.finish(chunk), chunks.next()), (Ok(()), None));
        assert_eq!(decoder.contexts(), encoder.contexts());
    }
}

#[test]
fn each_flush_can_be_decoded_at_once_from_chunks() {
    let mut rng = SmallRng::seed_from_u64(3);
    for _ in 0..60 {
        for states in [8, 9, 10, 64] {
            converse(Bank::new(states).unwrap(), &mut rng);
        }
        converse(States::<128>, &mut rng);
        converse(DynamicStates::new(), &mut rng);
    }
}

#[test]
fn a_reset_starts_the_same_stream_again() {
    let settings = Settings::new().states(DynamicStates::new()).segment_len(40).padded(false);
    let (bits, start) = (steady(500, 0.02, 4), [Decay::new()]);
    let (fresh, _) = encode(settings, start[0], &bits);

    let (mut sender, mut receiver, mut segment, mut out) = (start, start, [0; 40], [0; 500]);
    let mut encoder = Encoder::new(settings, &mut sender, &mut segment, &mut out).unwrap();
    let mut decoder = Decoder::new(settings, &mut receiver).unwrap();
    for len in [333, 500] {
        encoder.reset(&start).unwrap();
        decoder.reset(&start).unwrap();
        let mut input = &fresh[..];
        for &bit in &bits[..len] {
            encoder.encode(0, bit).unwrap();
            assert_eq!(decoder.decode(0, &mut input), Ok(bit));
        }
    }
    encoder.finish().unwrap();
    assert_eq!(encoder.take_output(), fresh);
    assert_eq!(decoder.reset(&[]), Err(Error::ContextCount { expected: 1, found: 0 }));
}

fn train_save_and_load<E: BitEstimator + Saveable + Copy + PartialEq>(start: E) {
    let mut trained = [start];
    steady(777, 0.02, 5).into_iter().for_each(|bit| trained[0].update(bit));
    let mut saved = vec![0; saved_len::<E>(1)];
    assert_eq!(save_contexts(&trained, &mut saved[1..]), Err(Error::OutputTooSmall));
    assert_eq!(save_contexts(&trained, &mut saved), Ok(saved.len()));

    let mut loaded = [start];
    for at in 0..saved.len() {
        let mut flipped = saved.clone();
        flipped[at] ^= 4;
        assert!(load_contexts(&flipped, &mut loaded).is_err());
        assert!(load_contexts(&saved[..at], &mut loaded).is_err() && loaded == [start]);
    }
    let count = Error::ContextCount { expected: 2, found: 1 };
    assert_eq!(load_contexts(&saved, &mut [start; 2]), Err(count));
    let other = Error::SavedContexts("they belong to another estimator");
    assert_eq!(load_contexts(&saved, &mut [Decay::<5, 5>::default()]), Err(other));
    load_contexts(&saved, &mut loaded).unwrap();
    assert!(loaded == trained);

    let (settings, bits) = (Settings::new().padded(false), [false; 40]);
    let (stream, len) = encode(settings, trained[0], &bits);
    assert_eq!(decode(settings, loaded[0], &stream, 40).unwrap(), bits);
    assert!(len < round_trip(settings, start, &bits));
}

#[test]
fn trained_contexts_are_saved_exactly_and_shorten_a_message() {
    train_save_and_load(Decay::new());
    train_save_and_load(Bayesian::new());
    train_save_and_load(Window::<100>::new());
    train_save_and_load(LastBatch::<64>::new());
    train_save_and_load(Paced::new(Decay::new(), Pace::dynamic(32, 4)));
}
