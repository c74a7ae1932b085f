//! constriction's range coder with its lazy categorical model, made anew for each token.

use anyhow::{Result, anyhow, ensure};
use constriction::stream::{
    Decode, Encode,
    model::DefaultLazyContiguousCategoricalEntropyModel as Lazy,
    queue::{DefaultRangeDecoder, DefaultRangeEncoder},
};

use crate::race::{Contender, RoundTrip};

/// Codes each of `tokens` with the next of `rows`.
pub(crate) fn contender<'a>(tokens: &'a [u32], rows: Vec<&'a [f32]>) -> Contender<'a> {
    Contender::new("constriction", Trip { tokens, rows, words: Vec::new(), decoded: Vec::new() })
}

struct Trip<'a> {
    tokens: &'a [u32],
    rows: Vec<&'a [f32]>,
    words: Vec<u32>,
    decoded: Vec<u32>,
}

fn model(row: &[f32]) -> Result<Lazy<f32, &[f32]>> {
    Lazy::from_floating_point_probabilities_fast(row, None).map_err(|()| anyhow!("a bad row"))
}

impl RoundTrip for Trip<'_> {
    fn prepare(&mut self) {
        self.words.clear();
        self.decoded.clear();
    }

    fn encode(&mut self) -> Result<usize> {
        let mut encoder = DefaultRangeEncoder::with_write_backend(std::mem::take(&mut self.words));
        for (&token, row) in self.tokens.iter().zip(&self.rows) {
            encoder.encode_symbol(token as usize, model(row)?)?;
        }
        self.words = encoder.into_compressed()?;
        Ok(size_of_val(&self.words[..]))
    }

    fn decode(&mut self) -> Result<()> {
        let mut decoder = DefaultRangeDecoder::from_compressed(&self.words[..])?;
        for row in &self.rows {
            self.decoded.push(decoder.decode_symbol(model(row)?)? as u32);
        }
        Ok(())
    }

    fn verify(&self) -> Result<()> {
        ensure!(self.decoded == self.tokens, "wrong tokens");
        Ok(())
    }
}
