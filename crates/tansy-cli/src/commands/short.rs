//! `tansy [OPTIONS] [FILE]...` with no command, as `zstd` and `gzip` are called.

use super::{compress, decompress, test};
use crate::error::{Error, Result, Status};
use crate::input::Source;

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
    decompression: decompress::Args,
    #[command(flatten)]
    encoding: compress::Encoding,
}

impl Args {
    pub fn sources(&self) -> &[Source] {
        self.decompression.conversion.files.sources()
    }

    pub fn run(&self) -> Result<Status> {
        let decompress::Args { conversion, decoding, range } = &self.decompression;
        if range.is_given() && (self.test || !self.decompress) {
            return Err(Error::Usage("--offset and --length need -d, without -t".to_owned()));
        }
        if self.test {
            conversion.refuse_removal("-t")?;
            test::run(&conversion.files, decoding, conversion.quiet)
        } else if self.decompress {
            self.decompression.run()
        } else {
            self.encoding.run(conversion, &decoding.threads)
        }
    }
}
