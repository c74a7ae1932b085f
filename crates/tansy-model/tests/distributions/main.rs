//! The ready-made models against the rules of `Model`, known values and `libm`.
#![cfg(feature = "alloc")]

mod discrete;
mod lazy;
mod quantized;

use proptest::test_runner::{Config, RngSeed};
use tansy_model::{Interval, Model};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

/// Checks that `slot` lies in the interval of its symbol, and that encoder and decoder agree on it.
fn check_slot<M: Model>(model: &M, slot: u32) -> (Option<M::Symbol>, Interval) {
    let (symbol, interval) = model.symbol(slot);
    assert!((interval.start()..interval.start() + interval.frequency()).contains(&slot));
    assert_eq!(symbol.map_or(model.escape(), |symbol| model.interval(symbol)), Some(interval));
    (symbol, interval)
}

/// Checks that the intervals tile the slots, and returns each symbol with its frequency.
fn tiles<M: Model>(model: &M) -> Vec<(Option<M::Symbol>, u32)> {
    let (mut found, mut slot, total) = (Vec::new(), 0, 1 << model.precision());
    while slot < total {
        let (symbol, interval) = check_slot(model, slot);
        assert_eq!(interval.start(), slot);
        for inside in [interval.frequency() / 2, interval.frequency() - 1] {
            assert_eq!(model.symbol(slot + inside), (symbol, interval));
        }
        found.push((symbol, interval.frequency()));
        slot += interval.frequency();
    }
    assert_eq!(slot, total);
    for beyond in [total, total + 1, 1 << 31, u32::MAX] {
        assert_eq!(model.symbol(beyond), model.symbol(total - 1));
    }
    let likeliest = model.likeliest_start();
    assert_eq!(model.symbol(likeliest).1.start(), likeliest);
    found
}

fn frequencies(model: &impl Model) -> Vec<u32> {
    tiles(model).into_iter().map(|(_, frequency)| frequency).collect()
}

/// How many slots more than the model's likeliest symbol the truly likeliest has.
fn likeliest_shortfall(model: &impl Model) -> u32 {
    frequencies(model).into_iter().max().unwrap()
        - model.symbol(model.likeliest_start()).1.frequency()
}
