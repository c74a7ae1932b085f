//! `tansy test`

use std::io;

use crate::decode::Range;
use crate::error::{Result, Status};
use crate::files::Files;
use crate::settings::{self, Decoding};
use crate::{output, text};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Show nothing but errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    decoding: Decoding,
}

impl Args {
    pub fn run(&self) -> Result<Status> {
        run(&self.files, &self.decoding, self.quiet)
    }
}

pub fn run(files: &Files, decoding: &Decoding, quiet: bool) -> Result<Status> {
    let backend = settings::backend()?;
    Ok(files.each(|source| {
        let mut input = source.open()?;
        input.refuse_terminal()?;
        if !quiet {
            input.show_progress();
        }
        let decompressor = decoding.decompressor(backend);
        let len = Range::default().decode(&mut input, decompressor, &mut io::sink(), "nowhere")?;
        if quiet {
            return Ok(());
        }
        output::print(format!("{}: OK, {}\n", input.name(), text::count(len, "byte")))
    }))
}
