//! The range coder against a long-number reference, the information content, and bad input.

mod faults;
mod reference;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_range::{
    Buffer, Decoder, EachByte, Encoder, Error, MAX_SYMBOL_BYTES,
    model::{Categorical, Interval, Model, Symbol},
};

/// Uneven, with rare symbols; at times a single one that owns every slot.
fn any_model(rng: &mut SmallRng, precision: u32) -> Categorical {
    let symbols = rng.random_range(1..=256.min(1 << precision));
    let counts: Vec<u64> = (0..symbols).map(|_| 1 << rng.random_range(0..24)).collect();
    Categorical::from_counts(&counts, precision).unwrap()
}

fn sample(rng: &mut SmallRng, model: &Categorical, len: usize) -> Vec<u8> {
    (0..len).map(|_| model.symbol(rng.random_range(0..1 << model.precision())).0.unwrap()).collect()
}

fn information(message: &[u8], model: &Categorical) -> f64 {
    let slots = |&symbol| f64::from(model.interval(symbol).unwrap().frequency());
    message.iter().map(|symbol| f64::from(model.precision()) - slots(symbol).log2()).sum()
}

fn encode<M: Model>(message: &[M::Symbol], model: &M) -> (Vec<u8>, u64) {
    let mut encoder = Encoder::new(Vec::new());
    encoder.encode_all(message, model).unwrap();
    encoder.finish().unwrap();
    (encoder.output().clone(), encoder.cuts())
}

/// Symbols that keep the range astride a byte boundary until it has to be cut.
fn straddling(rng: &mut SmallRng, model: &Categorical) -> Vec<u8> {
    let mut bytes: Vec<u8> = (0..rng.random_range(1..20)).map(|_| rng.random()).collect();
    bytes.extend([if rng.random() { 0 } else { 255 }; 4]);
    bytes.extend((0..20).map(|_| rng.random::<u8>()));
    let mut decoder = Decoder::new(&bytes);
    (0..200).map_while(|_| decoder.decode(model).ok()).collect()
}

/// Decodes with many endings, and cut at every length, going on from each cut.
fn check_decoding<M: Model>(rng: &mut SmallRng, bytes: &[u8], message: &[M::Symbol], model: &M) {
    let mut suffixes = vec![vec![], vec![0; 9], vec![255; 9], vec![128], vec![255]];
    suffixes.extend((1..10).map(|len| (0..len).map(|_| rng.random()).collect()));
    for suffix in suffixes {
        let input = [bytes, &suffix].concat();
        let (mut decoder, mut out) =
            (Decoder::new(&input), vec![Default::default(); message.len()]);
        decoder.decode_all(&mut out, model).unwrap();
        assert_eq!((&out[..], decoder.finish()), (message, Ok(bytes.len() as u64)));
    }
    for len in 0..bytes.len() {
        let mut decoder = Decoder::new(&bytes[..len]);
        let mut out = vec![Default::default(); message.len()];
        assert_eq!(decoder.decode_all(&mut out, model), Err(Error::Truncated));
        let done = decoder.symbols() as usize;
        let mut decoder = decoder.resume(&[]).resume(&bytes[len - decoder.unread().len()..]);
        decoder.decode_all(&mut out[done..], model).unwrap();
        assert_eq!((&out[..], decoder.finish()), (message, Ok(bytes.len() as u64)));
    }
}

#[test]
fn equals_the_reference_and_decodes_whatever_follows() {
    let (mut rng, mut cuts) = (SmallRng::seed_from_u64(1), 0);
    for round in 0..1500 {
        let precision = rng.random_range(1..=24);
        let model = any_model(&mut rng, precision);
        let message = match round % 2 {
            0 => sample(&mut rng, &model, round / 2 % 140),
            _ => straddling(&mut rng, &model),
        };
        let slots = message.iter().map(|&symbol| model.interval(symbol).unwrap());
        let steps: Vec<_> = slots.map(|it| (it.start(), it.frequency(), precision)).collect();
        let coded = encode(&message, &model);
        assert_eq!(coded, reference::encode(&steps));
        assert!(
            coded.0.len() as f64
                <= ((information(&message, &model) + 2.0 + coded.1 as f64) / 8.0).ceil()
        );
        check_decoding(&mut rng, &coded.0, &message, &model);
        cuts += coded.1;
    }
    assert!(cuts > 200, "only {cuts} cuts were tried");
}

#[test]
fn short_messages_are_within_two_bits_of_their_information() {
    let mut rng = SmallRng::seed_from_u64(2);
    for _ in 0..200 {
        let model = any_model(&mut rng, 12);
        for len in 1..=100 {
            let message = sample(&mut rng, &model, len);
            let bound = ((information(&message, &model) + 2.0) / 8.0).ceil();
            assert!(encode(&message, &model).0.len() as f64 <= bound);
        }
    }
}

#[test]
fn long_messages_are_within_a_hundredth_of_a_percent() {
    let mut rng = SmallRng::seed_from_u64(3);
    for precision in [12, 16, 24] {
        for counts in [&[1, 1][..], &[1000, 9, 1], &[3; 255]] {
            let model = Categorical::from_counts(counts, precision).unwrap();
            let message = sample(&mut rng, &model, 2_000_000);
            let (bytes, _) = encode(&message, &model);
            assert!(8.0 * (bytes.len() as f64) < 1.0001 * information(&message, &model));
            let mut out = vec![0; message.len()];
            Decoder::new(&bytes).decode_all(&mut out, &model).unwrap();
            assert!(out == message);
        }
    }
}

