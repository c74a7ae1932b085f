//! Entries and indices.

use tansy_bits::Backend;
use tansy_numbers::dictionary::{index_width, look_up};
use tansy_numbers::{Error, Width};

use crate::{noise, settings, to_bytes, to_values};

#[test]
fn indices_name_entries_and_none_may_be_past_the_last() {
    for (backend, width) in settings() {
        for (count, index_bytes) in [(1, 1), (255, 1), (256, 1), (257, 2), (65_535, 2)] {
            assert_eq!(index_width(count).bytes(), index_bytes);
            let entries = noise(width, count);
            let look_up = |indices: &[u64]| {
                let mut bytes = vec![0; indices.len() * width.bytes()];
                let indices = to_bytes(index_width(count), indices);
                look_up(backend, width, &to_bytes(width, &entries), &indices, &mut bytes)
                    .map(|()| to_values(width, &bytes))
            };
            assert_eq!(look_up(&[count as u64 - 1, 0]), Ok(vec![entries[count - 1], entries[0]]));
            if count != 256 {
                assert_eq!(look_up(&[0, count as u64]), Err(Error::Damaged));
            }
        }
    }
}

#[test]
fn bad_lengths_are_refused() {
    let look_up = |lens: [usize; 3]| {
        let [entries, indices, mut values] = lens.map(|len| vec![0; len]);
        look_up(Backend::detect(), Width::Two, &entries, &indices, &mut values)
    };
    assert_eq!([[0, 0, 0], [2, 2, 4], [131_072, 4, 4]].map(look_up), [Ok(()); 3]);
    assert_eq!(look_up([0, 1, 2]), Err(Error::Damaged));
    for lens in [[2, 1, 4], [2, 3, 4], [2, 2, 5], [514, 2, 4], [3, 2, 4], [131_074, 4, 4]] {
        assert_eq!(look_up(lens), Err(Error::Lengths), "{lens:?}");
    }
}

#[cfg(feature = "alloc")]
mod builder {
    use std::cmp::Reverse;
    use std::collections::BTreeMap;

    use tansy_numbers::dictionary::{Builder, MAX_ENTRIES, Order};

    use super::*;
    use crate::{COUNTS, any_values};

    fn reference(width: Width, order: Order, values: &[u64]) -> Vec<u64> {
        let mut counts = BTreeMap::new();
        values.iter().for_each(|&value| *counts.entry(width.signed(value)).or_insert(0) += 1);
        let mut entries: Vec<_> = counts.keys().collect();
        if order == Order::Frequency {
            entries.sort_by_key(|entry| Reverse(counts[entry]));
        }
        entries.into_iter().map(|&entry| width.wrap(entry as u64)).collect()
    }

    fn check(builder: &mut Builder, backend: Backend, width: Width, values: &[u64]) {
        let (bytes, mut indices) = (to_bytes(width, values), vec![0xA5; 2 * values.len()]);
        for order in [Order::Value, Order::Frequency] {
            let expected = reference(width, order, values);
            let count = expected.len();
            if count > 0 {
                assert_eq!(
                    builder.split(backend, width, order, count - 1, &bytes, &mut indices),
                    None
                );
            }
            let entries =
                builder.split(backend, width, order, count, &bytes, &mut indices).unwrap();
            assert!(to_values(width, entries) == expected, "{order:?}, {count} x {width:?}");
            let indices = &indices[..values.len() * index_width(count).bytes()];
            let mut back = vec![0xA5; bytes.len()];
            look_up(backend, width, entries, indices, &mut back).unwrap();
            assert!(back == bytes, "{order:?}, {count} x {width:?} on {backend}");
        }
    }

    #[test]
    fn known_values() {
        let (mut builder, mut indices, values) = (Builder::default(), [0; 10], [9, 255, 9, 3, 9]);
        for (order, entries, expected) in [
            (Order::Value, [255, 3, 9], [2, 0, 2, 1, 2]),
            (Order::Frequency, [9, 255, 3], [0, 1, 0, 2, 0]),
        ] {
            let found =
                builder.split(Backend::detect(), Width::One, order, 3, &values, &mut indices);
            assert_eq!((found, &indices[..5]), (Some(&entries[..]), &expected[..]));
        }
    }

    #[test]
    fn one_builder_matches_the_definition_again_and_again() {
        let mut builder = Builder::default();
        for (backend, width) in settings() {
            for count in COUNTS {
                check(&mut builder, backend, width, &any_values(width, count));
            }
            for distinct in [256, 257] {
                let values: Vec<_> = (0..999).map(|at| width.wrap(at % distinct)).collect();
                check(&mut builder, backend, width, &values);
            }
        }
    }

    #[test]
    fn the_most_entries_fit_and_no_more() {
        let (mut builder, backend, width) = (Builder::default(), Backend::detect(), Width::Eight);
        let values = noise(width, MAX_ENTRIES + 1);
        check(&mut builder, backend, width, &values[1..]);
        let (bytes, mut indices) = (to_bytes(width, &values), vec![0; 2 * values.len()]);
        assert_eq!(
            builder.split(backend, width, Order::Value, usize::MAX, &bytes, &mut indices),
            None
        );
    }

    #[test]
    fn too_little_room_and_a_partial_value_are_refused() {
        let (mut builder, backend) = (Builder::default(), Backend::detect());
        for (len, room) in [(8, 7), (7, 8)] {
            let (values, mut indices) = (vec![1; len], vec![0; room]);
            let found = builder.split(backend, Width::Two, Order::Value, 9, &values, &mut indices);
            assert_eq!(found, None);
        }
    }
}

#[cfg(unix)]
#[test]
fn small_dictionaries_are_looked_up_inside_their_slices() {
    let sizes = [(1, 512), (2, 511), (17, 1024), (63, 1500), (64, 1537), (65, 1024)];
    for ((backend, width), (entry_count, count)) in settings().flat_map(|s| sizes.map(|n| (s, n))) {
        let entries = noise(width, entry_count);
        let mut indices: Vec<u8> =
            (0..count).map(|i| ((i + i * i / 5) % entry_count) as u8).collect();
        let expected: Vec<u64> = indices.iter().map(|&index| entries[usize::from(index)]).collect();
        let (entries, expected) = (to_bytes(width, &entries), to_bytes(width, &expected));
        for place in guarded::Guarded::PLACES {
            let mut values = place(&vec![0; expected.len()]);
            look_up(backend, width, &place(&entries), &place(&indices), &mut values).unwrap();
            assert!(*values == expected, "{entry_count} x {width:?} on {backend}");
        }
        for at in [count - 1, count / 2, 0] {
            let (right, values) = (indices[at], &mut vec![0; expected.len()]);
            indices[at] = entry_count as u8;
            assert_eq!(look_up(backend, width, &entries, &indices, values), Err(Error::Damaged));
            indices[at] = right;
        }
    }
}
