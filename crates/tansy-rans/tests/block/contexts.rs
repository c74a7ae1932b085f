use std::num::NonZeroUsize;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_rans::{
    Backend, Error,
    block::{ContextDecoder, ContextEncoder, TableIndex, max_encoded_len},
};

use crate::{frequencies_of, geometric, round_trip};

fn coders<S: TableIndex>(
    tables: &[Vec<u16>],
) -> impl Iterator<Item = (ContextEncoder<S>, ContextDecoder<S>)> {
    Backend::available().map(move |backend| {
        let mut pair =
            (ContextEncoder::new().backend(backend), ContextDecoder::new().backend(backend));
        for table in tables {
            assert_eq!((pair.0.add_context(table), pair.1.add_context(table)), (Ok(()), Ok(())));
        }
        pair
    })
}

/// A table of any precision with its slots dealt to a few symbols anywhere below `alphabet`.
fn random_table(rng: &mut SmallRng, alphabet: usize) -> Vec<u16> {
    let symbols: Vec<usize> =
        (0..rng.random_range(1..40)).map(|_| rng.random_range(0..alphabet)).collect();
    let mut table = vec![0; symbols.iter().max().unwrap() + 1];
    (0..1 << rng.random_range(0..=12))
        .for_each(|_| table[symbols[rng.random_range(0..symbols.len())]] += 1);
    table
}

/// For each table, the symbol of each slot.
fn slots(tables: &[Vec<u16>]) -> Vec<Vec<u16>> {
    let slots = |table: &Vec<u16>| {
        table.iter().enumerate().flat_map(|(s, &f)| vec![s as u16; f.into()]).collect()
    };
    tables.iter().map(slots).collect()
}

#[test]
fn one_context_writes_the_plain_stream() {
    for len in [1, 100, 5000, 70_001] {
        let data = geometric(1, len, 256, 0.9);
        let frequencies = frequencies_of(&[&data[..], &[0, 1]].concat());
        let expected = round_trip(&frequencies, &data);
        for (encoder, _) in coders::<u8>(&[frequencies.as_slice().to_vec()]) {
            let mut packed = vec![0; expected.len()];
            assert_eq!(encoder.encode(&vec![0u8; len], &data, &mut packed), Ok(expected.len()));
            assert!(packed == expected);
            assert_eq!(
                encoder.encode(&vec![0u8; len], &data, &mut packed[1..]),
                Err(Error::OutputTooSmall)
            );
        }
    }
}

#[test]
fn sparse_sixteen_bit_symbols_cost_their_information() {
    let mut rng = SmallRng::seed_from_u64(2);
    let tables: Vec<_> =
        (0..300).map(|i| random_table(&mut rng, if i % 30 == 0 { 65_536 } else { 500 })).collect();
    let (slots, coders) = (slots(&tables), Vec::from_iter(coders::<u16>(&tables)));
    for len in (0..70).chain([1000, 4099, 50_000]) {
        let contexts: Vec<u16> = (0..len).map(|_| rng.random_range(0..300)).collect();
        let slots_of = |context: &u16| &slots[usize::from(*context)];
        let symbols: Vec<u16> = contexts
            .iter()
            .map(slots_of)
            .map(|slots| slots[rng.random_range(0..slots.len())])
            .collect();
        let bits = |(c, &s): (&u16, &u16)| {
            (slots_of(c).len() as f64 / f64::from(tables[usize::from(*c)][usize::from(s)])).log2()
        };
        let information = contexts.iter().zip(&symbols).map(bits).sum::<f64>() / 8.0;
        let mut agreed = None;
        for (encoder, decoder) in &coders {
            let (mut packed, mut decoded) = (vec![0; max_encoded_len(len)], vec![0; len]);
            let size = encoder.encode(&contexts, &symbols, &mut packed).unwrap();
            assert!(size as f64 <= information + 5.0 + 3.0 * (len as f64).sqrt().min(50.0));
            assert!(&packed[..size] == agreed.get_or_insert_with(|| packed[..size].to_vec()));
            assert_eq!(decoder.decode(&contexts, &packed[..size], &mut decoded), Ok(()));
            assert!(decoded == symbols);
        }
    }
}

#[test]
fn a_lag_takes_its_contexts_from_the_data() {
    let mut rng = SmallRng::seed_from_u64(3);
    let tables: Vec<_> = (0..256).map(|_| random_table(&mut rng, 256)).collect();
    let (slots, coders) = (slots(&tables), Vec::from_iter(coders::<u8>(&tables)));
    for (lag, len) in [1, 3, 32, 64, 100, 128, 256, 300, 9000]
        .into_iter()
        .flat_map(|lag| [0, 50, 777, 8000, 40_001].map(|len| (lag, len)))
    {
        let mut data = Vec::<u8>::new();
        for index in 0..len {
            let slots =
                &slots[usize::checked_sub(index, lag).map_or(0, |earlier| data[earlier].into())];
            data.push(slots[rng.random_range(0..slots.len())] as u8);
        }
        let (lag, mut agreed) = (NonZeroUsize::new(lag).unwrap(), None);
        for (encoder, decoder) in &coders {
            let (mut packed, mut decoded) = (vec![0; max_encoded_len(len)], vec![0; len]);
            let size = encoder.encode_lagged(lag, &data, &mut packed).unwrap();
            assert!(&packed[..size] == agreed.get_or_insert_with(|| packed[..size].to_vec()));
            assert_eq!(decoder.decode_lagged(lag, &packed[..size], &mut decoded), Ok(()));
            assert!(decoded == data);
            if len == 8000 && lag.get() >= 64 {
                assert_eq!(
                    decoder.decode_lagged(NonZeroUsize::MIN, &packed[..size], &mut decoded),
                    Err(Error::Damaged)
                );
                assert!(decoder.decode_lagged(lag, &packed[..size / 2], &mut decoded).is_err());
            }
        }
    }
}

