//! Tansy's own choice of codec and of context, beside htscodecs with its run-length transform.

use anyhow::Result;
use tansy::{Codec, Context, Options};

use super::Suite;
use crate::{
    Setup,
    coder::{Frames, Messages},
    comparison::{Case, Comparison},
    inputs::Input,
    race::Contender,
    sources,
    table::Table,
};

const MIB: usize = 1 << 20;

pub const RUNS: Suite = Suite {
    name: "runs",
    about: "the codec auto, which codes runs where they pay",
    run: |setup| compare(setup, Context::None),
};

pub const AUTO: Suite = Suite {
    name: "auto",
    about: "the context auto, which also tries order 1 and numbers",
    run: |setup| compare(setup, Context::Auto),
};

fn compare(setup: &Setup, context: Context) -> Result<Vec<Table>> {
    let page: Option<Input> = (!setup.has_corpus).then(sources::page);
    let mut cases = Vec::new();
    for input in setup.inputs.iter().chain(page.iter().filter(|page| setup.wants(&page.name))) {
        let tansy = |name, checksum| {
            let options = Options::new().codec(Codec::Auto).context(context).checksum(checksum);
            let frames = Frames::with_options(options, setup.backend, 1);
            Contender::new(name, Messages::new(frames, &input.bytes, MIB))
        };
        let contenders = [
            Some(tansy("tansy", true)),
            Some(tansy("tansy, no checksum", false)),
            #[cfg(feature = "peers")]
            (setup.peers)
                .then(|| {
                    let (order1, set) = (context != Context::None, setup.backend.instruction_set());
                    crate::peers::htscodecs::rans_with_runs(&input.bytes, MIB, order1, set)
                })
                .transpose()?,
        ];
        cases.push(Case::of_bytes(input, contenders.into_iter().flatten().collect()));
    }
    let table = Comparison { speed_unit: "MB/s", cases }.run(setup.effort)?;
    Ok(vec![table.fact("backend", setup.backend.to_string().as_str())])
}
