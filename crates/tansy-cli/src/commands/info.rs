//! `tansy info`

use indicatif::HumanCount;
use serde_json::{Value, json};
use tansy::Summary;

use crate::error::{Blame, Result, Status};
use crate::files::Files;
use crate::input::Source;
use crate::{output, text, transforms};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Print one JSON array, with an object for each file that could be read
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(&self) -> Result<Status> {
        if !self.json {
            return Ok(self.files.each(|source| output::print(as_text(source, &inspect(source)?))));
        }
        Ok(self.files.each_as_json(|source| Ok(as_json(source, &inspect(source)?))))
    }
}

fn inspect(source: &Source) -> Result<Summary> {
    let mut input = source.open()?;
    input.refuse_terminal()?;
    input.show_progress();
    tansy::inspect(input).blame(&source.name())
}

fn as_text(source: &Source, summary: &Summary) -> String {
    let checksum = match summary.checked_frames() {
        0 => "no checksum".to_owned(),
        checked if checked == summary.frames() => "CRC-32".to_owned(),
        checked => format!("CRC-32 on {}", HumanCount(checked)),
    };
    let frames = text::count(summary.frames(), "frame");
    let mut table = format!("{}: {frames}, {checksum}\n", source.name());
    table += &row("kind", ["blocks", "original", "compressed", "share"].map(String::from));
    let mut blocks = 0;
    for (kind, totals) in summary.blocks() {
        blocks += totals.count();
        let cells = figures(totals.count(), totals.original_len(), totals.compressed_len());
        table += &row(&kind.to_string(), cells);
    }
    table += &row("file", figures(blocks, summary.original_len(), summary.compressed_len()));
    for (index, (name, totals)) in summary.transforms().enumerate() {
        if index == 0 {
            table += "  blocks that use\n";
        }
        table +=
            &row(name, figures(totals.count(), totals.original_len(), totals.compressed_len()));
    }
    table
}

fn figures(blocks: u64, original: u64, compressed: u64) -> [String; 4] {
    let grouped = |n| HumanCount(n).to_string();
    let share = text::percent(compressed, original).unwrap_or_else(|| "-".to_owned());
    [grouped(blocks), grouped(original), grouped(compressed), share]
}

fn row(kind: &str, [blocks, original, compressed, share]: [String; 4]) -> String {
    format!("  {kind:<15} {blocks:>9} {original:>17} {compressed:>17} {share:>9}\n")
}

fn as_json(source: &Source, summary: &Summary) -> Value {
    let blocks = summary
        .blocks()
        .map(|(kind, totals)| transforms::totals_as_json("kind", &kind.to_string(), totals));
    json!({
        "file": source.argument(),
        "frames": summary.frames(),
        "checked_frames": summary.checked_frames(),
        "original_bytes": summary.original_len(),
        "compressed_bytes": summary.compressed_len(),
        "blocks": blocks.collect::<Vec<_>>(),
        "transforms": transforms::as_json(summary),
    })
}
