//! Arrays of the kinds that transforms are chosen for, and the contexts that describe them.

use tansy::{Context, NumberType, Numbers};

use crate::{Input, input::MAX_LEN};

/// Any type and shape, right or wrong.
pub fn any_numbers(input: &mut Input) -> Context {
    let number_type = input.pick(NumberType::ALL);
    shaped(input, number_type)
}

fn shaped(input: &mut Input, number_type: NumberType) -> Context {
    let dimension = |input: &mut Input| match input.below(8) {
        7 => input.number() as usize,
        _ => input.below(70),
    };
    let shape: Vec<_> = (0..input.below(6)).map(|_| dimension(input)).collect();
    Context::Numbers(Numbers::new(number_type).shape(&shape))
}

/// A context for an array, and up to [`MAX_LEN`] bytes of it.
///
/// A message gives one byte for each value, and with it runs and skew. The bytes are summed along
/// an axis, and the sums are turned into values. A few of those are then replaced with any bits.
pub fn array(input: &mut Input) -> (Context, Vec<u8>) {
    let (number_type, message) = (input.pick(NumberType::ALL), input.message());
    let width = number_type.width().bytes();
    let mut levels: Vec<i64> =
        message.iter().take(MAX_LEN / width).map(|&byte| (byte as i8).into()).collect();
    for _ in 0..input.below(3) {
        let lag = input.pick(&[1, 1, 1, 2, 3, 50]);
        (lag..levels.len()).for_each(|at| levels[at] += levels[at - lag]);
    }

    let float = |x: f64| match width {
        8 => x.to_bits(),
        4 => (x as f32).to_bits().into(),
        _ => ((x as f32).to_bits() >> 16).into(),
    };
    let (form, base, step) = (input.below(7), input.number(), input.number());
    let (unit, power) = (input.float(), input.pick(&[1.0, 10.0, 1000.0, 255.0, 1e9]));
    let scrambled = |x: u64| x.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29).wrapping_pow(3);
    let value = |(at, &level): (usize, &i64)| match form {
        0 => base.wrapping_add_signed(level),
        1 => base.wrapping_add(step.wrapping_mul(level as u64)),
        2 => float(level as f64 / power),
        3 => float(level as f64 * unit),
        4 => scrambled((level % 700) as u64),
        5 => float(level as f64 + scrambled(at as u64) as f64 / 2e19),
        _ if level == levels[0] => base,
        _ => scrambled(at as u64),
    };
    let mut values: Vec<u64> = levels.iter().enumerate().map(value).collect();
    for _ in 0..input.below(4).min(values.len()) {
        let at = input.below(values.len());
        values[at] = if input.flag() { input.number() } else { float(input.float()) };
    }

    let bytes = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(width));
    let mut bytes: Vec<u8> = bytes.skip(input.pick(&[0, 0, 0, 0, 1, 3])).collect();
    bytes.truncate(bytes.len().saturating_sub(input.pick(&[0, 0, 1, 5])));
    (shaped(input, number_type), bytes)
}
