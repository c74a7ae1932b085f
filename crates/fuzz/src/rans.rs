//! Block rANS: table headers, one table, segments and contexts.

use std::num::NonZeroUsize;

use tansy::{
    model::{Frequencies, Histogram},
    rans::block::{self, ContextDecoder, ContextEncoder, TableIndex},
};

use crate::Input;
use crate::check::{agreed, filled, guard, segments_case, table_case, table_for, written};

pub fn run(input: &mut Input) {
    match input.below(4) {
        0 => table_case!(input, block),
        1 => segments_case!(input, block, block::SEGMENT_STEP),
        2 => contexts::<u8>(input, 1),
        _ => {
            let spacing = input.pick(&[1, 3, 17]);
            contexts::<u16>(input, spacing);
        }
    }
}

/// The symbols are the bytes of a message, `spacing` apart.
fn contexts<S: TableIndex + TryFrom<usize>>(input: &mut Input, spacing: usize) {
    let message = input.message();
    agreed(|backend| {
        let mut histogram = Histogram::new();
        let (mut sample, message) = (Histogram::new(), guard(&message));
        histogram.add_with(backend, &message);
        sample.sample(backend, &message);
        (histogram, sample)
    });
    let symbol = |&byte: &u8| S::try_from(usize::from(byte) * spacing).ok().unwrap();
    let symbols: Vec<S> = message.iter().map(symbol).collect();
    let spaced = |table: Frequencies| {
        let mut wide = vec![0; table.as_slice().len() * spacing];
        wide.iter_mut().step_by(spacing).zip(table.as_slice()).for_each(|(to, &from)| *to = from);
        wide
    };
    let tables: Vec<_> =
        (0..=input.below(4)).map(|_| spaced(table_for(&message, input.below(13)))).collect();
    let stray: Vec<u16> =
        (0..input.below(4)).map(|_| input.pick(&[0, 1, 2, 4095, 65535])).collect();
    let lag = NonZeroUsize::new(input.below(600)).filter(|_| input.flag() && size_of::<S>() == 1);
    let has_wide_contexts = input.flag();
    let narrow: Vec<u8> = (0..message.len()).map(|index| (index * index / 7) as u8).collect();
    let wide: Vec<u16> = narrow.iter().map(|&context| u16::from(context) + 44).collect();

    macro_rules! build {
        ($coder:ident, $backend:expr) => {{
            let mut coder = $coder::<S>::new().backend($backend);
            tables.iter().for_each(|table| coder.add_context(table).unwrap());
            (tables.len()..300).for_each(|at| coder.repeat_context(at % tables.len()).unwrap());
            let _ = coder.add_context(&stray);
            coder
        }};
    }
    let stream = input.stream(|| {
        agreed(|backend| {
            let encoder = build!(ContextEncoder, backend);
            written(block::max_encoded_len(symbols.len()), |out| match lag {
                Some(lag) => encoder.encode_lagged(lag, &symbols, out),
                None if has_wide_contexts => encoder.encode(&wide, &symbols, out),
                None => encoder.encode(&narrow, &symbols, out),
            })
        })
    });
    let decoded = agreed(|backend| {
        let decoder = build!(ContextDecoder, backend);
        filled(symbols.len(), |out| match lag {
            Some(lag) => decoder.decode_lagged(lag, &stream.bytes, out),
            None if has_wide_contexts => decoder.decode(&wide, &stream.bytes, out),
            None => decoder.decode(&narrow, &stream.bytes, out),
        })
    });
    stream.check(decoded, &symbols);
}
