//! Whether byte planes take as long for wide and odd records as for those of 2 and 4 bytes.

use std::num::NonZeroU8;

use anyhow::Result;
use tansy::{Codec, Context};

use super::Suite;
use crate::{
    Setup,
    coder::{Frames, Messages},
    comparison::{Case, Comparison},
    race::Contender,
    sources,
    table::{Cell, Table},
};

pub const STRIDES: Suite =
    Suite { name: "strides", about: "byte planes on records of 2 to 24 bytes", run };

/// The first two are the yardstick.
const WIDTHS: [u8; 7] = [2, 4, 3, 6, 8, 12, 24];
const CODECS: [Codec; 2] = [Codec::Rans, Codec::Auto];

fn run(setup: &Setup) -> Result<Vec<Table>> {
    let inputs = WIDTHS.map(|width| sources::records(width.into()));
    let mut cases = Vec::new();
    for (input, width) in inputs.iter().zip(WIDTHS) {
        let context = Context::Stride(NonZeroU8::try_from(width)?);
        let contenders = CODECS.map(|codec| {
            let frames = Frames::with_context(codec, context, setup.backend);
            Contender::new(codec.name(), Messages::new(frames, &input.bytes, input.bytes.len()))
        });
        cases.push(Case::of_bytes(input, contenders.into()));
    }
    let mut comparison = Comparison { speed_unit: "MB/s", cases };
    let rounds = comparison.race(setup.effort)?;

    let mut table = Table::new(&[
        ("coder", "coder"),
        ("stride", "stride"),
        ("bytes", "bytes"),
        ("encode", "encode MB/s"),
        ("decode", "decode MB/s"),
        ("encode_time_ratio", "encode time x"),
        ("decode_time_ratio", "decode time x"),
    ]);
    for (index, codec) in CODECS.into_iter().enumerate() {
        let [two, four] = [0, 1].map(|case| comparison.cases[case].figures(index));
        for (case, width) in comparison.cases.iter().zip(WIDTHS) {
            let this = case.figures(index);
            table.row(vec![
                codec.name().into(),
                usize::from(width).into(),
                case.contenders[index].best.bytes.into(),
                Cell::Real(this.encode, 0),
                Cell::Real(this.decode, 0),
                Cell::Real(two.encode.max(four.encode) / this.encode, 2),
                Cell::Real(two.decode.max(four.decode) / this.decode, 2),
            ]);
        }
    }
    let table = (table.fact("rounds", rounds))
        .fact("backend", setup.backend.to_string().as_str())
        .note("x is the time divided by that of stride 2 or 4, whichever is faster.");
    Ok(vec![table])
}
