//! Takes prices through a chain of transforms and back, and prints what a coder of bytes would
//! need after each step.

use std::num::NonZeroUsize;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_bits::Backend;
use tansy_numbers::{Bins, Scale, Width, differences, planes};

const COUNT: usize = 100_000;
const WIDTH: Width = Width::Eight;

/// The bytes that an ideal coder with one table takes.
fn entropy(bytes: &[u8]) -> f64 {
    let mut counts = [0u32; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let bits = |count: f64| count * (bytes.len() as f64 / count).log2();
    counts.into_iter().filter(|&count| count > 0).map(f64::from).map(bits).sum::<f64>() / 8.0
}

/// The same, with a table for each byte position.
fn entropy_of_planes(values: &[u8]) -> Result<f64, tansy_numbers::Error> {
    let mut sorted = vec![0; values.len()];
    planes::split(Backend::detect(), WIDTH.bytes(), values, &mut sorted)?;
    Ok(sorted.chunks(COUNT).map(entropy).sum())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (backend, lag) = (Backend::detect(), NonZeroUsize::MIN);
    let (mut rng, mut cents) = (SmallRng::seed_from_u64(1), 250_000);
    let next_price = |_| {
        cents += rng.random_range(-20..=20);
        (f64::from(cents) / 100.0).to_bits()
    };
    let prices: Vec<u64> = (0..COUNT).map(next_price).collect();
    let original: Vec<u8> = prices.iter().flat_map(|bits| bits.to_le_bytes()).collect();
    let report = |step: &str, bytes: f64| {
        println!("{step:<12} {:5.2} bits a price", 8.0 * bytes / COUNT as f64);
    };
    report("bytes", entropy(&original));
    report("planes", entropy_of_planes(&original)?);

    let mut sample = prices[..500].to_vec();
    sample.sort_unstable();
    sample.dedup();
    let scale = Scale::guess_for_floats(WIDTH, &sample).next().ok_or("the prices have no unit")?;
    let (mut values, mut corrections) = (original.clone(), vec![0; original.len()]);
    scale.split(backend, WIDTH, &mut values, &mut corrections)?;
    let corrected = entropy_of_planes(&corrections)?;
    report(&format!("{scale:?}"), corrected + entropy_of_planes(&values)?);

    // Planes gain nothing from this step: each one pays for a difference's sign again. Bins do not.
    differences::apply(backend, WIDTH, lag, &mut values);
    report("differences", corrected + entropy_of_planes(&values)?);

    let bins = Bins { origin: 0, is_signed: true, mantissa_bits: 2 };
    let (mut tokens, mut raw) = (vec![0; COUNT], vec![0; values.len()]);
    let raw_len = bins.split(backend, WIDTH, &values, &mut tokens, &mut raw)?;
    report("bins", corrected + entropy(&tokens) + raw_len as f64);

    let mut back = vec![0; original.len()];
    bins.merge(backend, WIDTH, &tokens, &raw[..raw_len], &mut back)?;
    differences::undo(backend, WIDTH, lag, &mut back);
    scale.merge(backend, WIDTH, &mut back, &corrections)?;
    assert!(back == original);
    Ok(())
}
