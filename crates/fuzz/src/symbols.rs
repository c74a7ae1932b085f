//! The coders that take a model for each symbol, the models, and the reader of bit text.

use std::io::Read;

use tansy::model::{
    self, Bernoulli, Categorical, Component, Cumulative, Escaped, Float, Gaussian, Laplace,
    LazyCategorical, Logistic, Mixture, Model, Symbol, Uniform,
};
use tansy::rans::stack::{self, Bytes, Checkpoint, Coder, Format, Words};
use tansy::rans::{minimal::Minimal, uabs::Uabs};
use tansy::{Backend, range};

use crate::check::{Pieces, filled};
use crate::{Input, bit_text::BitText};

pub fn run(input: &mut Input) {
    match input.below(14) {
        0 => normalize(input),
        1 => uabs(input),
        2 => bit_text(input),
        // A model that is refused ends the case.
        case => drop(with_model(input, case)),
    }
}

fn counts(input: &mut Input) -> Vec<u64> {
    (0..input.below(40)).map(|_| if input.flag() { input.number() } else { 0 }).collect()
}

fn with_model(input: &mut Input, case: usize) -> Result<(), model::Error> {
    let (low, width) = (input.number() as i32, input.pick(&[1, 4, 300, 1 << 16, 1 << 25]));
    let support = low..=low.saturating_add(input.below(width) as i32);
    let (mean, scale) = (f64::from(low) + input.float(), input.float());
    let precision = input.below(27) as u32;
    match case {
        3 => {
            let model = Categorical::<u8>::from_counts(&counts(input), precision)?;
            code(input, &model);
        }
        4 => {
            let weights: Vec<f64> = (0..input.below(6)).map(|_| input.float()).collect();
            let model = Categorical::<u16>::from_probabilities(&weights, precision)?;
            let model = Escaped::new(model, scale)?;
            code(input, &model);
        }
        5 => {
            let mut table: Vec<u32> =
                (0..input.below(9)).map(|_| input.below(1 << precision) as u32).collect();
            table.extend([0, 1 << precision]);
            if input.below(8) > 0 {
                table.sort_unstable();
            }
            code(input, &Cumulative::<u8>::new(&table)?);
        }
        6 => code(input, &Uniform::new(support)?),
        7 => code(input, &Bernoulli::new(scale)?),
        8 => code(input, &Gaussian::new(mean, scale, support)?),
        9 => {
            let model = Escaped::new(Laplace::new(mean, scale, support)?, input.float())?;
            code(input, &model);
        }
        10 => {
            let row = row(input);
            if input.flag() {
                lazy(input, &row)?;
            } else {
                lazy(input, &row.iter().map(|&value| value as f32).collect::<Vec<_>>())?;
            }
        }
        11 => {
            let (ids, weights): (Vec<_>, Vec<_>) =
                (0..input.below(6)).map(|_| (input.number() as u32, input.float())).unzip();
            let model = Escaped::new(Categorical::from_sparse(&ids, &weights, precision)?, scale)?;
            let model = model.within(low as u32 % 300..=input.number() as u32)?;
            code(input, &model);
        }
        12 => {
            let model = Categorical::<i32>::from_smoothed_counts(&counts(input), scale, precision)?;
            let model = Escaped::new(model, input.float())?.within(support)?;
            code(input, &model);
        }
        _ => {
            let first = Component::from(Logistic::new(mean, scale, support.clone())?);
            let second = Gaussian::new(input.float(), input.float(), support)?.into();
            let model = Mixture::new([(input.float(), first), (input.float(), second)])?;
            code(input, &model);
        }
    }
    Ok(())
}

/// Up to three values for each lane of a group, and a few odd ones among them.
fn row(input: &mut Input) -> Vec<f64> {
    let unit = input.float();
    let mut row: Vec<_> =
        input.message().iter().take(6000).map(|&byte| unit * f64::from(byte).powi(5)).collect();
    for _ in 0..input.below(4) {
        row.insert(input.below(row.len() + 1), input.float());
    }
    row
}

fn lazy<P: Float>(input: &mut Input, row: &[P]) -> Result<(), model::Error> {
    let slot = input.number() as u32;
    let answer = |backend| {
        let model = LazyCategorical::new_with(backend, row)?;
        Ok::<_, model::Error>((model.symbol(slot), model.likeliest_start()))
    };
    let expected = answer(Backend::SCALAR);
    assert!(Backend::available().all(|backend| answer(backend) == expected), "back ends differ");
    code(input, &LazyCategorical::new(row)?);
    Ok(())
}

