//! Multiples and corrections, and the guesses for a unit.

use rand::Rng;
use tansy_bits::Backend;
use tansy_numbers::{Error, Scale, Width};

use crate::{COUNTS, any_values, noise, rng, settings, to_bytes, to_values};

const FLOAT_WIDTHS: [Width; 2] = [Width::Four, Width::Eight];

fn step(base: u64, step: u64) -> Scale {
    Scale::Step { base, step: step.try_into().unwrap() }
}

fn bits(width: Width, value: f64) -> u64 {
    if width == Width::Four { (value as f32).to_bits().into() } else { value.to_bits() }
}

/// The value that a multiple and a correction stand for.
fn reference(scale: Scale, width: Width, multiple: u64, correction: u64) -> u64 {
    let signed = (width.signed(multiple) << 12 >> 12) as f64;
    let guess = match scale {
        Scale::Step { base, step } => base.wrapping_add(multiple.wrapping_mul(step.get())),
        Scale::Times(unit) => bits(width, signed * unit),
        Scale::Over(divisor) => bits(width, signed / divisor),
    };
    width.wrap(guess.wrapping_add(correction))
}

/// Merges any two lists, and compares with the reference.
fn merge(scale: Scale, width: Width, [multiples, corrections]: &[Vec<u64>; 2]) -> Vec<u64> {
    let expected: Vec<_> =
        multiples.iter().zip(corrections).map(|(&m, &c)| reference(scale, width, m, c)).collect();
    for backend in Backend::available() {
        let mut bytes = to_bytes(width, multiples);
        scale.merge(backend, width, &mut bytes, &to_bytes(width, corrections)).unwrap();
        assert!(to_values(width, &bytes) == expected, "{scale:?}, {width:?} on {backend}");
    }
    expected
}

/// The multiples and the corrections, which all back ends agree on, and which give the values back.
fn split(scale: Scale, width: Width, values: &[u64]) -> [Vec<u64>; 2] {
    let split = |backend| {
        let mut bytes = to_bytes(width, values);
        let mut corrections = vec![0xA5; bytes.len()];
        scale.split(backend, width, &mut bytes, &mut corrections).unwrap();
        [bytes, corrections].map(|bytes| to_values(width, &bytes))
    };
    let parts = split(Backend::SCALAR);
    assert!(Backend::available().all(|backend| split(backend) == parts), "{scale:?}, {width:?}");
    assert!(merge(scale, width, &parts) == values, "{scale:?}, {width:?}");
    parts
}

#[test]
fn known_decimals() {
    for width in FLOAT_WIDTHS {
        let mut values = [1.25, -0.07, 0.0, 19.99, -0.0, f64::INFINITY].map(|x| bits(width, x));
        values[3] += 1;
        let [multiples, corrections] = split(Scale::Over(100.0), width, &values);
        assert_eq!(multiples, [125, width.wrap(-7i64 as u64), 0, 1999, 0, 0]);
        assert_eq!(corrections, [0, 0, 0, 1, values[4], values[5]]);
    }
}

#[test]
fn a_step_gives_quotients_and_remainders() {
    for width in Width::ALL {
        let (top, all) = (1 << (width.bits() - 1), width.wrap(u64::MAX));
        for size in [1, 2, 3, 10, 96, 127, top, top + 1, all] {
            for (count, base) in COUNTS.into_iter().zip([0, 5, all].into_iter().cycle()) {
                let mut offsets = any_values(width, count);
                offsets.iter_mut().step_by(2).for_each(|offset| *offset -= *offset % size);
                let values: Vec<_> =
                    offsets.iter().map(|x| width.wrap(x.wrapping_add(base))).collect();
                let expected: (Vec<_>, Vec<_>) =
                    offsets.iter().map(|x| (x / size, x % size)).unzip();
                assert!(split(step(base, size), width, &values) == <[_; 2]>::from(expected));
            }
        }
    }
}

