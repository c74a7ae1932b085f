//! Seeded arrays that transforms suit, each with the entropy of its source.

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::{Context, Options};

pub struct Array {
    pub name: &'static str,
    /// Its true type and shape.
    pub context: Context,
    pub width: usize,
    pub bytes: Vec<u8>,
    /// What its source draws at random, in bytes.
    pub entropy: f64,
}

impl Array {
    /// `bits` is the entropy of one value. `next` has the generator and the values so far.
    fn new(
        (name, hint, bits): (&'static str, &str, f64),
        len: usize,
        mut next: impl FnMut(&mut SmallRng, &[u64]) -> u64,
    ) -> Self {
        let context = numbers(hint);
        let Context::Numbers(told) = context else { unreachable!() };
        let width = told.number_type().width().bytes();
        let (mut rng, mut values) = (SmallRng::seed_from_u64(1), Vec::new());
        (0..len.div_ceil(width)).for_each(|_| values.push(next(&mut rng, &values)));
        let mut bytes = to_bytes(&values, width);
        bytes.truncate(len);
        Self { name, context, width, bytes, entropy: bits * values.len() as f64 / 8.0 }
    }

    /// With its type told, and with it guessed.
    pub fn options(&self) -> [Options; 2] {
        [self.context, Context::Auto].map(|context| Options::new().context(context))
    }
}

pub fn numbers(hint: &str) -> Context {
    format!("numbers:{hint}").parse().unwrap()
}

pub fn to_bytes(values: &[u64], width: usize) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect()
}

/// The entropy of a value that is new once in `period` times, and then takes `bits`.
fn rare(period: u32, bits: f64) -> f64 {
    let p = 1.0 / f64::from(period);
    p * (bits - p.log2()) - (1.0 - p) * (1.0 - p).log2()
}

/// The value `lag` places back, or 0.
fn back(values: &[u64], lag: usize) -> u64 {
    values.len().checked_sub(lag).map_or(0, |at| values[at])
}

/// A float of 26 random bits: the sign, one of four exponents, and the mantissa.
fn weight(rng: &mut SmallRng) -> u64 {
    rng.random_range(119 << 23..123 << 23) | rng.random_range(0..2) << 31
}

/// One of each kind, of `len` bytes.
pub fn all(len: usize) -> Vec<Array> {
    let (mut level, mut place) = (0, 0i32);
    let mut walk = |rng: &mut SmallRng, values: &[u64]| {
        level = if values.is_empty() { 50_000 } else { level + rng.random_range(-8..8) };
        f64::from(level)
    };
    vec![
        Array::new(("decimals", "f64", 10.0), len, |rng, _| {
            (f64::from(rng.random_range(1000..2024)) / 100.0).to_bits()
        }),
        Array::new(("prices", "f64", 4.0), len, |rng, old| (walk(rng, old) / 100.0).to_bits()),
        Array::new(("readings", "f32", 4.0), len, |rng, old| {
            ((walk(rng, old) * 0.003_7) as f32).to_bits().into()
        }),
        Array::new(("steps", "u32", 16.0), len, |rng, _| 7 + 1000 * rng.random_range(0..1 << 16)),
        Array::new(("timestamps", "i64", 6.0), len, |rng, old| {
            back(old, 1).max(1 << 60) + 1_000_000 * rng.random_range(100..164)
        }),
        Array::new(("few values", "u64", 4.0), len, |rng, _| {
            SmallRng::seed_from_u64(rng.random_range(0..16)).random()
        }),
        Array::new(("smooth floats", "f32", 8.0), len, |rng, old| {
            place = if old.len() % 4096 == 0 {
                -2_000_000
            } else {
                place + rng.random_range(900..1156)
            };
            u64::from(place.unsigned_abs() | u32::from(place < 0) << 31)
        }),
        Array::new(("grid", "i16:250", 7f64.log2()), len, |rng, old| {
            let [left, above, corner] = [1, 250, 251].map(|lag| back(old, lag) as i64);
            let slope = if old.len() % 250 == 0 { 0 } else { left - corner };
            (above + slope + rng.random_range(-3..=3)) as u64
        }),
        Array::new(("picture", "u8:50x3", 2.0), len, |rng, old| match old.len() {
            0..150 => back(old, 3) + rng.random_range(0..16),
            _ => back(old, 150) + rng.random_range(0..4),
        }),
        Array::new(("weights", "f32", 26.0), len, |rng, _| weight(rng)),
        Array::new(("short weights", "bf16", 10.0), len, |rng, _| weight(rng) >> 16),
        Array::new(("sparse bytes", "u8", rare(500, 8.0)), len, |rng, _| {
            if rng.random_ratio(1, 500) { rng.random_range(1..256) } else { 0 }
        }),
        Array::new(("sparse floats", "f32", rare(100, 26.0)), len, |rng, _| {
            if rng.random_ratio(1, 100) { weight(rng) } else { 0 }
        }),
        Array::new(("runs of bytes", "u8", rare(300, 8.0)), len, |rng, old| {
            if rng.random_ratio(1, 300) { rng.random() } else { back(old, 1) }
        }),
        Array::new(("runs of values", "u32", rare(50, 32.0)), len, |rng, old| {
            if rng.random_ratio(1, 50) { rng.random() } else { back(old, 1) }
        }),
        Array::new(("runs in a plane", "u16", 2.0 + rare(200, 8.0)), len, |rng, old| {
            let high = if rng.random_ratio(1, 200) { rng.random() } else { back(old, 1) };
            high & 0xFF00 | rng.random_range(0..4)
        }),
    ]
}
