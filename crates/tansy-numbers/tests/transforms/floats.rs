//! Ordering and rotation.

use tansy_bits::Backend;
use tansy_numbers::Width;
use tansy_numbers::floats::{Rotation, order};

use crate::{COUNTS, in_place, noise, settings};

#[test]
fn ordered_floats_rise_as_integers() {
    let rising = [f32::NEG_INFINITY, -1e30, -1.0, -1e-45, 0.0, 1e-45, 0.5, 1.0, f32::INFINITY];
    let bits = rising.map(|value| u64::from(value.to_bits()));
    for backend in Backend::available() {
        let ordered = in_place(Width::Four, &bits, |bytes| order(backend, Width::Four, bytes));
        assert!(ordered.is_sorted_by(|a, b| (*a as i32) < (*b as i32)), "{ordered:x?}");
        assert_eq!(ordered[2..6], [0xC080_0000, 0xFFFF_FFFF, 0, 1]);
    }
}

#[test]
fn ordering_matches_the_definition_and_is_its_own_inverse() {
    for (backend, width) in settings() {
        let sign = 1 << (width.bits() - 1);
        let reference =
            |&bits: &u64| if bits > sign { width.wrap((bits - sign).wrapping_neg()) } else { bits };
        for count in COUNTS {
            let values = [&[sign, sign - 1, sign + 1][..], &noise(width, count)].concat();
            let ordered = in_place(width, &values, |bytes| order(backend, width, bytes));
            assert!(ordered.iter().copied().eq(values.iter().map(reference)));
            assert!(in_place(width, &ordered, |bytes| order(backend, width, bytes)) == values);
        }
    }
}

#[test]
fn one_bit_puts_the_exponent_in_the_top_byte() {
    let (rotation, bits) = (Rotation { bias: 0, bits: 1 }, (-1.5f32).to_bits().into());
    let apply = |bytes: &mut [u8]| rotation.apply(Backend::detect(), Width::Four, bytes);
    assert_eq!(in_place(Width::Four, &[bits], apply), [0x7F80_0001]);
}

#[test]
fn any_rotation_matches_the_definition() {
    for (backend, width) in settings() {
        for (bits, count) in (0..=65).chain([u32::MAX]).zip(COUNTS.into_iter().cycle()) {
            let rotation = Rotation { bias: u64::from(bits).wrapping_mul(u64::MAX / 7), bits };
            let turn = |value: u64, _| width.wrap(value << 1 | value >> (width.bits() - 1));
            let reference = |value: &u64| {
                (0..bits % width.bits()).fold(width.wrap(value.wrapping_add(rotation.bias)), turn)
            };
            let values = noise(width, count);
            let rotated = in_place(width, &values, |bytes| rotation.apply(backend, width, bytes));
            assert!(rotated.iter().copied().eq(values.iter().map(reference)), "{rotation:?}");
            let undone = in_place(width, &rotated, |bytes| rotation.undo(backend, width, bytes));
            assert!(undone == values, "{rotation:?}");
        }
    }
}