#[test]
fn every_bit_pattern_comes_back_under_any_unit() {
    let special =
        [0.0, f64::NAN, f64::INFINITY, f64::MAX, 5e-324, 1e-45, 2147483647.5, 2f64.powi(50)];
    for width in FLOAT_WIDTHS {
        // The neighbours of infinity are the greatest float and a signalling NaN.
        let near = |x: f64| [0, 1, u64::MAX].map(|by| width.wrap(bits(width, x).wrapping_add(by)));
        let special: Vec<_> = special.into_iter().flat_map(|x| [x, -x]).flat_map(near).collect();
        for unit in [1.0, 0.1, 1000.0, 1e-40, 1e40, f64::MIN_POSITIVE, f64::MAX] {
            for scale in [Scale::Times(unit), Scale::Over(unit)] {
                split(scale, width, &special);
                for count in COUNTS {
                    split(scale, width, &noise(width, count));
                    merge(scale, width, &[noise(width, count), any_values(width, count)]);
                }
            }
        }
    }
}

#[test]
fn bad_lengths_and_parameters_are_refused_and_nothing_is_written() {
    let bad_units = [0.0, -1.0, 5e-324, f64::INFINITY, f64::NAN].into_iter();
    let bad_units = bad_units.flat_map(|unit| [Scale::Times(unit), Scale::Over(unit)]);
    for (backend, width) in settings() {
        let mut cases = vec![(step(0, 2), [8, 16], Error::Lengths)];
        cases.extend(bad_units.clone().map(|scale| (scale, [8, 8], Error::Parameter)));
        match width {
            Width::One => cases.push((step(0, 256), [8, 8], Error::Parameter)),
            Width::Two => cases.push((Scale::Over(10.0), [8, 8], Error::Parameter)),
            _ => cases.push((step(0, 2), [9, 9], Error::Lengths)),
        }
        for (scale, lens, error) in cases {
            let [mut values, mut corrections] = lens.map(|len| vec![9; len]);
            assert_eq!(scale.split(backend, width, &mut values, &mut corrections), Err(error));
            assert_eq!(scale.merge(backend, width, &mut values, &corrections), Err(error));
            assert!(values.iter().chain(&corrections).all(|&byte| byte == 9));
        }
    }
}

#[test]
fn a_common_step_is_guessed_despite_an_exception() {
    for (width, size) in [(Width::One, 3), (Width::Two, 60), (Width::Four, 1000), (Width::Eight, 7)]
    {
        let mut rng = rng(3);
        let mut values: Vec<u64> = (0..48).map(|_| 2 + size * rng.random_range(0..40)).collect();
        values[9] += 1;
        let scale = Scale::guess_for_integers(width, &values).unwrap();
        assert!(matches!(scale, Scale::Step { step, .. } if step.get() == size), "{scale:?}");
        let [_, corrections] = split(scale, width, &values);
        assert_eq!(corrections.iter().sum::<u64>(), 1, "{scale:?}, {width:?}");
        for sample in [noise(width, 500), vec![6; 500], Vec::new()] {
            assert_eq!(Scale::guess_for_integers(width, &sample), None);
        }
    }
}

#[test]
fn decimal_binary_and_other_units_are_guessed() {
    for width in FLOAT_WIDTHS {
        for scale in [Scale::Over(100.0), Scale::Times(1.0 / 64.0), Scale::Over(255.0)] {
            let mut sample: Vec<_> = (1..700).map(|m| reference(scale, width, m, 0)).collect();
            sample.sort_unstable();
            let is_exact =
                |guess| split(guess, width, &sample) == [(1..700).collect(), vec![0; 699]];
            let guesses: Vec<_> = Scale::guess_for_floats(width, &sample).collect();
            assert!(guesses.iter().copied().any(is_exact), "{scale:?}, {width:?}: {guesses:?}");
        }
    }
}

#[test]
fn whatever_is_guessed_can_be_used() {
    for width in Width::ALL {
        let mut guessed = 0;
        for count in 0..300 {
            let mut rng = rng(count);
            let unit = 1.7f64.powi(rng.random_range(-140..140));
            let multiples = (0..count).map(|_| bits(width, unit * f64::from(rng.random::<i8>())));
            let coarse = noise(width, count).into_iter().map(|x| x << (count % 64)).collect();
            for sample in [multiples.collect(), coarse, any_values(width, count)] {
                let values: Vec<_> = sample.iter().map(|&value| width.wrap(value)).collect();
                let for_integers = Scale::guess_for_integers(width, &sample);
                for scale in Scale::guess_for_floats(width, &sample).chain(for_integers) {
                    split(scale, width, &values);
                    guessed += 1;
                }
            }
        }
        assert!(guessed > 0);
    }
}
