//! What each way of ending a stream costs on messages of 1 to 100 symbols.

use anyhow::{Result, ensure};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::{
    model::Categorical,
    range,
    rans::{
        minimal::Minimal,
        stack::{Bytes, Words, max_encoded_len},
    },
};

use super::Suite;
use crate::{
    Setup,
    coder::Coder,
    shared_model::{PRECISION, SharedModel},
    table::{Cell, Table},
};

pub const TINY: Suite = Suite {
    name: "tiny",
    about: "bytes over the information on messages of 1 to 100 symbols",
    run,
};

const LONGEST: usize = 100;
const MESSAGES_PER_LENGTH: usize = 50;
const RUN_BITS: f64 = 4.0;

/// The heading of each coder's column, with its key.
type Column = (&'static str, &'static str);

fn run(setup: &Setup) -> Result<Vec<Table>> {
    let mut rng = SmallRng::seed_from_u64(1);
    let mut rows = Vec::new();
    for input in &setup.inputs {
        let (model, symbols) = SharedModel::fit(&input.bytes)?;
        let lens = (1..=LONGEST.min(symbols.len())).flat_map(|len| [len; MESSAGES_PER_LENGTH]);
        let excerpt = |len| symbols[rng.random_range(0..=symbols.len() - len)..][..len].to_vec();
        rows.push((input.name.clone(), model, lens.map(excerpt).collect()));
    }
    let excess = |sizes: &[(usize, f64)]| {
        let total: f64 = sizes.iter().map(|&(size, information)| size as f64 - information).sum();
        Cell::Real(total / sizes.len() as f64, 2)
    };
    let excerpts = table(setup, &rows, excess)?
        .note("Mean bytes over the information, on pieces of each input under its 12-bit model.");

    let mut rows = Vec::new();
    for likeliest in [2048, 3686, 4000, 4094] {
        let rest = (1 << PRECISION) - likeliest;
        let model = SharedModel::new(&[rest / 2, likeliest, rest / 2])?;
        let runs = (1..=LONGEST).map(|len| vec![1; len]);
        let runs = runs.filter(|run| 8.0 * model.information_bytes(run) < RUN_BITS).collect();
        rows.push((format!("p = {likeliest}/4096"), model, runs));
    }
    let largest = |sizes: &[(usize, f64)]| sizes.iter().map(|&(size, _)| size).max().into();
    let runs = table(setup, &rows, largest)?
        .note("The most bytes for a run of the likeliest symbol that holds under 4 bits.");
    Ok(vec![excerpts, runs])
}

/// Each cell is the `summary` of a coder's sizes, paired with the messages' information.
fn table(
    setup: &Setup,
    rows: &[(String, SharedModel, Vec<Vec<u8>>)],
    summary: impl Fn(&[(usize, f64)]) -> Cell,
) -> Result<Table> {
    let mut columns = vec![("input", "input")];
    columns.extend(coders(setup, &rows[0].1)?.iter().map(|(column, _)| column));
    let mut table = Table::new(&columns);
    let mut all = vec![Vec::new(); columns.len() - 1];
    for (name, model, messages) in rows {
        let mut cells = vec![name.as_str().into()];
        for ((_, mut coder), all) in coders(setup, model)?.into_iter().zip(&mut all) {
            let before = all.len();
            for message in messages {
                all.push((checked_size(&mut *coder, message)?, model.information_bytes(message)));
            }
            cells.push(summary(&all[before..]));
        }
        table.row(cells);
    }
    table.summary_row(
        ["all".into()].into_iter().chain(all.iter().map(|all| summary(all))).collect(),
    );
    Ok(table)
}

#[cfg_attr(not(feature = "peers"), expect(unused_mut, unused_variables))]
fn coders(setup: &Setup, model: &SharedModel) -> Result<Vec<(Column, Box<dyn Coder>)>> {
    let mut coders: Vec<(Column, Box<dyn Coder>)> = vec![
        (("minimal", "minimal"), Box::new(model.stack::<Minimal>())),
        (("stack", "usual flush"), Box::new(model.stack::<Words>())),
        (("byte_stack", "usual, bytes"), Box::new(model.stack::<Bytes>())),
        (("range", "range"), Box::new(Range(model.0.clone()))),
    ];
    #[cfg(feature = "peers")]
    if setup.peers {
        use crate::peers::constriction::{Small, Wide};
        coders.push((("constriction", "constriction 64/32"), Box::new(Wide::new(model)?)));
        coders.push((("constriction_small", "constriction 32/16"), Box::new(Small::new(model)?)));
    }
    Ok(coders)
}

fn checked_size(coder: &mut dyn Coder, message: &[u8]) -> Result<usize> {
    let mut packed = vec![0; coder.bound(message.len())];
    let len = coder.encode(message, &mut packed)?;
    let mut decoded: Vec<_> = message.iter().map(|symbol| !symbol).collect();
    coder.decode(&packed[..len], &mut decoded)?;
    ensure!(decoded == message, "the round trip went wrong");
    Ok(len)
}

struct Range(Categorical);

impl Coder for Range {
    fn bound(&self, len: usize) -> usize {
        max_encoded_len::<u8>(len)
    }

    fn encode(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        let mut encoder = range::Encoder::new(range::Buffer::new(out));
        encoder.encode_all(message, &self.0)?;
        encoder.finish()?;
        Ok(encoder.into_output().written().len())
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        Ok(range::Decoder::new(packed).decode_all(out, &self.0)?)
    }
}
