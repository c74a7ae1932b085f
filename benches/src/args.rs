//! The command line. `xtask` includes this file too, so it uses nothing but `clap`.

use std::{num::NonZeroU32, path::PathBuf};

/// What to measure, and how to print it.
#[derive(Debug, clap::Parser)]
#[command(after_help = "TANSY_BACKEND=scalar|avx2|avx512|neon forces Tansy's kernels.")]
pub struct Args {
    /// Measure the files in DIR [default: $TANSY_CORPUS, or else seeded sources]
    #[arg(long, value_name = "DIR")]
    pub corpus: Option<PathBuf>,
    /// Give the suites `arrays` and `sparse` the .npy files in DIR [default: seeded arrays]
    #[arg(long, value_name = "DIR")]
    pub arrays: Option<PathBuf>,
    /// Measure other libraries too (needs a C compiler and CMake)
    #[arg(long)]
    pub peers: bool,
    /// The suites to run, separated by commas, or `all`
    #[arg(long, value_name = "NAME", value_delimiter = ',', default_value = "rans")]
    pub suite: Vec<String>,
    /// List the suites and stop
    #[arg(long, conflicts_with = "json")]
    pub list: bool,
    /// Measure only inputs whose name contains one of these, separated by commas
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Run exactly N rounds [default: as many as fit in 12 seconds for each table]
    #[arg(long, value_name = "N")]
    pub rounds: Option<NonZeroU32>,
    /// Spend 1 second on each table, for a rough figure
    #[arg(long, conflicts_with = "rounds")]
    pub quick: bool,
    /// Print one JSON document instead of text
    #[arg(long)]
    pub json: bool,
    /// Draw the `overview` or the `sizes` suite, as SVG
    #[arg(long, value_name = "FILE.svg", conflicts_with = "list")]
    pub chart: Option<PathBuf>,
}