#[test]
fn long_slices_encode_like_single_symbols() {
    let mut rng = SmallRng::seed_from_u64(9);
    for precision in 1..=24 {
        let model = any_model(&mut rng, precision);
        let mut message = straddling(&mut rng, &model);
        message.extend(sample(&mut rng, &model, 1500));
        // A run of the rarest symbol fills a batch the most.
        let rarest = (0..=255).filter_map(|it| Some((model.interval(it)?.frequency(), it))).min();
        message.extend([rarest.unwrap().1; 700]);
        let mut single = Encoder::new(Vec::new());
        message.iter().for_each(|&symbol| single.encode(symbol, &model).unwrap());
        single.finish().unwrap();
        assert_eq!(encode(&message, &model), (single.output().clone(), single.cuts()));
    }
}

#[test]
fn stored_bytes_stay_valid() {
    // The worked example of docs/format/range.md.
    let model = Categorical::<u8>::from_cumulative(&[0, 2, 7, 8]).unwrap();
    assert_eq!(encode(&[1, 0, 2], &model).0, [0x63]);
}

#[test]
fn models_may_change_and_messages_follow_each_other() {
    let mut rng = SmallRng::seed_from_u64(4);
    let models: Vec<_> = (1..=24).map(|precision| any_model(&mut rng, precision)).collect();
    let mut draw = || models.iter().flat_map(|model| sample(&mut rng, model, 1)).collect();
    let messages: Vec<Vec<u8>> = (0..50).map(|_| draw()).collect();
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(EachByte::new(|byte| bytes.push(byte)));
    for message in &messages {
        encoder.encode_each(message, &models).unwrap();
        encoder.finish().unwrap();
    }
    assert_eq!(encoder.encode_each(&[0], &models[..0]), Err(Error::TooFewModels));
    let mut rest = &bytes[..];
    for message in &messages {
        let (mut decoder, mut out) = (Decoder::new(rest), [0; 25]);
        assert_eq!(decoder.decode_each(&mut out, &models), Err(Error::TooFewModels));
        assert_eq!(&out[..24], message);
        rest = &rest[decoder.finish().unwrap() as usize..];
    }
    assert!(rest.is_empty());
}

/// One symbol has every slot but the last, which is the costliest escape there can be.
struct Mostly<S>(S);

const LAST: u32 = (1 << 24) - 1;

impl<S: Symbol> Model for Mostly<S> {
    type Symbol = S;

    fn precision(&self) -> u32 {
        24
    }

    fn interval(&self, symbol: S) -> Option<Interval> {
        (symbol == self.0).then_some(Interval::new(0, LAST))
    }

    fn symbol(&self, slot: u32) -> (Option<S>, Interval) {
        if slot < LAST {
            (Some(self.0), Interval::new(0, LAST))
        } else {
            (None, Interval::new(LAST, 1))
        }
    }

    fn escape(&self) -> Option<Interval> {
        Some(Interval::new(LAST, 1))
    }
}

fn check_escapes<S: Symbol>(rng: &mut SmallRng) {
    let model = Mostly(S::default());
    let mut draw = || S::from_bits([0, u32::MAX, 1 << 31, rng.random()][rng.random_range(0..4)]);
    let message: Vec<S> = (0..30).map(|_| draw()).collect();
    let mut steps = Vec::new();
    for bits in message.iter().map(|symbol| symbol.to_bits()) {
        match (bits, S::BITS) {
            (0, _) => steps.push((0, LAST, 24)),
            (_, 32) => steps.extend([(LAST, 1, 24), (bits >> 16, 1, 16), (bits & 0xFFFF, 1, 16)]),
            (_, width) => steps.extend([(LAST, 1, 24), (bits, 1, width)]),
        }
    }
    let coded = encode(&message, &model);
    assert_eq!(coded, reference::encode(&steps));
    check_decoding(rng, &coded.0, &message, &model);

    let (mut room, mut sent) = ([0; MAX_SYMBOL_BYTES], Vec::<u8>::new());
    let mut encoder = Encoder::new(Buffer::new(&mut room));
    while let Err(error) = encoder.encode_all(&message[encoder.symbols() as usize..], &model) {
        assert_eq!(error, Error::OutputTooSmall);
        assert!(!encoder.output().written().is_empty(), "an empty buffer was too small");
        sent.extend(encoder.output_mut().take());
    }
    sent.extend(encoder.output_mut().take());
    encoder.finish().unwrap();
    sent.extend(encoder.output_mut().take());
    assert_eq!(sent, coded.0);
}

#[test]
fn escapes_of_every_width_pass_through_the_smallest_buffer() {
    let mut rng = SmallRng::seed_from_u64(5);
    for _ in 0..50 {
        check_escapes::<bool>(&mut rng);
        check_escapes::<u8>(&mut rng);
        check_escapes::<u16>(&mut rng);
        check_escapes::<i32>(&mut rng);
    }
}
