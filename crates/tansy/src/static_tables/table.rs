//! Making, writing and reading one table, each compiled for the back end's instructions. On a short
//! block these take as long as the coding.

use tansy_model::{Error, Frequencies, Histogram};

use crate::Backend;

pub(crate) fn fit(backend: Backend, histogram: &Histogram, precision: u32) -> Option<Frequencies> {
    backend.run(
        #[inline(always)]
        || Frequencies::fit(histogram, precision).ok(),
    )
}

/// Writes `table` at the start of `out` and returns its length, if it fits.
pub(crate) fn write(backend: Backend, table: &Frequencies, out: &mut [u8]) -> Option<usize> {
    backend.run(
        #[inline(always)]
        || table.write_header(out).ok(),
    )
}

/// Takes a table off the front of `input`.
pub(crate) fn read(backend: Backend, input: &mut &[u8]) -> Result<Frequencies, Error> {
    backend.run(
        #[inline(always)]
        || {
            let table;
            (table, *input) = Frequencies::read_header(input)?;
            Ok(table)
        },
    )
}