fn code<M: Model>(input: &mut Input, model: &M) {
    let escaped = |byte: u8| match model.escape_range().map(|range| range.into_inner()) {
        None => Symbol::from_bits(byte.into()),
        Some((low, high)) => {
            let offset = high.to_bits().wrapping_sub(low.to_bits()) / (1 + u32::from(byte % 7));
            Symbol::from_bits(low.to_bits().wrapping_add(offset))
        }
    };
    let symbol = |&byte: &u8| {
        let slot = (u64::from(byte) * 0x0101_0101) >> (32 - model.precision());
        model.symbol(slot as u32).0.unwrap_or_else(|| escaped(byte))
    };
    let message: Vec<_> = input.message().iter().map(symbol).collect();
    match input.below(4) {
        0 => on_stack::<M, Words>(input, model, &message),
        1 => on_stack::<M, Bytes>(input, model, &message),
        2 => on_stack::<M, Minimal>(input, model, &message),
        _ => in_range(input, model, &message),
    }
}

fn on_stack<M: Model, F: Format>(input: &mut Input, model: &M, message: &[M::Symbol]) {
    let checkpoint = Checkpoint::new(input.number(), input.number() as usize);
    let mut room = vec![0; stack::max_encoded_len::<M::Symbol>(message.len())];
    let mut encoder = Coder::<_, F>::new(&mut room[..]);
    // A format may refuse a model that is too fine for it.
    let encoded = encoder.encode_all(message, model).and_then(|()| encoder.finish());
    let stream = input.stream(|| room[..encoded.unwrap_or(0)].to_vec());
    let decode = |in_bulk: bool| {
        filled(message.len(), |out| {
            let mut stack = Coder::<_, F>::open(&*stream.bytes)?;
            if in_bulk {
                stack.decode_all(out, model)?;
            } else {
                out.iter_mut().try_for_each(|to| stack.pop(model).map(|symbol| *to = symbol))?;
            }
            stack.check_end()
        })
    };
    let decoded = decode(true);
    if encoded.is_ok() {
        assert!(decode(false).ok().as_ref() == decoded.as_ref().ok(), "pop differs");
        stream.check(decoded, message);
    }
    if let Ok(mut stack) = Coder::<_, F>::open(&*stream.bytes) {
        let _ = (stack.payload(), stack.seek(checkpoint), stack.pop(model), stack.bytes_read());
    }
    // Bits-back coding pops from bytes that no encoder wrote, and pushes onto them.
    if let Ok(mut stack) = Coder::<_, F>::open(stream.bytes.to_vec())
        && let Ok(symbol) = stack.pop(model)
        && stack.push(symbol, model).is_ok()
    {
        assert_eq!(stack.pop(model), Ok(symbol));
    }
}

fn in_range<M: Model>(input: &mut Input, model: &M, message: &[M::Symbol]) {
    let stream = input.stream(|| {
        let mut encoder = range::Encoder::new(Vec::new());
        encoder.encode_all(message, model).unwrap();
        encoder.finish().unwrap();
        encoder.into_output()
    });
    let decode = |in_bulk: bool| {
        filled(message.len(), |out| {
            let mut decoder = range::Decoder::new(&stream.bytes);
            if in_bulk {
                decoder.decode_all(out, model)?;
            } else {
                out.iter_mut()
                    .try_for_each(|to| decoder.decode(model).map(|symbol| *to = symbol))?;
            }
            decoder.finish()
        })
    };
    let decoded = decode(true);
    assert!(decode(false) == decoded, "decoding one by one differs");
    stream.check(decoded, message);
}

fn normalize(input: &mut Input) {
    let (counts, total) = (counts(input), input.number() as u32);
    let mut frequencies = vec![0; counts.len()];
    if model::normalize(&counts, total, &mut frequencies).is_ok() {
        assert_eq!(frequencies.iter().copied().map(u64::from).sum::<u64>(), u64::from(total));
        assert!(counts.iter().zip(&frequencies).all(|(&count, &share)| (count > 0) == (share > 0)));
    }
}

fn uabs(input: &mut Input) {
    let (a, b) = (input.number() as u32, input.number() as u32);
    let Ok(coder) = Uabs::new(a, b).or(Uabs::new(b, a)) else { return };
    let bits: Vec<bool> = input.message().iter().map(|byte| byte % 2 == 1).collect();
    let stream = input.stream(|| coder.encode_to_vec(&bits));
    stream.check(filled(bits.len(), |out| coder.decode_all(&stream.bytes, out)), &bits);
}

fn bit_text(input: &mut Input) {
    let characters = ['0', '1', '0', '1', ' ', '\r', '\n', '\u{A0}', '\u{FEFF}'];
    let text: String = (0..input.below(40)).map(|_| input.pick(&characters)).collect();
    let (form, piece_len, has_line_ends) = (input.below(3), 1 + input.below(5), input.flag());
    let stream = input.stream(|| match form {
        0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        _ => text.clone().into_bytes(),
    });
    let read = |piece_len| {
        let open = if has_line_ends { BitText::with_line_ends } else { BitText::new };
        let mut digits = Vec::new();
        let end = open(Pieces(&stream.bytes, piece_len)).read_to_end(&mut digits);
        end.map(|_| digits).map_err(|error| error.to_string())
    };
    let whole = read(usize::MAX);
    assert_eq!(read(piece_len), whole);
    if !has_line_ends {
        stream.check(whole, text.replace(|c| c != '0' && c != '1', "").as_bytes());
    }
}
