//! Latents: a table index with each symbol, as in a learned image codec. Tables are made off the clock.

use std::f64::consts::TAU;

use anyhow::Result;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::model::{Categorical, Escaped, Gaussian, Model};
use tansy::rans::latents::Tables;
use tansy::rans::stack::{Stack, max_encoded_len};

use super::Suite;
use crate::{
    Setup,
    coder::{Coder, Messages},
    comparison::{Case, Comparison},
    race::Contender,
    table::Table,
};

pub const LATENTS: Suite =
    Suite { name: "latents", about: "the coder for latents, with 64 Gaussian tables", run };

const SYMBOLS: usize = 1 << 20;
const TABLES: usize = 64;
/// What an autoregressive model asks for at a time.
const PIECE_LEN: usize = 192;

/// The usual scales of a hyperprior model: from 0.11 to 256, evenly in their logarithm.
fn scale(index: usize) -> f64 {
    0.11 * (256.0f64 / 0.11).powf(index as f64 / (TABLES - 1) as f64)
}

struct Input {
    name: &'static str,
    symbols: Vec<i32>,
    indexes: Vec<i32>,
}

impl Input {
    /// Each index is likelier than the next by `decay`. One symbol in `outliers` is ten times too wide.
    fn draw(name: &'static str, decay: f64, outliers: u32) -> Self {
        let mut rng = SmallRng::seed_from_u64(25);
        let one = |_| {
            let index = ((1.0 - rng.random::<f64>()).log(1.0 - decay) as usize) % TABLES;
            // The Box-Muller transform.
            let normal = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt()
                * (TAU * rng.random::<f64>()).cos();
            let width = scale(index) * if rng.random_ratio(1, outliers) { 10.0 } else { 1.0 };
            ((normal * width).round() as i32, index as i32)
        };
        let (symbols, indexes) = (0..SYMBOLS).map(one).unzip();
        Self { name, symbols, indexes }
    }
}

struct Lanes<'a> {
    tables: &'a Tables,
    indexes: &'a [i32],
    piece_len: usize,
}

impl Coder<i32> for Lanes<'_> {
    fn bound(&self, len: usize) -> usize {
        8 * len
    }

    fn encode(&mut self, message: &[i32], out: &mut [u8]) -> Result<usize> {
        let stream = self.tables.encode(message, self.indexes)?;
        out[..stream.len()].copy_from_slice(&stream);
        Ok(stream.len())
    }

    fn decode(&mut self, packed: &[u8], out: &mut [i32]) -> Result<()> {
        let mut decoder = self.tables.decoder(packed)?;
        for (indexes, out) in
            self.indexes.chunks(self.piece_len).zip(out.chunks_mut(self.piece_len))
        {
            decoder.decode(indexes, out)?;
        }
        Ok(decoder.finish()?)
    }
}

/// The stack coder with a table for each scale. Its symbols count from the table's lowest.
struct OneState<'a> {
    tables: &'a [(i32, Escaped<Categorical<i32>>)],
    indexes: &'a [i32],
}

fn stack_table(index: usize) -> Result<(i32, Escaped<Categorical<i32>>)> {
    let reach = (6.11 * scale(index)).ceil() as i32;
    let gaussian = Gaussian::new(0.0, scale(index), -reach..=reach)?;
    let count =
        |symbol| gaussian.interval(symbol).map_or(0, |interval| interval.frequency().into());
    let table = Categorical::from_counts(&(-reach..=reach).map(count).collect::<Vec<_>>(), 16)?;
    Ok((-reach, Escaped::new(table, 1.0 / 65536.0)?))
}

impl Coder<i32> for OneState<'_> {
    fn bound(&self, len: usize) -> usize {
        max_encoded_len::<i32>(len)
    }

    fn encode(&mut self, message: &[i32], out: &mut [u8]) -> Result<usize> {
        let mut stack = Stack::new(out);
        for (symbol, &index) in message.iter().zip(self.indexes).rev() {
            let (offset, table) = &self.tables[index as usize];
            stack.push(symbol - offset, table)?;
        }
        Ok(stack.finish()?)
    }

    fn decode(&mut self, packed: &[u8], out: &mut [i32]) -> Result<()> {
        let mut stack = Stack::open(packed)?;
        for (symbol, &index) in out.iter_mut().zip(self.indexes) {
            let (offset, table) = &self.tables[index as usize];
            *symbol = stack.pop(table)? + offset;
        }
        Ok(stack.check_end()?)
    }
}

fn run(setup: &Setup) -> Result<Vec<Table>> {
    let tables =
        &Tables::gaussian(&(0..TABLES).map(scale).collect::<Vec<_>>())?.backend(setup.backend);
    let stack_tables = (0..TABLES).map(stack_table).collect::<Result<Vec<_>>>()?;
    let inputs = [
        Input::draw("low rate", 0.25, u32::MAX),
        Input::draw("usual", 0.09, u32::MAX),
        Input::draw("heavy tails", 0.09, 50),
        Input::draw("high rate", 0.001, u32::MAX),
    ];
    let cases = inputs.iter().map(|Input { name, symbols, indexes }| {
        let lanes =
            |piece_len| Messages::new(Lanes { tables, indexes, piece_len }, symbols, SYMBOLS);
        let bits = |(&symbol, &index): (&i32, &i32)| {
            let (offset, table) = &stack_tables[index as usize];
            let slots = table
                .interval(symbol - offset)
                .or(table.escape())
                .map_or(1, |slots| slots.frequency());
            f64::from(table.precision()) - f64::from(slots).log2()
        };
        Case {
            name: (*name).into(),
            units: SYMBOLS,
            raw_bytes: size_of_val(&symbols[..]),
            entropy_bytes: symbols.iter().zip(indexes).map(bits).sum::<f64>() / 8.0,
            contenders: vec![
                Contender::new("tansy", lanes(SYMBOLS)),
                Contender::new("tansy, in pieces", lanes(PIECE_LEN)),
                Contender::new(
                    "stack coder",
                    Messages::new(OneState { tables: &stack_tables, indexes }, symbols, SYMBOLS),
                ),
            ],
        }
    });
    let table = Comparison { speed_unit: "Msymbol/s", cases: cases.collect() }.run(setup.effort)?;
    Ok(vec![
        table.note(
            "The excess is over the information under the tables, without escaped distances.",
        ),
    ])
}
