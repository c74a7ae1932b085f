//! `tansy decompress`

use crate::conversion::{Conversion, Direction};
use crate::error::{Result, Status};
use crate::settings::{self, Decoding};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    conversion: Conversion,
    #[command(flatten)]
    decoding: Decoding,
}

impl Args {
    pub fn run(&self) -> Result<Status> {
        run(&self.conversion, &self.decoding)
    }
}

pub fn run(conversion: &Conversion, decoding: &Decoding) -> Result<Status> {
    let backend = settings::backend()?;
    conversion.run(Direction::Decompress, |input, output| {
        let name = output.name().to_owned();
        input.decode_into(decoding.decompressor(backend), output, &name)?;
        Ok(String::new())
    })
}
