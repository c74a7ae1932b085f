//! A row of probabilities for each token, as a language model gives. Making the models is timed too.

use anyhow::Result;
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};
use tansy::{
    Backend,
    model::LazyCategorical,
    range::{Buffer, Decoder, Encoder, MAX_SYMBOL_BYTES},
};

use super::Suite;
use crate::{
    Setup,
    coder::{Coder, Messages},
    comparison::{Case, Comparison},
    race::Contender,
    table::Table,
};

pub const TOKENS: Suite =
    Suite { name: "tokens", about: "the range coder with 50,257 probabilities a token", run };

const VOCABULARY: usize = 50_257;
const TOKEN_COUNT: usize = 500;
/// The exponent of Zipf's law, and how many rows the tokens take turns at.
const SOURCES: [(f64, usize); 4] = [(0.5, 4), (1.3, 4), (2.5, 4), (1.3, TOKEN_COUNT)];

/// Tokens, and the rows that they were drawn from.
struct Text {
    name: String,
    tokens: Vec<u32>,
    rows: Vec<f32>,
    information_bytes: f64,
}

impl Text {
    /// Each row is a rotation of one shuffled Zipf distribution.
    fn draw((exponent, row_count): (f64, usize)) -> Self {
        let mut rng = SmallRng::seed_from_u64(25);
        let mut weights: Vec<_> =
            (1..=VOCABULARY).map(|rank| (rank as f64).powf(-exponent)).collect();
        weights.shuffle(&mut rng);
        let total: f64 = weights.iter().sum();
        let mut row: Vec<_> = weights.iter().map(|weight| (weight / total) as f32).collect();
        let mut rows = Vec::new();
        for _ in 0..row_count {
            row.rotate_left(rng.random_range(0..VOCABULARY));
            rows.extend(&row);
        }

        let (mut tokens, mut bits) = (Vec::new(), 0.0);
        for row in rows.chunks(VOCABULARY).cycle().take(TOKEN_COUNT) {
            let mut left: f64 = rng.random();
            let uses_it_up = |&probability: &f32| {
                left -= f64::from(probability);
                left < 0.0
            };
            let token = row.iter().position(uses_it_up).unwrap_or(VOCABULARY - 1);
            tokens.push(token as u32);
            bits -= f64::from(row[token]).log2();
        }
        let name = format!("Zipf {exponent}, {row_count} rows");
        Self { name, tokens, rows, information_bytes: bits / 8.0 }
    }

    fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.rows.chunks(VOCABULARY).cycle()
    }
}

impl Coder<u32> for (&Text, Backend) {
    fn bound(&self, len: usize) -> usize {
        (len + 1) * MAX_SYMBOL_BYTES
    }

    fn encode(&mut self, message: &[u32], out: &mut [u8]) -> Result<usize> {
        let mut encoder = Encoder::new(Buffer::new(out));
        for (&token, row) in message.iter().zip(self.0.rows()) {
            encoder.encode(token, &LazyCategorical::new_with(self.1, row)?)?;
        }
        encoder.finish()?;
        Ok(encoder.output_mut().take().len())
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u32]) -> Result<()> {
        let mut decoder = Decoder::new(packed);
        for (token, row) in out.iter_mut().zip(self.0.rows()) {
            *token = decoder.decode(&LazyCategorical::new_with(self.1, row)?)?;
        }
        decoder.finish()?;
        Ok(())
    }
}

fn run(setup: &Setup) -> Result<Vec<Table>> {
    let texts = SOURCES.map(Text::draw);
    let cases = texts.iter().map(|text| {
        let ours = Messages::new((text, setup.backend), &text.tokens, TOKEN_COUNT);
        let contenders = [Contender::new("tansy", ours)].into_iter();
        #[cfg(feature = "peers")]
        let contenders = contenders.chain(setup.peers.then(|| {
            let rows = text.rows().take(TOKEN_COUNT).collect();
            crate::peers::constriction_tokens::contender(&text.tokens, rows)
        }));
        Case {
            name: text.name.clone(),
            // Speeds are in millions of units, and this makes them thousands of tokens.
            units: 1000 * TOKEN_COUNT,
            raw_bytes: size_of_val(&text.tokens[..]),
            entropy_bytes: text.information_bytes,
            contenders: contenders.collect(),
        }
    });
    let table = Comparison { speed_unit: "ktoken/s", cases: cases.collect() }.run(setup.effort)?;
    Ok(vec![
        table
            .note("The excess is over the information under the rows, before they are quantised.")
            .note("4 rows stay in the cache, and 500 come from memory."),
    ])
}
