//! The benchmark reports true sizes and refuses wrong results. No test here looks at a time.

use std::{fs, num::NonZeroU32, path::Path};

use anyhow::Result;
use benches::{
    Args,
    coder::{Coder, Messages},
    comparison::{Case, Comparison},
    inputs::Input,
    race::{Contender, Effort},
};
use clap::Parser;
use serde_json::Value;

fn bench(corpus: &Path, more: &[&str]) -> Result<String> {
    let args = ["compare", "--rounds", "1", "--corpus", corpus.to_str().unwrap()];
    let mut out = Vec::new();
    benches::run(&Args::parse_from(args.iter().chain(more)), &mut out)?;
    Ok(String::from_utf8(out)?)
}

#[test]
fn sizes_are_those_of_the_public_api() -> Result<()> {
    // Probabilities of 1/2, 1/4 and 1/4 make 1.5 bits a byte: 1875 bytes in all.
    let data = b"abac".repeat(2500);
    let corpus = tempfile::tempdir()?;
    fs::write(corpus.path().join("letters"), &data)?;
    fs::write(corpus.path().join("empty"), b"")?;
    let options = tansy::Options::new().codec(tansy::Codec::Rans).checksum(false);
    let size = |message| tansy::Compressor::new(options).compress(message).len();

    let report = bench(corpus.path(), &["--suite", "rans,rans-4k", "--json"])?;
    let report: Value = serde_json::from_str(&report)?;
    for (table, expected) in [(0, size(&data)), (1, data.chunks(4096).map(size).sum())] {
        let [row] = &report["tables"][table]["rows"].as_array().unwrap()[..] else {
            panic!("expected one row in {report}");
        };
        assert_eq!(row["bytes"], expected);
        let excess = 100.0 * (expected as f64 / 1875.0 - 1.0);
        assert!((row["excess_percent"].as_f64().unwrap() - excess).abs() < 1e-9);
    }
    let text = bench(corpus.path(), &[])?;
    assert!(text.contains(&format!(" {} ", size(&data))), "{text}");
    Ok(())
}

#[test]
fn mistakes_are_named() -> Result<()> {
    let corpus = tempfile::tempdir()?;
    let error = |corpus: &Path, more| bench(corpus, more).unwrap_err().to_string();
    assert!(error(&corpus.path().join("absent"), &[]).starts_with("cannot read"));
    assert!(error(corpus.path(), &[]).ends_with("has no file to measure"));
    fs::write(corpus.path().join("letters"), b"abac")?;
    assert!(error(corpus.path(), &["--suite", "ranz"]).starts_with("unknown suite `ranz`"));
    assert_eq!(error(corpus.path(), &["--only", "digits"]), "no input matches --only digits");
    Ok(())
}

/// Copies its input, but decodes only so many times and then just claims to.
struct Tiring(u32);

impl Coder for Tiring {
    fn bound(&self, len: usize) -> usize {
        len
    }

    fn encode(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        out[..message.len()].copy_from_slice(message);
        Ok(message.len())
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        if let Some(left) = self.0.checked_sub(1) {
            out.copy_from_slice(packed);
            self.0 = left;
        }
        Ok(())
    }
}

#[test]
fn an_earlier_round_cannot_cover_for_a_later_one() {
    let input = Input { name: "zeros".into(), bytes: vec![0; 20] };
    let contender = Contender::new("tiring", Messages::new(Tiring(9), &input.bytes, 10));
    let cases = vec![Case::of_bytes(&input, vec![contender])];
    let effort = Effort::Rounds(NonZeroU32::new(2).unwrap());
    let error = Comparison { speed_unit: "MB/s", cases }.run(effort).unwrap_err();
    assert_eq!(format!("{error:#}"), "tiring on zeros: the round trip went wrong at symbol 10");
}

#[test]
fn the_overview_has_true_sizes_and_charts_every_row() -> Result<()> {
    let data = b"abac".repeat(2500);
    let (corpus, out) = (tempfile::tempdir()?, tempfile::tempdir()?);
    fs::write(corpus.path().join("letters"), &data)?;
    fs::write(corpus.path().join("constant"), [7; 100])?;
    let path = out.path().join("chart.svg");
    let args = ["--suite", "overview", "--json", "--chart", path.to_str().unwrap()];
    let report: Value = serde_json::from_str(&bench(corpus.path(), &args)?)?;
    let svg = fs::read_to_string(&path)?;

    let rows = report["tables"][0]["rows"].as_array().unwrap();
    for row in rows {
        let name = row["coder"].as_str().unwrap();
        let size = if name == "memcpy" {
            data.len()
        } else {
            let (codec, context) = name.split_once(' ').unwrap_or((name, "none"));
            let options = tansy::Options::new().codec(codec.parse()?).context(context.parse()?);
            tansy::Compressor::new(options.checksum(false)).compress(&data).len()
        };
        assert!((row["size_over_entropy"].as_f64().unwrap() - size as f64 / 1875.0).abs() < 1e-9);
        assert_eq!(svg.lines().filter(|&line| line == name).count(), 2, "{name}");
    }
    for codec in tansy::Codec::ALL {
        assert!(rows.iter().any(|row| row["coder"] == codec.name()), "{codec} is missing");
    }
    Ok(())
}

#[test]
fn a_chart_that_cannot_be_drawn_says_why() -> Result<()> {
    let corpus = tempfile::tempdir()?;
    fs::write(corpus.path().join("constant"), [7; 100])?;
    for (suite, file, expected) in [
        ("rans", "chart.svg", "needs --suite overview or sizes"),
        ("overview", "chart.png", "must end in .svg"),
        ("overview", "absent/chart.svg", "its folder does not exist"),
        ("overview", "chart.svg", "one repeated byte"),
    ] {
        let path = corpus.path().join(file);
        let result = bench(corpus.path(), &["--suite", suite, "--chart", path.to_str().unwrap()]);
        assert!(result.unwrap_err().to_string().ends_with(expected), "{expected}");
        assert!(!path.exists());
    }
    Ok(())
}

#[test]
fn the_sizes_are_charted_and_a_longer_block_is_a_row_of_its_own() -> Result<()> {
    let (corpus, out) = (tempfile::tempdir()?, tempfile::tempdir()?);
    fs::write(corpus.path().join("text"), b"abracadabra".repeat(300))?;
    let path = out.path().join("chart.svg");
    let report =
        bench(corpus.path(), &["--suite", "sizes", "--json", "--chart", path.to_str().unwrap()])?;
    let report: Value = serde_json::from_str(&report)?;
    let blocks: Vec<_> =
        report["tables"][0]["rows"].as_array().unwrap().iter().map(|row| &row["block"]).collect();
    assert_eq!(blocks, [256, 1024, 4096, 32_768, 131_072, 1_048_576]);
    assert_eq!(fs::read_to_string(path)?.matches("<circle").count(), 2 * blocks.len());
    Ok(())
}
