//! Static blocks with contexts: order 1 beside htscodecs, and byte planes beside plain rANS.

use anyhow::Result;
use tansy::{Codec, Context, model::Histogram};

use super::Suite;
use crate::{
    Setup,
    coder::{Frames, Messages},
    comparison::{Case, Comparison},
    inputs::Input,
    race::Contender,
    table::Table,
};

const MIB: usize = 1 << 20;

pub const ORDER1: Suite =
    Suite { name: "order1", about: "order-1 rANS on inputs of up to 1 MiB", run: order1 };

pub const STRIDE: Suite =
    Suite { name: "stride", about: "stride:2 on 16-bit inputs, beside plain rANS", run: stride };

fn tansy<'a>(name: &str, context: Context, setup: &Setup, input: &'a Input) -> Contender<'a> {
    Contender::new(
        name,
        Messages::new(Frames::with_context(Codec::Rans, context, setup.backend), &input.bytes, MIB),
    )
}

fn order1(setup: &Setup) -> Result<Vec<Table>> {
    let mut cases = Vec::new();
    for input in &setup.inputs {
        let contenders = [
            Some(tansy("tansy order1", Context::Order1, setup, input)),
            #[cfg(feature = "peers")]
            setup
                .peers
                .then(|| {
                    crate::peers::htscodecs::rans_order1(
                        &input.bytes,
                        MIB,
                        Some(setup.backend.instruction_set()),
                    )
                })
                .transpose()?,
        ];
        cases.push(Case::of_bytes(input, contenders.into_iter().flatten().collect()));
    }
    let table = Comparison { speed_unit: "MB/s", cases }.run(setup.effort)?;
    Ok(vec![table.fact("backend", setup.backend.to_string().as_str())])
}

fn stride(setup: &Setup) -> Result<Vec<Table>> {
    let is_wide = |input: &&Input| input.name.ends_with("16le");
    let seeded = [sixteen_bit_residuals()];
    let mut inputs: Vec<_> = setup.inputs.iter().filter(is_wide).collect();
    if inputs.is_empty() {
        inputs.extend(&seeded);
    }
    let mut cases = Vec::new();
    for input in inputs {
        let contenders = vec![
            tansy("stride:2", "stride:2".parse()?, setup, input),
            tansy("no context", Context::None, setup, input),
        ];
        let plane_bytes = |first| {
            let plane: Vec<u8> = input.bytes.iter().copied().skip(first).step_by(2).collect();
            Histogram::of(&plane).entropy() * plane.len() as f64 / 8.0
        };
        cases.push(Case {
            entropy_bytes: plane_bytes(0) + plane_bytes(1),
            ..Case::of_bytes(input, contenders)
        });
    }
    let table = Comparison { speed_unit: "MB/s", cases }.run(setup.effort)?;
    Ok(vec![table.note("Inputs are the files named *16le, or else seeded. The excess is over the two planes' entropy.")])
}

/// Geometric residuals with a mean of 300.
fn sixteen_bit_residuals() -> Input {
    use rand::{Rng, SeedableRng, rngs::SmallRng};
    let mut rng = SmallRng::seed_from_u64(16);
    let bytes = (0..MIB / 2)
        .flat_map(|_| ((-300.0 * rng.random::<f64>().ln()) as u16).to_le_bytes())
        .collect();
    Input { name: "residuals-16le".into(), bytes }
}
