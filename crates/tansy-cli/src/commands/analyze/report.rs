//! The findings, as a table and as JSON.

use std::time::Duration;

use indicatif::HumanCount;
use serde_json::{Value, json};

use super::sample::{Sample, Symbol};
use super::trial::Trial;
use crate::input::Source;
use crate::{text, transforms};

#[derive(Debug)]
pub struct Report {
    pub sample: Sample,
    pub trials: Vec<Trial>,
}

impl Report {
    /// The smallest and the fastest, if any codec shrinks the data. A codec that gives up and
    /// stores the bytes is fast and of no use, so the fastest must save half of what the best does.
    fn choices(&self) -> Option<(&Trial, &Trial)> {
        let saving = |trial: &Trial| self.sample.plain_len().saturating_sub(trial.compressed_len);
        let smallest =
            self.trials.iter().min_by_key(|t| (t.compressed_len, t.encode + t.decode))?;
        let useful = |trial: &&Trial| saving(trial) >= saving(smallest).div_ceil(2).max(1);
        let fastest = self.trials.iter().filter(useful).min_by_key(|t| t.encode + t.decode)?;
        Some((smallest, fastest))
    }

    /// Symbols a second.
    fn speed(&self, time: Duration) -> Option<f64> {
        Some(self.sample.len() as f64 / time.as_secs_f64()).filter(|speed| speed.is_normal())
    }

    fn distinct(&self) -> u64 {
        self.sample.histogram.counts().iter().filter(|&&count| count > 0).count() as u64
    }

    pub fn as_text(&self, source: &Source) -> String {
        let sample = &self.sample;
        let values = text::count(self.distinct(), "distinct value");
        let more = if sample.is_whole { "" } else { "; --limit measures more" };
        let mut table = format!("{}: {}, {values}{more}\n", source.name(), sample.extent());

        let unit = if sample.symbol == Symbol::Bit { "Mbit/s" } else { "MB/s" };
        let rate = format!("bits/{}", sample.symbol.noun());
        let speeds = ["encode", "decode"].map(|way| format!("{way} {unit}"));
        table += &self.row("", ["bytes".into(), "share".into(), rate], speeds);
        for (name, bits) in
            [("entropy", sample.entropy_bits()), ("Huffman", sample.huffman_bits() as f64)]
        {
            table += &self.row(name, self.sizes(bits), Default::default());
        }
        for trial in &self.trials {
            let speeds = [trial.encode, trial.decode]
                .map(|time| or_dash(self.speed(time).map(|speed| format!("{:.1}", speed / 1e6))));
            table += &self.row(&trial.name, self.sizes(8.0 * trial.compressed_len as f64), speeds);
        }
        for trial in &self.trials {
            let names: Vec<_> = trial.summary.transforms().map(|(name, _)| name).collect();
            if !names.is_empty() {
                table += &format!("  Transforms of {}: {}.\n", trial.name, names.join(", "));
            }
        }
        table + "  " + &self.advice() + "\n"
    }

    fn sizes(&self, bits: f64) -> [String; 3] {
        let (bytes, len) = ((bits / 8.0).ceil() as u64, self.sample.len());
        [
            HumanCount(bytes).to_string(),
            or_dash(text::percent(bytes, self.sample.plain_len())),
            or_dash((len > 0).then(|| format!("{:.3}", bits / len as f64))),
        ]
    }

    fn row(&self, name: &str, sizes: [String; 3], [encode, decode]: [String; 2]) -> String {
        let width = self.trials.iter().map(|trial| trial.name.len()).fold(8, usize::max);
        let [bytes, share, rate] = sizes;
        let row =
            format!("  {name:<width$} {bytes:>12} {share:>9} {rate:>10} {encode:>14} {decode:>14}");
        row.trim_end().to_owned() + "\n"
    }

    fn advice(&self) -> String {
        match self.choices() {
            None if self.sample.symbol == Symbol::Bit => {
                "No codec beats packing the bits eight to a byte.".to_owned()
            }
            None => "No codec makes it smaller.".to_owned(),
            Some((smallest, fastest)) if smallest.name == fastest.name => {
                format!("Smallest and fastest: {}.", smallest.name)
            }
            Some((smallest, fastest)) => {
                let excess = text::count(fastest.compressed_len - smallest.compressed_len, "byte");
                format!("Smallest: {}. Fastest: {} ({excess} more).", smallest.name, fastest.name)
            }
        }
    }

    pub fn as_json(&self, source: &Source) -> Value {
        let codecs = self.trials.iter().map(|trial| {
            json!({
                "name": trial.name,
                "codec": trial.candidate.codec.name(),
                "context": trial.candidate.context.to_string(),
                "compressed_bytes": trial.compressed_len,
                "encode_symbols_per_second": self.speed(trial.encode).map(f64::round),
                "decode_symbols_per_second": self.speed(trial.decode).map(f64::round),
                "transforms": transforms::as_json(&trial.summary),
            })
        });
        json!({
            "file": source.argument(),
            "symbol": self.sample.symbol.noun(),
            "symbols": self.sample.len(),
            "whole_file": self.sample.is_whole,
            "distinct_symbols": self.distinct(),
            "entropy_bits": self.sample.entropy_bits(),
            "huffman_bits": self.sample.huffman_bits(),
            "codecs": codecs.collect::<Vec<_>>(),
            "smallest": self.choices().map(|(smallest, _)| &smallest.name),
            "fastest": self.choices().map(|(_, fastest)| &fastest.name),
        })
    }
}

fn or_dash(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "-".to_owned())
}
