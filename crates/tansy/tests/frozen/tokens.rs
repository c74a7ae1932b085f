//! The lazy model, escapes within a range, and sparse and smoothed tables, under every coder.

use tansy::model::{Categorical, Escaped, Float, LazyCategorical, Uniform};

use crate::models::{coders, coders_by_backend};
use crate::seeded::Random;
use crate::{Cases, Outcome};

pub fn add(cases: &mut Cases) -> Outcome<()> {
    let narrow = |row: Vec<f64>| row.into_iter().map(|value| value as f32).collect();
    lazy::<f32>(cases, "lazy-f32", narrow(row(50_257, 1.0)));
    lazy::<f32>(cases, "lazy-short", narrow(row(5, 1.0)));
    lazy(cases, "lazy-f64", row(3000, 1.0));
    lazy(cases, "lazy-huge", row(3000, f64::MAX));
    lazy(cases, "lazy-denormal", row(3000, 1e-310));

    let top = Categorical::<u32>::from_sparse(&[464, 13, 50_256, 7], &[0.5, 0.2, 0.2, 0.1], 16)?;
    let top = Escaped::new(top, 0.1)?;
    let tokens = |last: u32| vec![464, 0, 13, last, 7, last / 3, 464, 50_256, last - 1, 464];
    coders(cases, "escaped-u32", top.clone(), tokens(u32::MAX));
    for last in [1023, 50_256, 200_018] {
        coders(cases, &format!("within-{last}"), top.clone().within(0..=last)?, tokens(last));
    }
    let signed = Escaped::new(Uniform::new(-1..=1)?, 0.2)?.within(-300..=70)?;
    coders(cases, "within-signed", signed, vec![0, -300, 1, 70, -2, -1]);
    let smoothed = Categorical::<u8>::from_smoothed_counts(&[90, 0, 7, 0, 1], 0.5, 12)?;
    coders(cases, "smoothed", smoothed, vec![0, 1, 0, 2, 3, 0, 4, 0]);
    Ok(())
}

/// Values of many magnitudes up to `largest`, and some zeros.
fn row(len: usize, largest: f64) -> Vec<f64> {
    let mut random = Random(7);
    let mut value = || {
        let fraction = (random.word() >> 11 >> random.below(30)) as f64 / (1_u64 << 53) as f64;
        if random.below(9) == 0 { 0.0 } else { fraction * largest }
    };
    (0..len).map(|_| value()).collect()
}

fn lazy<P: Float>(cases: &mut Cases, name: &str, row: Vec<P>) {
    let (row, mut random) = (&*row.leak(), Random(8));
    let anywhere = (0..200).map(|_| random.below(row.len()));
    let tokens = anywhere.chain([0, row.len() - 1]).map(|token| token as u32).collect();
    let model = move |backend| LazyCategorical::new_with(backend, row).unwrap();
    coders_by_backend(cases, name, model, tokens);
}
