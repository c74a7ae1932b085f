//! The subcommands, one to a file.

mod analyze;
mod completions;
mod compress;
mod decompress;
mod info;
pub mod short;
mod tables;
mod test;

use crate::error::{Result, Status};

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Compress each FILE to FILE.ans
    Compress(compress::Args),
    /// Restore each FILE.ans to FILE
    Decompress(decompress::Args),
    /// Decode and check compressed files, writing no output
    Test(test::Args),
    /// Show the sizes and blocks of compressed files
    Info(info::Args),
    /// Compare the codecs on each FILE: size, speed and the entropy
    Analyze(analyze::Args),
    /// Show the tANS tables for some frequencies, and what they cost
    Tables(tables::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    /// `grammar` builds the description of the whole command line.
    pub fn run(&self, grammar: fn() -> clap::Command) -> Result<Status> {
        match self {
            Self::Compress(args) => args.run(),
            Self::Decompress(args) => args.run(),
            Self::Test(args) => args.run(),
            Self::Info(args) => args.run(),
            Self::Analyze(args) => args.run(),
            Self::Tables(args) => args.run(),
            Self::Completions(args) => args.run(grammar()),
        }
    }
}
