//! Decodes an input into an output: all of it, or the range that `--offset` and `--length` name.

use std::io::{self, BufRead, Seek, SeekFrom, Write};

use tansy::{Decompressor, Reader, SeekReader};

use crate::error::{Blame, Cause, Error, Result};
use crate::input::Input;
use crate::size;

/// A range of the decoded bytes. The default is all of them.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Range {
    /// Start SIZE bytes into the decoded data
    #[arg(long, value_name = "SIZE", value_parser = size::parse, allow_negative_numbers = true)]
    offset: Option<u64>,
    /// Write only SIZE bytes [default: all the rest]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, allow_negative_numbers = true)]
    length: Option<u64>,
}

impl Range {
    pub fn is_given(self) -> bool {
        self.offset.is_some() || self.length.is_some()
    }

    /// Writes this range of `input`'s frames, handing each block on as soon as it is checked.
    /// Returns the number of bytes written.
    pub fn decode(
        self,
        input: &mut Input,
        decompressor: Decompressor,
        output: &mut impl Write,
        output_name: &str,
    ) -> Result<u64> {
        let name = input.name().to_owned();
        let names = Names { input: &name, output: output_name };
        let (offset, limit) = (self.offset.unwrap_or(0), self.length.unwrap_or(u64::MAX));
        // `reached` is how far the data is known to go.
        let (written, reached) = if offset > 0 && input.regular().is_some() {
            let mut reader = SeekReader::with_decompressor(input, decompressor).blame(&name)?;
            reader.seek(SeekFrom::Start(offset)).blame(&name)?;
            match copy(&mut reader, output, limit, names)? {
                0 => (0, reader.seek(SeekFrom::End(0)).blame(&name)?),
                written => (written, offset + written),
            }
        } else {
            let mut reader = Reader::with_decompressor(input, decompressor);
            let skipped = copy(&mut reader, &mut io::sink(), offset, names)?;
            let written = copy(&mut reader, output, limit, names)?;
            (written, skipped + written)
        };
        if reached < offset.saturating_add(self.length.unwrap_or(0)) {
            return Err(Error::file(&name, Cause::PastEnd(reached)));
        }
        Ok(written)
    }
}

/// Whom to blame for a failed read, and for a failed write.
#[derive(Clone, Copy)]
struct Names<'a> {
    input: &'a str,
    output: &'a str,
}

/// Copies up to `limit` bytes, and asks for none beyond them.
fn copy(from: &mut impl BufRead, to: &mut impl Write, limit: u64, names: Names) -> Result<u64> {
    let mut from = io::Read::take(from, limit);
    while let block @ [_, ..] = from.fill_buf().blame(names.input)? {
        let len = block.len();
        to.write_all(block).blame(names.output)?;
        from.consume(len);
    }
    Ok(limit - from.limit())
}
