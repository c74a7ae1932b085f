use proptest::prelude::*;
use tansy_model::{Bernoulli, Categorical, Cumulative, Error, Escaped, Model, Uniform};

use crate::{check_slot, frequencies, likeliest_shortfall, seeded, tiles};

fn from_floats(probabilities: &[f64], precision: u32) -> Result<Vec<u32>, Error> {
    Categorical::<u8>::from_probabilities(probabilities, precision).map(|model| frequencies(&model))
}

#[test]
fn awkward_probabilities_give_known_tables() {
    assert_eq!(from_floats(&[0.15, 0.69, 0.15], 8), Ok(vec![39, 178, 39]));
    assert_eq!(from_floats(&[30.0, 10.0], 4), Ok(vec![12, 4]));
    assert_eq!(from_floats(&[5e-324, 0.0, -0.0, 1.0], 4), Ok(vec![1, 15]));
    assert_eq!(from_floats(&[5e-324, 1.5e-323], 4), Ok(vec![4, 12]));
    assert_eq!(from_floats(&[f64::MAX, f64::MAX, 1e-300], 24).map(|table| table[2]), Ok(1));
    assert_eq!(from_floats(&[0.3], 24), Ok(vec![1 << 24]));
    assert_eq!(from_floats(&[0.9, 0.01, 0.01, 0.01], 2), Ok(vec![1; 4]));
    let single = Categorical::<u8>::from_probabilities(&[0.15_f32, 0.69, 0.15], 8).unwrap();
    assert_eq!(frequencies(&single), [39, 178, 39]);
}

#[test]
fn bad_probabilities_are_named() {
    for bad in [-1e-320, -1.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert_eq!(from_floats(&[0.5, bad], 12), Err(Error::Weight { index: 1 }));
        assert_eq!(Bernoulli::new(bad), Err(Error::Probability));
        assert_eq!(Escaped::new(Bernoulli::new(0.5).unwrap(), bad), Err(Error::Probability));
    }
    assert_eq!(Bernoulli::new(1.01), Err(Error::Probability));
    assert_eq!(from_floats(&[], 12), Err(Error::NoSymbols));
    assert_eq!(from_floats(&[0.0; 3], 12), Err(Error::NoSymbols));
    assert_eq!(from_floats(&[1.0; 3], 1), Err(Error::TooManySymbols { symbols: 3, total: 2 }));
    assert_eq!(
        from_floats(&[1.0; 257], 12),
        Err(Error::AlphabetTooLarge { symbols: 257, max: 256 })
    );
    assert_eq!(from_floats(&[1.0], 0), Err(Error::ZeroPrecision));
    for bits in [25, 32, u32::MAX] {
        assert_eq!(from_floats(&[1.0], bits), Err(Error::Precision { bits, max: 24 }));
    }
}

#[test]
fn bad_cumulative_tables_are_named() {
    for (table, error) in [
        (&[][..], Error::NoSymbols),
        (&[0], Error::NoSymbols),
        (&[1, 4], Error::CumulativeStart(1)),
        (&[0, 9, 8], Error::CumulativeFalls { index: 2 }),
        (&[0, 3, 7], Error::Total(7)),
        (&[0, 0], Error::Total(0)),
        (&[0, 1], Error::ZeroPrecision),
        (&[0, 1 << 25], Error::Precision { bits: 25, max: 24 }),
    ] {
        assert_eq!(Cumulative::<u8>::new(table), Err(error));
        assert_eq!(Categorical::<u8>::from_cumulative(table), Err(error));
    }
}

