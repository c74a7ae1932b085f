//! Seeded stand-ins for kinds of real arrays, the same on every run.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng, rngs::SmallRng};

use super::Array;
use crate::inputs::Input;

/// The side of an image.
const SIDE: usize = 384;
/// The values in a series.
const LEN: usize = 1 << 17;
const SPARSE_LEN: usize = 1 << 20;

/// Images, signals, measurements and weights.
pub fn dense() -> Vec<Array> {
    let series = |name, number| Shape { name, number, dimensions: &[LEN] };
    let image = |name, number| Shape { name, number, dimensions: &[SIDE, SIDE] };
    let (mut level, mut price, mut time) = (0.0, 10_000.0, 1_700_000_000_000_i64);
    vec![
        image("terrain", "i16").fill(|rng, at| {
            ((800.0 + 300.0 * landscape(at) + 2.0 * normal(rng)) as i16).to_le_bytes()
        }),
        image("field", "f32").fill(|rng, at| {
            ((280.0 + 10.0 * landscape(at) + 0.01 * normal(rng)) as f32).to_le_bytes()
        }),
        Shape { name: "picture", number: "u8", dimensions: &[SIDE, SIDE, 3] }.fill(|rng, at| {
            let tint = [1.0, 0.9, 0.7][at % 3];
            [(tint * (128.0 + 60.0 * landscape(at / 3)) + 1.5 * normal(rng)) as u8]
        }),
        series("sound", "i16").fill(|rng, at| {
            let tones = 6000.0 * (at as f64 / 23.0).sin() + 2000.0 * (at as f64 / 7.3).sin();
            ((tones + 20.0 * normal(rng)) as i16).to_le_bytes()
        }),
        series("converter", "f32").fill(|rng, _| {
            level = 0.999 * level + 3.0 * normal(rng);
            (level.round() as f32 * (3.3 / 4096.0)).to_le_bytes()
        }),
        series("prices", "f64").fill(|rng, _| {
            price += (4.0 * normal(rng)).round();
            (price / 100.0).to_le_bytes()
        }),
        series("timestamps", "i64").fill(|rng, _| {
            time += 1000 + rng.random_range(-3..=3);
            time.to_le_bytes()
        }),
        series("counts", "u32")
            .fill(|rng, _| ((2.0 + 1.5 * normal(rng)).exp() as u32).to_le_bytes()),
        series("weights-f32", "f32").fill(|rng, _| weight(rng).to_le_bytes()),
        series("weights-bf16", "bf16")
            .fill(|rng, _| ((weight(rng).to_bits() >> 16) as u16).to_le_bytes()),
    ]
}

/// Arrays that are mostly one value, or long runs.
pub fn sparse() -> Vec<Array> {
    let series = |name, number| Shape { name, number, dimensions: &[SPARSE_LEN] };
    let byte = |rng: &mut SmallRng, one_in| {
        [if rng.random_ratio(1, one_in) { rng.random_range(1..=255) } else { 0 }]
    };
    let mut value = 0_u8;
    vec![
        series("bytes-1-in-100", "u8").fill(|rng, _| byte(rng, 100)),
        series("bytes-1-in-1000", "u8").fill(|rng, _| byte(rng, 1000)),
        series("mask-1-in-10000", "u8").fill(|rng, _| [rng.random_ratio(1, 10_000).into()]),
        series("floats-1-in-1000", "f32").fill(|rng, _| {
            (if rng.random_ratio(1, 1000) { normal(rng) as f32 } else { 0.0 }).to_le_bytes()
        }),
        series("long-runs", "u8").fill(|rng, _| {
            if rng.random_ratio(1, 5000) {
                value = rng.random();
            }
            [value]
        }),
        Shape { name: "regions", number: "u8", dimensions: &[SIDE, SIDE] }
            .fill(|_, at| [(4.0 + 2.0 * landscape(at)) as u8]),
    ]
}

/// An array that has no values yet.
struct Shape {
    name: &'static str,
    number: &'static str,
    dimensions: &'static [usize],
}

impl Shape {
    /// Draws the value for each index in turn.
    fn fill<const N: usize>(self, mut value: impl FnMut(&mut SmallRng, usize) -> [u8; N]) -> Array {
        let mut rng = SmallRng::seed_from_u64(1);
        let len = self.dimensions.iter().product();
        let bytes = (0..len).flat_map(|at| value(&mut rng, at)).collect();
        Array {
            input: Input { name: self.name.to_owned(), bytes },
            number: self.number.to_owned(),
            shape: self.dimensions.iter().map(|&len| len as u64).collect(),
        }
    }
}

/// A standard normal value, by the Box-Muller transform.
fn normal(rng: &mut SmallRng) -> f64 {
    (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt() * (TAU * rng.random::<f64>()).cos()
}

fn weight(rng: &mut SmallRng) -> f32 {
    (0.02 * normal(rng)) as f32
}

/// The height of a pixel among hills of six sizes, from -2 to 2.
fn landscape(pixel: usize) -> f64 {
    let (x, y) = ((pixel % SIDE) as f64, (pixel / SIDE) as f64);
    let hills = (0..6).map(|octave| {
        let (size, angle) = (0.5_f64.powi(octave), f64::from(octave) * 2.4 + 0.5);
        size * ((x * angle.cos() + y * angle.sin()) / (60.0 * size)).sin()
    });
    hills.sum()
}
