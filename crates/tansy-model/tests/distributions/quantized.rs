use std::ops::RangeInclusive;

use proptest::prelude::*;
use tansy_model::{
    Component, Error, Escaped, Gaussian, Laplace, Logistic, Mixture, Model, kl_divergence,
};

use crate::{check_slot, frequencies, likeliest_shortfall, seeded, tiles};

fn gaussian(z: f64) -> f64 {
    libm::erfc(-z / std::f64::consts::SQRT_2) / 2.0
}

fn laplace(z: f64) -> f64 {
    if z < 0.0 { libm::exp(z) / 2.0 } else { 1.0 - libm::exp(-z) / 2.0 }
}

fn logistic(z: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-z))
}

/// The bits a symbol that a model over `-500..=500` loses to the true distribution.
fn loss(model: &impl Model, cdf: impl Fn(f64) -> f64) -> f64 {
    let mut edges = vec![0.0];
    edges.extend((-500..500).map(|symbol| cdf(f64::from(symbol) + 0.5)));
    edges.push(1.0);
    let truth: Vec<_> = edges.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0)).collect();
    let shares: Vec<_> =
        frequencies(model).into_iter().map(|slots| f64::from(slots) / f64::from(1 << 24)).collect();
    kl_divergence(truth, shares)
}

#[test]
fn models_lose_under_a_thousandth_of_a_bit() {
    for scale in [0.01, 0.1, 0.37, 1.0, 6.0, 50.0, 3000.0] {
        for mean in [0.0, 0.49, -17.3, 510.0] {
            let z = |x: f64| (x - mean) / scale;
            let bell = Gaussian::new(mean, scale, -500..=500).unwrap();
            let peak = Laplace::new(mean, scale, -500..=500).unwrap();
            let sigmoid = Logistic::new(mean, scale, -500..=500).unwrap();
            let other = Gaussian::new(40.0, 2.0, -500..=500).unwrap();
            let mixture =
                Mixture::new([(1.0, Component::from(peak)), (3.0, other.into())]).unwrap();
            let losses = [
                loss(&bell, |x| gaussian(z(x))),
                loss(&peak, |x| laplace(z(x))),
                loss(&sigmoid, |x| logistic(z(x))),
                loss(&mixture, |x| 0.25 * laplace(z(x)) + 0.75 * gaussian((x - 40.0) / 2.0)),
            ];
            assert!(losses.iter().all(|&bits| bits < 1e-3), "{mean}, {scale}: {losses:?}");
            let shortfalls = [
                likeliest_shortfall(&bell),
                likeliest_shortfall(&peak),
                likeliest_shortfall(&sigmoid),
                likeliest_shortfall(&mixture),
            ];
            // On a flat peak, the rounding of two intervals can favour a neighbour of the mean.
            assert!(shortfalls.iter().all(|&slots| slots <= 2), "{mean}, {scale}: {shortfalls:?}");
        }
    }
}

/// Stored streams depend on these. They follow from the formulas in docs/format/models.md.
#[test]
fn intervals_never_change() {
    fn starts(model: Result<impl Model<Symbol = i32>, Error>) -> [u32; 7] {
        let model = model.unwrap();
        [-20, -3, 0, 1, 2, 9, 30].map(|symbol| model.interval(symbol).unwrap().start())
    }
    assert_eq!(
        starts(Gaussian::new(0.3, 4.7, -100..=100)),
        [160, 3513266, 7254853, 8673327, 10079044, 16097245, 16777144]
    );
    assert_eq!(
        starts(Laplace::new(0.3, 4.7, -100..=100)),
        [100503, 3737798, 7078474, 8734640, 10277827, 15311418, 16760329]
    );
    assert_eq!(
        starts(Logistic::new(0.3, 4.7, -100..=100)),
        [198548, 5171064, 7676541, 8567029, 9453618, 14281828, 16743580]
    );
    let left = Component::from(Gaussian::new(-2.1, 0.9, -100..=100).unwrap());
    let right = Component::from(Logistic::new(5.5, 3.3, -100..=100).unwrap());
    assert_eq!(
        starts(Mixture::new([(0.3, left), (0.7, right)])),
        [4526, 1022789, 6483565, 7139850, 7726754, 13403943, 16768994]
    );
}

