//! Literals and lengths.

use rand::Rng;
use tansy_bits::Backend;
use tansy_numbers::{Error, Runs, Width};

use crate::{COUNTS, rng, settings, to_bytes, to_values};

const FORMS: [Runs; 4] =
    [Runs::Background(0), Runs::Background(2), Runs::All, Runs::Listed([0, 3, 1, 3])];

/// The `count` values that literals and lengths stand for.
fn reference(runs: Runs, literals: &[u64], lengths: &[u64], count: usize) -> Option<Vec<u64>> {
    let (mut values, mut lengths) = (Vec::new(), lengths.iter());
    for &literal in literals {
        let (filler, len) = match runs {
            Runs::Background(background) => (background, *lengths.next()?),
            Runs::Listed(listed) if !listed.contains(&literal) => (literal, 0),
            _ => (literal, *lengths.next()?),
        };
        values.extend((0..len).map(|_| filler).chain([literal]));
    }
    if let Runs::Background(background) = runs {
        values.resize(count.max(values.len()), background);
    }
    (values.len() == count && lengths.next().is_none()).then_some(values)
}

/// The literals that are needed if lengths have no limit.
fn fewest_literals(runs: Runs, values: &[u64]) -> usize {
    let is_literal = |&at: &usize| match runs {
        Runs::Background(background) => values[at] != background,
        Runs::Listed(listed) if !listed.contains(&values[at]) => true,
        _ => at == 0 || values[at] != values[at - 1],
    };
    (0..values.len()).filter(is_literal).count()
}

fn merge(
    (backend, width): (Backend, Width),
    runs: Runs,
    literals: &[u64],
    lengths: &[u64],
    count: usize,
) -> Result<Vec<u64>, Error> {
    let (literals, lengths) = (to_bytes(width, literals), to_bytes(Width::Two, lengths));
    let mut bytes = vec![0xA5; count * width.bytes()];
    runs.merge(backend, width, &literals, &lengths, &mut bytes).map(|()| to_values(width, &bytes))
}

/// The literals and the lengths, which are checked to give the values back.
fn split(
    setting @ (backend, width): (Backend, Width),
    runs: Runs,
    values: &[u64],
) -> [Vec<u64>; 2] {
    let (bytes, count) = (to_bytes(width, values), values.len());
    let room = runs.room(backend, width, &bytes);
    let mut literals = vec![0xA5; room.literals * width.bytes()];
    let mut lengths = vec![0xA5; 2 * room.lengths];
    let counts = runs.split(backend, width, &bytes, &mut literals, &mut lengths).unwrap();
    let literals = to_values(width, &literals[..counts.literals * width.bytes()]);
    let lengths = to_values(Width::Two, &lengths[..2 * counts.lengths]);

    let case = format!("{runs:?}, {count} x {width:?} on {backend}");
    let fewest = fewest_literals(runs, values);
    assert!((fewest..=fewest + count / 65_000).contains(&room.literals), "{case}");
    assert!(reference(runs, &literals, &lengths, count).unwrap() == values, "{case}");
    assert!(merge(setting, runs, &literals, &lengths, count).unwrap() == values, "{case}");
    [literals, lengths]
}

/// Runs of a few values. Some differ only in their top byte.
fn steps(width: Width, count: usize, mean_len: u32) -> Vec<u64> {
    let (mut rng, mut value) = (rng(count), 0);
    let next = |_| {
        if rng.random_ratio(1, mean_len) {
            value =
                rng.random_range(0..5) | u64::from(rng.random_ratio(1, 5)) << (width.bits() - 1);
        }
        value
    };
    (0..count).map(next).collect()
}

#[test]
fn known_values() {
    for setting in settings() {
        let split = |runs| split(setting, runs, &[0, 0, 0, 7, 7, 0, 5]);
        assert_eq!(split(Runs::Background(0)), [[7, 7, 5], [3, 0, 1]]);
        assert_eq!(split(Runs::All), [[0, 7, 0, 5], [2, 1, 0, 0]]);
        assert_eq!(split(Runs::Listed([0; 4])), [&[0, 7, 7, 0, 5][..], &[2, 0]]);
    }
}

#[test]
fn every_count_and_density_matches_the_definition() {
    for setting @ (_, width) in settings() {
        for (count, mean_len) in COUNTS.into_iter().flat_map(|n| [1, 2, 9, 200].map(|len| (n, len)))
        {
            for runs in FORMS {
                split(setting, runs, &steps(width, count, mean_len));
            }
        }
    }
}

#[test]
fn runs_too_long_for_a_length_are_cut_alike_on_every_back_end() {
    for (lead, len, tail) in
        [(0, 65_471, 0), (1, 65_535, 1), (0, 65_536, 0), (63, 65_537, 70), (2, 200_000, 0)]
    {
        let values = [vec![4; lead], vec![0; len], vec![4; tail]].concat();
        for runs in [Runs::Background(0), Runs::All, Runs::Listed([0; 4])] {
            let expected = split((Backend::SCALAR, Width::One), runs, &values);
            assert!(settings().all(|setting| split(setting, runs, &values) == expected));
        }
    }
}

#[test]
fn the_longest_length_is_read() {
    for setting in settings() {
        assert_eq!(merge(setting, Runs::All, &[7], &[65_535], 65_536), Ok(vec![7; 65_536]));
    }
}

#[test]
fn any_parts_merge_as_defined_or_are_refused() {
    for setting @ (_, width) in settings() {
        let (mut rng, mut outcomes) = (rng(2), [0; 2]);
        for round in 0..2000 {
            let (runs, count) = (FORMS[round % 4], rng.random_range(0..200));
            let values = steps(width, count, rng.random_range(1..6));
            let mut parts = split(setting, runs, &values);
            let part = &mut parts[rng.random_range(0..2)];
            match (rng.random_range(0..5), rng.random_range(0..=part.len())) {
                (0, at) => part.truncate(at),
                (1, at) => part.insert(at, rng.random_range(0..4)),
                (2, at) => part[at..].fill(255),
                (_, at) => part[at..].reverse(),
            }
            let [literals, lengths] = &parts;
            let count = count.saturating_add_signed([0, 0, 0, 1, -1][round % 5]);
            let expected = reference(runs, literals, lengths, count).ok_or(Error::Damaged);
            assert_eq!(merge(setting, runs, literals, lengths, count), expected, "{runs:?}");
            outcomes[usize::from(expected.is_ok())] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
    }
}

#[test]
fn too_little_room_and_partial_values_are_refused() {
    for (backend, width) in settings() {
        let bytes = to_bytes(width, &steps(width, 300, 2));
        for runs in FORMS {
            let room = runs.room(backend, width, &bytes);
            let (literals_len, lengths_len) = (room.literals * width.bytes(), 2 * room.lengths);
            let short = (0..literals_len).map(|len| (len, lengths_len));
            for (a, b) in short.chain((0..lengths_len).map(|len| (literals_len, len))) {
                let split = runs.split(backend, width, &bytes, &mut vec![0; a], &mut vec![0; b]);
                assert_eq!(split, Err(Error::Lengths));
            }
        }
    }
    let (backend, width) = (Backend::detect(), Width::Two);
    let split = Runs::All.split(backend, width, &[0; 3], &mut [0; 8], &mut [0; 8]);
    assert_eq!(split, Err(Error::Lengths));
    for lens in [[3, 2, 2], [2, 3, 2], [2, 2, 3]] {
        let [literals, lengths, mut values] = lens.map(|len| vec![0; len]);
        let merged = Runs::All.merge(backend, width, &literals, &lengths, &mut values);
        assert_eq!(merged, Err(Error::Lengths));
    }
}
