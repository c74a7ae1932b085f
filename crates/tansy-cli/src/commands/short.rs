//! `tansy [OPTIONS] [FILE]...` with no command, as `zstd` and `gzip` are called.

use super::{compress, decompress, test};
use crate::conversion::Conversion;
use crate::error::{Result, Status};
use crate::input::Source;
use crate::settings::Decoding;

/// Options for the other direction are ignored, since `tar -I 'tansy --codec tans'` only adds `-d`.
#[derive(Debug, clap::Args)]
#[group(skip)]
pub struct Args {
    /// Decompress
    #[arg(short, long)]
    decompress: bool,
    /// Decode and check, writing no output
    #[arg(short, long, conflicts_with = "output")]
    test: bool,
    #[command(flatten)]
    conversion: Conversion,
    #[command(flatten)]
    decoding: Decoding,
    #[command(flatten)]
    encoding: compress::Encoding,
}

impl Args {
    pub fn sources(&self) -> &[Source] {
        self.conversion.files.sources()
    }

    pub fn run(&self) -> Result<Status> {
        if self.test {
            self.conversion.refuse_removal("-t")?;
            test::run(&self.conversion.files, &self.decoding, self.conversion.quiet)
        } else if self.decompress {
            decompress::run(&self.conversion, &self.decoding)
        } else {
            self.encoding.run(&self.conversion, &self.decoding.threads)
        }
    }
}