#[test]
fn bad_parameters_are_named() {
    let refused = |mean, scale, support: RangeInclusive<i32>, error| {
        assert_eq!(Gaussian::new(mean, scale, support.clone()).err(), Some(error));
        assert_eq!(Laplace::new(mean, scale, support.clone()).err(), Some(error));
        assert_eq!(Logistic::new(mean, scale, support).err(), Some(error));
    };
    let part = Gaussian::new(0.0, 1.0, 0..=9).unwrap();
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        refused(bad, 1.0, 0..=9, Error::Mean);
        refused(0.0, bad, 0..=9, Error::Scale);
        assert_eq!(
            Mixture::new([(1.0, part), (bad, part)]).err(),
            Some(Error::Weight { index: 1 })
        );
    }
    for scale in [0.0, -0.0, -5e-324, -1.0] {
        refused(0.0, scale, 0..=9, Error::Scale);
    }
    refused(0.0, 1.0, RangeInclusive::new(1, 0), Error::EmptySupport);
    refused(
        0.0,
        1.0,
        i32::MIN..=i32::MAX,
        Error::AlphabetTooLarge { symbols: 1 << 32, max: 1 << 24 },
    );

    let other = Gaussian::new(0.0, 1.0, 0..=8).unwrap();
    assert_eq!(Mixture::new([(1.0, part), (1.0, other)]).err(), Some(Error::MixedSupports));
    assert_eq!(Mixture::new([(0.0, part)]).err(), Some(Error::NoSymbols));
    assert_eq!(Mixture::new::<Gaussian>([]).err(), Some(Error::NoSymbols));
}

#[test]
fn extreme_parameters_leave_every_symbol_a_slot() {
    for mean in [0.5, 5e-324, -1e9, 1e18, f64::MAX, f64::MIN] {
        for scale in [5e-324, 1e-30, 1.0, 1e30, f64::MAX] {
            for support in [-9..=9, 4..=4, i32::MIN..=i32::MIN + 5, i32::MAX - 5..=i32::MAX] {
                let bell = Gaussian::new(mean, scale, support.clone()).unwrap();
                let peak = Laplace::new(-mean, scale, support.clone()).unwrap();
                let mixture = Mixture::new([
                    (f64::MAX, Component::from(bell)),
                    (f64::MAX, peak.into()),
                    (5e-324, bell.into()),
                ]);
                for found in [tiles(&bell), tiles(&peak), tiles(&mixture.unwrap())] {
                    assert!(found.iter().map(|pair| pair.0).eq(support.clone().map(Some)));
                }
                assert_eq!(bell.interval(support.start().wrapping_sub(1)), None);
                assert_eq!(bell.interval(support.end().wrapping_add(1)), None);
                assert_eq!(tiles(&Escaped::new(bell, 0.01).unwrap()).len(), support.count() + 1);
            }
        }
    }
    let far = Gaussian::new(-1e9, 1.0, 0..=2).unwrap();
    assert_eq!(frequencies(&far), [(1 << 24) - 3, 1, 2]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn decoding_inverts_encoding_on_any_support(
        mean in prop_oneof![-99.0..99.0, -2e7..2e7],
        log_scale in -8.0..20.0_f64,
        len in prop_oneof![1..999_i32, 1..1 << 24, (1 << 24) - 300..=1 << 24, Just(1 << 24)],
        slots in prop::collection::vec(prop_oneof![0..999_u32, 0..1_u32 << 24], 50),
    ) {
        let low: i32 = len / -2;
        let support = low..=low + len - 1;
        let bell = Gaussian::new(mean, log_scale.exp(), support.clone()).unwrap();
        let sigmoid = Logistic::new(-mean, log_scale.exp(), support).unwrap();
        let mixture = Mixture::new([(0.4, Component::from(bell)), (0.6, sigmoid.into())]).unwrap();
        for slot in slots.into_iter().flat_map(|slot| [slot, 0xFF_FFFF - slot]) {
            check_slot(&bell, slot);
            check_slot(&sigmoid, slot);
            check_slot(&mixture, slot);
        }
    }
}
