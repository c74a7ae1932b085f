//! `tansy decompress`

use crate::conversion::{Conversion, Direction};
use crate::decode::Range;
use crate::error::{Result, Status};
use crate::settings::{self, Decoding};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub conversion: Conversion,
    #[command(flatten)]
    pub decoding: Decoding,
    #[command(flatten)]
    pub range: Range,
}

impl Args {
    pub fn run(&self) -> Result<Status> {
        let Self { conversion, decoding, range } = self;
        if range.is_given() {
            conversion.refuse_removal("--offset or --length")?;
        }
        let backend = settings::backend()?;
        conversion.run(Direction::Decompress, |input, output| {
            let name = output.name().to_owned();
            range.decode(input, decoding.decompressor(backend), output, &name)?;
            Ok(String::new())
        })
    }
}
