use proptest::prelude::*;
use tansy_model::{Backend, Error, Interval, LazyCategorical, Model};

use crate::{check_slot, frequencies, seeded};

const M: u32 = 1 << 24;

/// Every token's start and then `M`, computed as docs/format/models.md says.
fn plain_starts(row: &[f64]) -> Vec<u32> {
    let n = row.len();
    let group_len = 32 * n.div_ceil(2048);
    let running_sums = |row: &[f64]| {
        let mut before = vec![0.0];
        for group in row.chunks(group_len) {
            let mut lanes = vec![0.0; 32];
            group.iter().enumerate().for_each(|(k, p)| lanes[k % 32] += p);
            while lanes.len() > 1 {
                let (lower, upper) = lanes.split_at(lanes.len() / 2);
                lanes = lower.iter().zip(upper).map(|(a, b)| a + b).collect();
            }
            before.push(before[before.len() - 1] + lanes[0]);
        }
        before
    };
    let huge = (0..512).fold(1.0, |power, _| power * 2.0);
    let factor = match running_sums(row).pop().unwrap() {
        total if total > huge => 1.0 / huge,
        total if total < 1.0 / huge => huge,
        _ => 1.0,
    };
    let row: Vec<_> = row.iter().map(|p| p * factor).collect();
    let before = running_sums(&row);
    let (groups, spare) = (before.len() - 1, f64::from(M - n as u32));
    let scale = spare / before[groups];

    let mut starts = Vec::new();
    for (g, group) in row.chunks(group_len).enumerate() {
        let limit = if g + 1 == groups { spare } else { spare.min(before[g + 1] * scale) };
        let mut sum = before[g];
        for p in group {
            starts.push(starts.len() as u32 + limit.min(sum * scale).floor() as u32);
            sum += p;
        }
    }
    [starts, vec![M]].concat()
}

fn check_against_plain(row: &[f64]) {
    let starts = plain_starts(row);
    let narrow: Vec<_> = row.iter().map(|&value| value as f32).collect();
    let is_exact = narrow.iter().map(|&value| f64::from(value)).eq(row.iter().copied());
    for backend in Backend::available() {
        let model = LazyCategorical::new_with(backend, row).unwrap();
        let twin = is_exact.then(|| LazyCategorical::new_with(backend, &narrow).unwrap());
        for (token, pair) in (0..).zip(starts.windows(2)).step_by(1 + row.len() / 5000) {
            let slots = Interval::new(pair[0], pair[1] - pair[0]);
            for slot in [pair[0], pair[1] - 1] {
                assert_eq!(check_slot(&model, slot), (Some(token), slots));
            }
            assert!(twin.is_none_or(|twin| twin.interval(token) == Some(slots)));
        }
        assert_eq!(model.interval(row.len() as u32), None);
        assert!(starts.contains(&model.likeliest_start()));
    }
}

fn frequencies_of(row: &[f64]) -> Vec<u32> {
    check_against_plain(row);
    frequencies(&LazyCategorical::new(row).unwrap())
}

/// Zipf's law, with the ranks scattered.
fn zipf(len: usize, exponent: f64) -> Vec<f64> {
    let weight = |index: usize| ((1 + (index * 7919 + 77) % len) as f64).powf(-exponent) as f32;
    (0..len).map(|index| weight(index).into()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, ..seeded() })]

    #[test]
    fn any_row_gets_the_documented_slots(
        mut row in prop::collection::vec((0.0..1.0, 0..80_u32), 1..5000).prop_map(|pairs| {
            let value = |(fraction, bits): (f64, u32)| fraction * u64::MAX.unbounded_shr(bits) as f64;
            pairs.into_iter().map(|pair| value(pair) / u64::MAX as f64).collect::<Vec<_>>()
        }),
        unit in prop::sample::select(&[1.0, 3e9, 1e153, 1e-156, f64::MAX, 1e-315]),
    ) {
        row.push(1.0);
        check_against_plain(&row.iter().map(|value| value * unit).collect::<Vec<_>>());
    }
}

