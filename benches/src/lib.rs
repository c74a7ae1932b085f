//! Measures Tansy, alone or beside other libraries. `docs/benchmarks.md` gives the method.
//!
//! A suite turns a [`Setup`] into [tables](table::Table). Most do so through a
//! [`Comparison`](comparison::Comparison), which [races](race) [coders](coder::Coder) on each input.

mod args;
pub mod arrays;
mod binary;
mod chart;
pub mod coder;
pub mod comparison;
pub mod inputs;
mod memory;
#[cfg(feature = "peers")]
pub mod peers;
pub mod published;
pub mod race;
mod setup;
mod shared_model;
pub mod sources;
mod suites;
pub mod table;

use std::io::Write;

use anyhow::{Context, Result, ensure};
use serde_json::json;

pub use args::Args;
pub use setup::Setup;

/// Runs the suites that `args` names and prints their tables to `out`.
pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    if args.list {
        for suite in suites::ALL {
            writeln!(out, "{:<17}{}", suite.name, suite.about)?;
        }
        return Ok(());
    }
    let suites = suites::select(&args.suite)?;
    if let Some(path) = &args.chart {
        let is_charted = suites.iter().any(|suite| suites::CHARTED.contains(&suite.name));
        ensure!(is_charted, "--chart needs --suite {}", suites::CHARTED.join(" or "));
        chart::check_path(path)?;
    }
    let setup = Setup::new(args)?;
    ensure!(
        !setup.inputs.is_empty()
            || suites.iter().all(|suite| suites::OF_ARRAYS.contains(&suite.name)),
        "no input matches --only {}",
        args.only.join(",")
    );

    let mut tables = Vec::new();
    for suite in suites {
        for table in (suite.run)(&setup).with_context(|| format!("suite {}", suite.name))? {
            let mut json = table.to_json();
            json["suite"] = suite.name.into();
            tables.push(json);
            if !args.json {
                writeln!(out, "{}: {}\nCPU: {}\n{table}", suite.name, suite.about, setup.cpu)?;
            }
        }
    }
    if args.json {
        writeln!(out, "{:#}", json!({ "cpu": setup.cpu, "tables": tables }))?;
    }
    let charted =
        suites::CHARTED.iter().find_map(|name| tables.iter().find(|table| table["suite"] == *name));
    if let Some((path, table)) = args.chart.as_ref().zip(charted) {
        chart::write(path, table, &setup.cpu)?;
    }
    Ok(())
}