#[test]
fn every_back_end_treats_a_damaged_lagged_stream_alike() {
    let mut rng = SmallRng::seed_from_u64(5);
    let tables: Vec<_> = (0..256).map(|_| random_table(&mut rng, 256)).collect();
    let (slots, coders): (_, Vec<_>) = (slots(&tables), coders::<u8>(&tables).collect());
    for lag in [32, 64, 128] {
        let mut data = vec![0u8; lag];
        for index in 0..6000 {
            let slots = &slots[usize::from(data[index])];
            data.push(slots[rng.random_range(0..slots.len())] as u8);
        }
        let (data, lag) = (&data[lag..], NonZeroUsize::new(lag).unwrap());
        let mut packed = vec![0; max_encoded_len(data.len())];
        let size = coders[0].0.encode_lagged(lag, data, &mut packed).unwrap();
        for _ in 0..100 {
            let mut damaged = packed[..size].to_vec();
            damaged[rng.random_range(0..size)] ^= rng.random_range(1..=255);
            let mut outcomes = coders.iter().map(|(_, decoder)| {
                let mut decoded = vec![0; data.len()];
                (decoder.decode_lagged(lag, &damaged, &mut decoded), decoded)
            });
            let first = outcomes.next().unwrap();
            assert!(outcomes.all(|outcome| outcome == first));
        }
    }
}

#[test]
fn repeated_contexts_of_bytes_code_as_their_originals() {
    let tables = [vec![1, 0, 3], vec![2, 1, 1]];
    let symbols: Vec<u8> = geometric(4, 9000, 2, 0.5).iter().map(|bit| 2 * bit).collect();
    let wide: Vec<u16> = (0..9000).map(|i| i * 7 % 300).collect();
    let narrow: Vec<u8> = wide.iter().map(|&context| context as u8).collect();
    let originals: Vec<u8> = narrow.iter().map(|context| context % 2).collect();
    for (mut encoder, _) in coders::<u8>(&tables) {
        let [mut expected, mut packed] = [[0; 9000]; 2];
        let len = encoder.encode(&originals, &symbols, &mut expected).unwrap();
        (0..298).for_each(|context| encoder.repeat_context(context).unwrap());
        assert_eq!(encoder.encode(&narrow, &symbols, &mut packed), Ok(len));
        assert!(packed[..len] == expected[..len]);
        assert_eq!(encoder.encode(&wide, &symbols, &mut packed), Ok(len));
        assert!(packed[..len] == expected[..len]);
        for index in [0, 127, 128, 4321, 8999] {
            let mut symbols = symbols.clone();
            symbols[index] = 255;
            assert_eq!(
                encoder.encode_lagged(NonZeroUsize::new(128).unwrap(), &symbols, &mut packed),
                Err(Error::UnknownSymbol { index })
            );
        }
    }
}

#[test]
fn bad_tables_contexts_and_symbols_are_named() {
    for (mut encoder, mut decoder) in coders::<u16>(&[vec![1, 0, 1]]) {
        for (table, error) in [
            (&[][..], Error::Frequencies),
            (&[0], Error::Frequencies),
            (&[1, 2], Error::Frequencies),
            (&[8192], Error::Precision { bits: 13, max: 12 }),
        ] {
            assert_eq!(
                (encoder.add_context(table), decoder.add_context(table)),
                (Err(error), Err(error))
            );
        }
        let unknown = Error::UnknownContext { context: 1 };
        assert_eq!(
            (encoder.repeat_context(1), decoder.repeat_context(1)),
            (Err(unknown), Err(unknown))
        );
        assert_eq!(encoder.encode(&[0u8, 1], &[0, 0], &mut [0; 9]), Err(unknown));
        assert_eq!(decoder.decode(&[1u16], &[0; 3], &mut [0]), Err(unknown));
        assert_eq!(encoder.encode_lagged(NonZeroUsize::MIN, &[0], &mut [0; 9]), Err(unknown));
        assert_eq!(
            decoder.decode(&[0u8], &[0; 3], &mut [0; 2]),
            Err(Error::ContextCount { contexts: 1, symbols: 2 })
        );
        for (index, stranger) in [(0, 1), (2500, 3), (4999, 256), (77, 65_535)] {
            let mut symbols: Vec<u16> = (0..5000).map(|i| i % 2 * 2).collect();
            symbols[index] = stranger;
            assert_eq!(
                encoder.encode(&[0u8; 5000], &symbols, &mut [0; 9000]),
                Err(Error::UnknownSymbol { index })
            );
        }
    }
    assert_eq!(ContextEncoder::<u8>::new().add_context(&[1; 512]), Err(Error::Frequencies));
}