#[test]
fn lengths_around_the_lanes_and_groups_get_the_documented_slots() {
    for len in (1..70).chain([2047, 2048, 2049, 4096, 4097, 50_257]) {
        check_against_plain(&zipf(len, 1.3));
    }
}

#[test]
fn awkward_rows_give_known_frequencies() {
    let quarter = (M - 4) / 4;
    for unit in [1.0, 0.25, 5e-324, f64::MIN_POSITIVE, 2.0_f64.powi(1022)] {
        let row = [unit, 0.0, -0.0, 3.0 * unit];
        assert_eq!(frequencies_of(&row), [1 + quarter, 1, 1, 1 + 3 * quarter]);
    }
    assert_eq!(frequencies_of(&[0.3]), [M]);
    assert_eq!(frequencies_of(&[f32::MAX.into(); 2]), [M / 2; 2]);
    assert_eq!(frequencies_of(&[0.0, f32::from_bits(1).into()]), [1, M - 1]);
}

#[test]
fn a_running_sum_that_outgrows_the_lanes_stays_within_its_group() {
    // One at a time, each small value rounds up to a whole epsilon, and the first group passes half
    // of the total. By its lanes it stays just under half.
    let mut row = [0.0; 64];
    row[1..31].fill(0.51 * f64::EPSILON);
    (row[0], row[32]) = (1.0, 1.0 + 24.0 * f64::EPSILON);
    let (found, half) = (frequencies_of(&row), (M - 64) / 2);
    assert_eq!((found[0], &found[1..32]), (half, &[1; 31][..]));
}

#[test]
fn the_first_bad_value_is_named_wherever_it_is() {
    for backend in Backend::available() {
        for bad in [-1e-45, -1.0, f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
            for index in (0..70).chain(2080..2100) {
                let mut row = vec![1.0; 2100];
                row[index] = bad;
                let wide: Vec<_> = row.iter().map(|&value| f64::from(value)).collect();
                let expected = Some(Error::Weight { index });
                assert_eq!(LazyCategorical::new_with(backend, &row).err(), expected);
                assert_eq!(LazyCategorical::new_with(backend, &wide).err(), expected);
            }
        }
    }
    let error = |row: &[f64]| LazyCategorical::new(row).err();
    assert_eq!(error(&[1.0, -5e-324, f64::NAN]), Some(Error::Weight { index: 1 }));
    assert_eq!([error(&[]), error(&[0.0, -0.0])], [Some(Error::NoSymbols); 2]);
}

#[test]
fn the_longest_row_has_one_slot_for_each_token() {
    let mut row = vec![0.0_f32; M as usize + 1];
    row[5] = 1.0;
    let too_large = Error::AlphabetTooLarge { symbols: u64::from(M) + 1, max: M.into() };
    assert_eq!(LazyCategorical::new(&row).err(), Some(too_large));
    let model = LazyCategorical::new(&row[1..]).unwrap();
    for token in [0, 4, M / 2, M - 1] {
        assert_eq!(check_slot(&model, token), (Some(token), Interval::new(token, 1)));
    }
}

#[test]
fn the_loss_is_at_most_that_of_a_slot_for_each_token() {
    for (exponent, most_bits) in [(0.5, 0.0001), (1.3, 0.001), (2.5, 0.0044), (9.0, 0.0044)] {
        let row = zipf(50_257, exponent);
        let (model, total) = (LazyCategorical::new(&row).unwrap(), row.iter().sum::<f64>());
        let loss = |(token, weight): (u32, &f64)| {
            let slots = f64::from(model.interval(token).unwrap().frequency());
            weight / total * (weight / total * f64::from(M) / slots).log2()
        };
        let bits: f64 = (0..).zip(&row).filter(|pair| *pair.1 > 0.0).map(loss).sum();
        assert!((0.0..most_bits).contains(&bits), "{bits} bits at {exponent}");
    }
}

#[test]
fn a_token_with_most_of_the_probability_is_the_likeliest() {
    for token in [0, 799, 800, 31_000, 50_256] {
        let mut row = vec![1.0_f32; 50_257];
        row[token as usize] = 50_300.0;
        let model = LazyCategorical::new(&row).unwrap();
        assert_eq!(model.symbol(model.likeliest_start()).0, Some(token));
    }
}
