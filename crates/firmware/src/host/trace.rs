//! Seeded readings, in batches.

use firmware::BATCH_LEN;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::Message;

/// A level that rises and falls slowly and now and then jumps, under noise of up to 2 either way.
pub fn sensor() -> Vec<Message> {
    let mut base = 60;
    batches(128, |time, random| {
        if random.random_ratio(1, 500) {
            base = random.random_range(20..150);
        }
        let noise = random.random_range(0..3) + random.random_range(0..3);
        base + (time / 16 % 128).abs_diff(64) as u8 + noise
    })
}

/// A broken sensor, which no model fits.
pub fn noise() -> Vec<Message> {
    batches(32, |_, random| random.random())
}

fn batches(count: usize, mut reading: impl FnMut(usize, &mut SmallRng) -> u8) -> Vec<Message> {
    let mut random = SmallRng::seed_from_u64(1);
    let readings: Vec<_> = (0..count * BATCH_LEN).map(|time| reading(time, &mut random)).collect();
    readings.chunks(BATCH_LEN).map(Vec::from).collect()
}