#[test]
fn sparse_alphabets_hold_only_their_symbols() {
    let wide = Categorical::from_cumulative(&[0, 1, 1, 6, 8]).unwrap();
    assert_eq!(wide.clone().with_symbols(&[1]), Err(Error::WrongLength { expected: 4, found: 1 }));
    assert_eq!(wide.clone().with_symbols(&[1, 2, 2, 3]), Err(Error::SymbolOrder { index: 2 }));
    let wide = wide.with_symbols(&[i32::MIN, -1, 7, i32::MAX]).unwrap();
    assert_eq!(tiles(&wide), [(Some(i32::MIN), 1), (Some(7), 5), (Some(i32::MAX), 2)]);
    assert_eq!([-1, 0, 2].map(|symbol| wide.interval(symbol)), [None; 3]);

    let narrow = Categorical::from_counts(&[1, 0, 3], 20).unwrap();
    let narrow = narrow.with_symbols(&[300, 301, u16::MAX]).unwrap();
    assert_eq!(tiles(&narrow), [(Some(300), 1 << 18), (Some(u16::MAX), 3 << 18)]);
    assert_eq!([0, 301, 302].map(|symbol| narrow.interval(symbol)), [None; 3]);
}

#[test]
fn an_alphabet_may_pass_16_bits() {
    let counts: Vec<u64> =
        (0..70_000).map(|index| if index % 997 == 0 { 9000 } else { 1 }).collect();
    let model = Categorical::<i32>::from_counts(&counts, 24).unwrap();
    assert!(tiles(&model).into_iter().map(|(symbol, _)| symbol).eq((0..70_000).map(Some)));
    assert_eq!([-1, 70_000].map(|symbol| model.interval(symbol)), [None; 2]);
}

#[test]
fn uniform_shares_differ_by_one_at_most() {
    let model = Uniform::new(-1..=1).unwrap();
    assert_eq!(tiles(&model), [(Some(-1), 5_592_406), (Some(0), 5_592_405), (Some(1), 5_592_405)]);
    assert_eq!([-2, 2, i32::MIN].map(|symbol| model.interval(symbol)), [None; 3]);
    assert_eq!(frequencies(&Uniform::new(0..=u16::MAX).unwrap()), [256; 65_536]);
    assert_eq!(tiles(&Uniform::new(9_u8..=9).unwrap()), [(Some(9), 1 << 24)]);

    let full = Uniform::new(i32::MAX - 0xFF_FFFF..=i32::MAX).unwrap();
    assert_eq!(check_slot(&full, 0xFF_FFFF).0, Some(i32::MAX));
    assert_eq!(Escaped::new(full, 0.1), Err(Error::NoRoomForEscape));
    let too_wide = Error::AlphabetTooLarge { symbols: 1 << 32, max: 1 << 24 };
    assert_eq!(Uniform::new(i32::MIN..=i32::MAX), Err(too_wide));
    assert_eq!(Uniform::new(std::ops::RangeInclusive::new(1_u8, 0)), Err(Error::EmptySupport));
}

#[test]
fn both_bits_always_have_a_slot() {
    for (probability, ones) in
        [(0.0, 1), (5e-324, 1), (0.3, 5_033_165), (0.75, 3 << 22), (1.0, 0xFF_FFFF)]
    {
        let model = Bernoulli::new(probability).unwrap();
        assert_eq!(tiles(&model), [(Some(false), (1 << 24) - ones), (Some(true), ones)]);
        assert_eq!(likeliest_shortfall(&model), 0);
    }
}

