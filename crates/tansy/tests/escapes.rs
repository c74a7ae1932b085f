//! Escapes within a range, under every coder, against the arithmetic of docs/format/models.md.
#![cfg(feature = "std")]

use std::ops::RangeInclusive;

use tansy::model::{self, Cumulative, Escaped, Interval, Model, Uniform};
use tansy::range::{self, Decoder, Encoder};
use tansy::rans::stack::{Bytes, Coder, Format, Stack, Words};
use tansy::rans::{self, minimal::Minimal};

/// The offsets of the last symbol that are tried: each side of every change in the digits.
const LASTS: [u32; 11] =
    [0, 1, 2, 255, 50_256, 65_535, 65_536, 200_018, 1 << 31, u32::MAX - 70_000, u32::MAX - 10];
const LOW: u32 = 10;

/// Only 0 has slots, and the escape has the upper half.
fn escaped(range: RangeInclusive<u32>) -> Escaped<Uniform<u32>> {
    Escaped::new(Uniform::new(0..=0).unwrap(), 0.5).unwrap().within(range).unwrap()
}

/// A model whose one symbol has just the slots that are to be coded.
struct Step(Interval, u32);

impl Model for Step {
    type Symbol = bool;

    fn precision(&self) -> u32 {
        self.1
    }

    fn interval(&self, _: bool) -> Option<Interval> {
        Some(self.0)
    }

    fn symbol(&self, _: u32) -> (Option<bool>, Interval) {
        (Some(true), self.0)
    }
}

fn plain_steps(offset: u32, last: u32) -> Vec<Step> {
    let k = (0..).find(|k| last >> k < 65_536).unwrap();
    let mut steps = vec![Step(Interval::new(1 << 23, 1 << 23), 24)];
    for (digit, values) in [(offset >> k, (last >> k) + 1), (offset % (1 << k), 1 << k)] {
        if let Some(bits) = (1..=16).find(|bits| values == 1 << bits) {
            steps.push(Step(Interval::new(digit, 1), bits));
        } else if values > 1 {
            let share = (1 << 24) / values;
            steps.push(Step(Interval::new(digit * share, share), 24));
        }
    }
    steps
}

fn in_range<M: Model>(symbols: &[M::Symbol], models: &[M]) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new());
    encoder.encode_each(symbols, models).unwrap();
    encoder.finish().unwrap();
    encoder.into_output()
}

fn on_stack<F: Format, M: Model>(symbols: &[M::Symbol], models: &[M]) -> Vec<u8> {
    let mut stack = Coder::<_, F>::new(Vec::new());
    stack.encode_each(symbols, models).unwrap();
    stack.into_vec()
}

fn check_stack<F: Format>(symbol: u32, model: impl Model<Symbol = u32>, steps: &[Step]) {
    let bytes = on_stack::<F, _>(&[symbol], &[&model]);
    assert_eq!(bytes, on_stack::<F, _>(&vec![true; steps.len()], steps));
    let mut stack = Coder::<_, F>::open(&bytes[..]).unwrap();
    assert_eq!((stack.pop(&model), stack.check_end()), (Ok(symbol), Ok(())));
}

#[test]
fn every_coder_writes_and_reads_the_documented_digits() {
    for last in LASTS {
        let model = escaped(LOW..=LOW + last);
        for offset in [0, last / 3, last / 2, last] {
            let (symbol, steps) = (LOW + offset, plain_steps(offset, last));
            check_stack::<Words>(symbol, model, &steps);
            check_stack::<Bytes>(symbol, model, &steps);
            check_stack::<Minimal>(symbol, model, &steps);
            let bytes = in_range(&[symbol], &[model]);
            assert_eq!(bytes, in_range(&vec![true; steps.len()], &steps));
            assert_eq!(Decoder::new(&bytes).decode(&model), Ok(symbol));
        }
    }
}

#[test]
fn an_escaped_symbol_costs_what_its_range_needs() {
    for last in LASTS {
        let symbols: Vec<_> = (1..=1000).map(|divisor| LOW + last / divisor).collect();
        let bytes = in_range(&symbols, &vec![escaped(LOW..=LOW + last); 1000]);
        let excess = bytes.len() as f64 * 8.0 / 1000.0 - 1.0 - (f64::from(last) + 1.0).log2();
        assert!((0.0..0.02).contains(&excess), "{excess} bits with {last}");
    }
}

#[test]
fn a_symbol_outside_the_range_is_refused_unless_it_has_slots() {
    let model = escaped(10..=20);
    let (mut encoder, mut stack) = (Encoder::new(Vec::new()), Stack::new(Vec::new()));
    for symbol in [9, 21, u32::MAX] {
        assert_eq!(encoder.encode(symbol, &model), Err(range::Error::UnknownSymbol));
        assert_eq!(stack.push(symbol, &model), Err(rans::Error::UnknownSymbol { index: 0 }));
    }
    assert_eq!((encoder.encode(0, &model), stack.push(0, &model)), (Ok(()), Ok(())));

    let bytes = Escaped::new(Cumulative::<u8>::new(&[0, 2]).unwrap(), 0.1).unwrap();
    assert_eq!(bytes.within(RangeInclusive::new(5, 4)), Err(model::Error::EmptySupport));
}

#[test]
fn digits_that_name_no_symbol_are_damage() {
    let mut left_over = plain_steps(0, 2);
    left_over[1] = Step(Interval::new((1 << 24) - 1, 1), 24);
    for (last, steps) in [(2, left_over), (65_536, plain_steps(65_537, 65_536))] {
        let (model, symbols) = (escaped(LOW..=LOW + last), vec![true; steps.len()]);
        let bytes = [in_range(&symbols, &steps), vec![0; 8]].concat();
        assert_eq!(Decoder::new(&bytes).decode(&model), Err(range::Error::Damaged));
        let mut stack = Stack::open(on_stack::<Words, _>(&symbols, &steps)).unwrap();
        let before = stack.checkpoint();
        assert_eq!((stack.pop(&model), stack.checkpoint()), (Err(rans::Error::Damaged), before));
    }
}
