//! The coders that take a model with each symbol, under every kind of model, and uABS.

use std::rc::Rc;

use tansy::Backend;
use tansy::model::{
    Bernoulli, Categorical, Component, Cumulative, Escaped, Gaussian, Laplace, Logistic, Mixture,
    Model, Uniform,
};
use tansy::range;
use tansy::rans::minimal::Minimal;
use tansy::rans::stack::{Bytes, Coder, Format, Stack, Words};
use tansy::rans::uabs::Uabs;

use crate::seeded::{bits, noise, skewed};
use crate::{Cases, Outcome, decodes_to, same, written};

type Given<M> = Rc<(Box<dyn Fn(Backend) -> M>, Vec<<M as Model>::Symbol>)>;

pub fn add(cases: &mut Cases) -> Outcome<()> {
    let small = |len| skewed(len, 3).into_iter().map(|byte| byte % 5).collect::<Vec<_>>();
    let counts = [500, 333, 171, 90, 1];
    coders(cases, "categorical", Categorical::<u8>::from_counts(&counts, 12)?, small(5000));
    coders(cases, "categorical-short", Categorical::<u8>::from_counts(&counts, 8)?, small(7));
    let sparse = [-70_000, -1, 0, 9, 1 << 30];
    let model =
        Categorical::from_probabilities(&[0.4, 0.3, 0.2, 0.1, 1e-12], 24)?.with_symbols(&sparse)?;
    coders(
        cases,
        "categorical-sparse",
        model,
        small(200).iter().map(|&i| sparse[usize::from(i)]).collect(),
    );
    coders(cases, "cumulative", Cumulative::<u8>::new(&[0, 7, 11, 14, 15, 16])?, small(200));
    coders(
        cases,
        "uniform",
        Uniform::<u16>::new(3..=999)?,
        noise(100).iter().map(|&byte| 3 + 3 * u16::from(byte)).collect(),
    );
    coders(cases, "bernoulli", Bernoulli::new(0.3)?, bits(500));

    // Every integer of the support occurs, so the tails' intervals are frozen too.
    let signed = |(i, byte): (usize, u8)| i32::from(byte % 40) * if i % 2 == 0 { 1 } else { -1 };
    let values: Vec<i32> =
        skewed(200, 4).into_iter().enumerate().map(signed).chain(-40..=40).collect();
    let gaussian = Gaussian::new(0.3, 4.7, -40..=40)?;
    let laplace = Laplace::new(-1.25, 2.9, -40..=40)?;
    let logistic = Logistic::new(2.1, 3.3, -40..=40)?;
    let mixture = Mixture::new([
        (0.6, Component::from(gaussian)),
        (0.3, laplace.into()),
        (0.1, logistic.into()),
    ])?;
    coders(cases, "gaussian", gaussian, values.clone());
    coders(cases, "laplace", laplace, values.clone());
    coders(cases, "logistic", logistic, values.clone());
    coders(cases, "mixture", mixture, values.clone());
    let outliers = [&[i32::MIN, 41], &values[..100], &[1_000_000, i32::MAX]].concat();
    coders(cases, "escaped-gaussian", Escaped::new(gaussian, 0.01)?, outliers);
    let model = Escaped::new(Categorical::<u8>::from_counts(&counts, 12)?, 0.1)?;
    coders(cases, "escaped-categorical", model, skewed(200, 3));

    cases.add(
        "stack-payload.bin",
        (gaussian, values),
        |(model, values), _| {
            let mut stack = Stack::with_payload(Vec::new(), 0xC0DE_1234);
            stack.encode_all(values, model)?;
            Ok(stack.into_vec())
        },
        |(model, values), frozen| {
            let mut stack = Stack::open(frozen.bytes)?;
            decodes_to(values, |out| stack.decode_all(out, model))?;
            same(stack.payload()?, 0xC0DE_1234)
        },
    );
    for (ones, total) in [(1, 3), (40_000, 65_521)] {
        cases.add(
            &format!("uabs-{ones}-in-{total}.bin"),
            (Uabs::new(ones, total)?, bits(2000)),
            |(coder, bits), _| written(|out| coder.encode_all(bits, out)),
            |(coder, bits), frozen| {
                decodes_to(bits, |out| {
                    same(coder.decode_all(frozen.bytes, out)?, frozen.bytes.len())
                })
            },
        );
    }
    Ok(())
}

pub fn coders<M: Model + Clone + 'static>(
    cases: &mut Cases,
    name: &str,
    model: M,
    symbols: Vec<M::Symbol>,
) {
    coders_by_backend(cases, name, move |_| model.clone(), symbols);
}

pub fn coders_by_backend<M: Model + 'static>(
    cases: &mut Cases,
    name: &str,
    model: impl Fn(Backend) -> M + 'static,
    symbols: Vec<M::Symbol>,
) {
    let given: Given<M> = Rc::new((Box::new(model), symbols));
    stack::<M, Words>(cases, &format!("stack-{name}.bin"), given.clone());
    stack::<M, Bytes>(cases, &format!("byte-stack-{name}.bin"), given.clone());
    stack::<M, Minimal>(cases, &format!("minimal-{name}.bin"), given.clone());
    cases.add(
        &format!("range-{name}.bin"),
        given,
        |given, backend| {
            let mut encoder = range::Encoder::new(Vec::new());
            encoder.encode_all(&given.1, &given.0(backend))?;
            encoder.finish()?;
            Ok(encoder.into_output())
        },
        |given, frozen| {
            let mut decoder = range::Decoder::new(frozen.bytes);
            decodes_to(&given.1, |out| decoder.decode_all(out, &given.0(frozen.backend)))?;
            same(decoder.finish()?, frozen.bytes.len() as u64)
        },
    );
}

fn stack<M: Model + 'static, F: Format>(cases: &mut Cases, name: &str, given: Given<M>) {
    cases.add(
        name,
        given,
        |given, backend| {
            let mut stack = Coder::<_, F>::new(Vec::new());
            stack.encode_all(&given.1, &given.0(backend))?;
            Ok(stack.into_vec())
        },
        |given, frozen| {
            let mut stack = Coder::<_, F>::open(frozen.bytes)?;
            decodes_to(&given.1, |out| stack.decode_all(out, &given.0(frozen.backend)))?;
            Ok(stack.check_end()?)
        },
    );
}