#[test]
fn the_escape_comes_from_the_likeliest_symbol() {
    let table = Cumulative::<u8>::new(&[0, 1, 3, 4]).unwrap();
    for (probability, slots) in [(0.0, 1), (1.0 / 256.0, 1 << 16), (1.0, 1 << 22)] {
        let expected =
            [(Some(0), 1 << 22), (Some(1), (1 << 23) - slots), (None, slots), (Some(2), 1 << 22)];
        assert_eq!(tiles(&Escaped::new(table, probability).unwrap()), expected);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn tables_agree_with_the_normaliser(
        counts in prop::collection::vec(prop_oneof![Just(0), 0..9_u64, 0..99_999_u64, any::<u64>()], 1..300),
        precision in 9..=24_u32,
    ) {
        let mut expected = vec![0; counts.len()];
        prop_assume!(tansy_model::normalize(&counts, 1 << precision, &mut expected).is_ok());
        let table: Vec<u32> = (0..=counts.len()).map(|len| expected[..len].iter().sum()).collect();
        let expected: Vec<_> = (0..).map(Some).zip(expected).filter(|pair| pair.1 > 0).collect();

        let owned = Categorical::<u16>::from_counts(&counts, precision).unwrap();
        let borrowed = Cumulative::<u16>::new(&table).unwrap();
        prop_assert_eq!(&tiles(&owned), &expected);
        prop_assert_eq!(&tiles(&borrowed), &expected);
        prop_assert_eq!(likeliest_shortfall(&owned), 0);
        for symbol in 0..302 {
            let occurs = counts.get(usize::from(symbol)).is_some_and(|&count| count > 0);
            prop_assert_eq!(owned.interval(symbol).is_some(), occurs);
            prop_assert_eq!(borrowed.interval(symbol).is_some(), occurs);
        }
        prop_assert_eq!(tiles(&Escaped::new(&owned, 1e-3).unwrap()).len(), expected.len() + 1);
    }
}

#[test]
fn sparse_symbols_give_one_model_in_any_order() {
    let sparse = |symbols: &[u32], row: &[f32]| Categorical::from_sparse(symbols, row, 3);
    // The three equal symbols cannot have equal shares.
    let model = sparse(&[u32::MAX, 7, 1 << 31], &[1.0; 3]).unwrap();
    assert_eq!(tiles(&model), [(Some(7), 2), (Some(1 << 31), 3), (Some(u32::MAX), 3)]);
    assert_eq!(sparse(&[7, 1 << 31, u32::MAX], &[1.0; 3]), Ok(model));
    let bytes = Categorical::<u8>::from_sparse(&[200, 3], &[0.75, 0.25], 2).unwrap();
    assert_eq!(tiles(&bytes), [(Some(3), 1), (Some(200), 3)]);

    assert_eq!(sparse(&[9, 2, 9, 2], &[1.0; 4]), Err(Error::RepeatedSymbol { index: 2 }));
    assert_eq!(sparse(&[9, 2], &[f32::NAN, 1.0]), Err(Error::Weight { index: 0 }));
    assert_eq!(sparse(&[9], &[1.0; 2]), Err(Error::WrongLength { expected: 2, found: 1 }));
    assert_eq!(sparse(&[], &[]), Err(Error::NoSymbols));
}

#[test]
fn smoothing_gives_unseen_symbols_their_share() {
    let smoothed = |counts: &[u64], pseudocount| {
        Categorical::<u8>::from_smoothed_counts(counts, pseudocount, 4).map(|it| frequencies(&it))
    };
    assert_eq!(smoothed(&[5, 0, 0], 1.0), Ok(vec![12, 2, 2]));
    assert_eq!(smoothed(&[3, 0], 0.5), Ok(vec![14, 2]));
    assert_eq!(smoothed(&[0, 0], f64::MAX), Ok(vec![8, 8]));
    assert_eq!(smoothed(&[u64::MAX, 0], 1e-300), Ok(vec![15, 1]));
    assert_eq!(smoothed(&[3, 0], 0.0), Ok(vec![16]));
    for bad in [-0.5, f64::NAN, f64::INFINITY] {
        assert_eq!(smoothed(&[3, 1], bad), Err(Error::Pseudocount));
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_long_cumulative_table_finds_its_likeliest_symbol_and_its_first_fall(
        mut table in prop::collection::vec(0..=256_u32, 1..300),
        shift in 0..=16,
        (place, wrong) in (any::<prop::sample::Index>(), any::<u32>()),
    ) {
        table.extend([0, 256]);
        table.sort_unstable();
        table.iter_mut().for_each(|entry| *entry <<= shift);
        let likeliest = table.windows(2).rev().max_by_key(|pair| pair[1] - pair[0]).unwrap()[0];
        prop_assert_eq!(Cumulative::<u32>::new(&table).unwrap().likeliest_start(), likeliest);

        let place = 1 + place.index(table.len() - 2);
        table[place] = wrong >> (wrong % 32);
        let fall = (1..table.len()).find(|&index| table[index] < table[index - 1]);
        let expected = fall.map(|index| Error::CumulativeFalls { index });
        prop_assert_eq!(Cumulative::<u32>::new(&table).err(), expected);
    }
}
