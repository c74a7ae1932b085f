//! One table for many messages.

use core::fmt;

use tansy_bits::Backend;
use tansy_model::Frequencies;

use super::{
    MAX_LANES,
    kernel::{DecodeTable, EncodeTable, check_precision},
    lanes,
};
use crate::Error;

/// A table that is built once and codes any number of messages, with no header.
///
/// It takes about 32 KiB and never allocates.
///
/// ```
/// use tansy_rans::block::Table;
/// use tansy_rans::model::{Frequencies, Histogram};
///
/// let sample = Histogram::of(b"temperature 21.5, 22.0, 19.5, 20.0");
/// let table = Table::new(&Frequencies::normalize(&sample, 12)?)?;
///
/// let mut packed = [0; 16];
/// let len = table.encode(b"temperature 20.5", &mut packed)?;
/// let mut message = [0; 16];
/// table.decode(&packed[..len], &mut message)?;
/// assert_eq!(&message, b"temperature 20.5");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Table {
    backend: Backend,
    encode: EncodeTable,
    decode: DecodeTable,
}

impl Table {
    /// Builds the table for the fastest back end that this CPU runs.
    ///
    /// # Errors
    /// [`Error::Precision`] if the frequencies are finer than [`MAX_PRECISION`](super::MAX_PRECISION).
    pub fn new(frequencies: &Frequencies) -> Result<Self, Error> {
        Self::with_backend(frequencies, Backend::detect())
    }

    /// Builds the table for `backend`.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_backend(frequencies: &Frequencies, backend: Backend) -> Result<Self, Error> {
        check_precision(frequencies)?;
        let mut table =
            Self { backend, encode: EncodeTable::new(backend), decode: DecodeTable::new(backend) };
        table.encode.fill(frequencies);
        table.decode.fill(frequencies);
        Ok(table)
    }

    /// Encodes `data` at the start of `out` and returns the number of bytes that it takes. The
    /// rest of `out` may be overwritten.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] for a byte whose frequency is 0, and [`Error::OutputTooSmall`],
    /// which [`max_encoded_len`](super::max_encoded_len) rules out.
    pub fn encode(&self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        if let Some(symbol) = self.encode.sole_symbol() {
            return super::kernel::check_run(symbol, data, 0..data.len()).map(|()| 0);
        }
        lanes::encode(self.backend, data.len(), MAX_LANES, out, |rows, states, words| {
            self.encode.encode(data, rows, states, words)
        })
    }

    /// Decodes all of `input` into `out`, which must have the message's length.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`]. These come from the stream's own redundancy and
    /// are no checksum: some damage decodes to other bytes.
    pub fn decode(&self, input: &[u8], out: &mut [u8]) -> Result<(), Error> {
        let mut len = out.len();
        if let Some(symbol) = self.encode.sole_symbol() {
            out.fill(symbol);
            len = 0;
        }
        lanes::decode(self.backend, len, MAX_LANES, input, |rows, states, words| {
            self.decode.decode(&mut out[rows], states, words)
        })
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").finish_non_exhaustive()
    }
}
