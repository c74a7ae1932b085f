//! The block coder: bytes under fixed tables, on interleaved states.
//!
//! A step of tANS is a table lookup and a shift, with no multiplication or division. Each step
//! waits for the lookup of the one before, so a long message takes turns among up to 64 states, its
//! *lanes*, which share one bit stream. The encoder starts at the last byte and writes backwards;
//! the functions here do that for the caller. A lane's first step needs no bits, since there is no
//! earlier state to get back to.
//!
//! The coded bytes hold neither the table nor the message's length. The caller keeps both.

cfg_if! {
    if #[x86] {
        mod avx2;
        mod avx512;
    } else if #[neon] {
        mod neon;
    }
}
mod kernel;
mod short;
mod tables;

use core::fmt;

use tansy_bits::{Backend, BackwardBitWriter, BitReader, cfg_if};
use tansy_model::{Frequencies, Segment};

use crate::Error;
use short::Short;
#[doc(hidden)]
pub use short::decode_short;
pub use tables::MAX_PRECISION;
use tables::{DecodeTable, EncodeTable};

/// An output buffer of this size holds any `len` bytes under any tables.
pub const fn max_encoded_len(len: usize) -> usize {
    // A byte takes at most 12 bits, and a long segment one more.
    len.saturating_add(len.div_ceil(2)).saturating_add((len / kernel::LONG).div_ceil(8))
}

/// A table that is built once and codes any number of messages, with no header.
///
/// It takes about 26 KiB and never allocates.
///
/// ```
/// use tansy_tans::block::Table;
/// use tansy_tans::model::{Frequencies, Histogram};
///
/// let sample = Histogram::of(b"temperature 21.5, 22.0, 19.5, 20.0");
/// let table = Table::new(&Frequencies::normalize(&sample, 8)?)?;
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
    /// [`Error::Precision`] if the frequencies are finer than [`MAX_PRECISION`].
    pub fn new(frequencies: &Frequencies) -> Result<Self, Error> {
        Self::with_backend(frequencies, Backend::detect())
    }

    /// Builds the table for `backend`.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_backend(frequencies: &Frequencies, backend: Backend) -> Result<Self, Error> {
        let mut table = Self { backend, encode: EncodeTable::new(), decode: DecodeTable::new() };
        table.encode.fill(backend, frequencies)?;
        table.decode.fill(backend, frequencies)?;
        Ok(table)
    }

    /// Encodes `data` at the start of `out` and returns the number of bytes that it takes. The
    /// rest of `out` may be overwritten.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] for a byte whose frequency is 0, and [`Error::OutputTooSmall`],
    /// which [`max_encoded_len`] rules out.
    pub fn encode(&self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        write_stream(data.len(), out, |writer| {
            kernel::encode(self.backend, &self.encode, data, 0..data.len(), writer)
        })
    }

    /// Decodes all of `input` into `out`, which must have the message's length.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`] if the input is not as long as the symbols take.
    /// That is no checksum: most damage decodes to other bytes.
    pub fn decode(&self, input: &[u8], out: &mut [u8]) -> Result<(), Error> {
        let mut reader = BitReader::new(input);
        kernel::decode(self.backend, &self.decode, &mut reader, out);
        check_end(reader)
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("backend", &self.backend).finish_non_exhaustive()
    }
}

/// Encodes `data`, each of its `segments` with one of `tables`, at the start of `out`. Returns the
/// number of bytes that it takes; the rest of `out` may be overwritten.
///
/// With one segment it writes what [`Table::encode`] does.
///
/// # Errors
/// [`Error::Segments`] unless the segments end in order, the last at the end of the data.
/// Otherwise as for [`Table`].
pub fn encode_segments(
    backend: Backend,
    tables: &[Frequencies],
    segments: &[Segment],
    data: &[u8],
    out: &mut [u8],
) -> Result<usize, Error> {
    let Some(short) = Short::new(tables, segments, data.len()) else {
        return encode_any(backend, tables, segments, data, out);
    };
    write_stream(data.len(), out, |writer| {
        let written = backend.run(
            #[inline(always)]
            || short.encode(data, writer),
        );
        written.ok_or_else(|| short.find_unknown(data))
    })
}

// Apart from its caller, so that short messages do not pay for a large stack frame.
#[inline(never)]
fn encode_any(
    backend: Backend,
    tables: &[Frequencies],
    segments: &[Segment],
    data: &[u8],
    out: &mut [u8],
) -> Result<usize, Error> {
    let parts = Segment::resolve(segments, tables, data.len()).ok_or(Error::Segments)?;
    let mut table = EncodeTable::new();
    write_stream(data.len(), out, |writer| {
        for (range, frequencies) in parts.rev() {
            table.fill(backend, frequencies)?;
            kernel::encode(backend, &table, data, range, writer)?;
        }
        Ok(())
    })
}

/// Decodes all of `input` into `out`, given what [`encode_segments`] was given.
///
/// # Errors
/// As for [`encode_segments`] and [`Table::decode`].
pub fn decode_segments(
    backend: Backend,
    tables: &[Frequencies],
    segments: &[Segment],
    input: &[u8],
    out: &mut [u8],
) -> Result<(), Error> {
    let Some(short) = Short::new(tables, segments, out.len()) else {
        return decode_any(backend, tables, segments, input, out);
    };
    backend.run(
        #[inline(always)]
        || {
            let mut reader = BitReader::new(input);
            short.decode(&mut reader, out).ok_or(Error::Damaged)?;
            check_end(reader)
        },
    )
}

#[inline(never)]
fn decode_any(
    backend: Backend,
    tables: &[Frequencies],
    segments: &[Segment],
    input: &[u8],
    out: &mut [u8],
) -> Result<(), Error> {
    let (mut table, mut reader) = (DecodeTable::new(), BitReader::new(input));
    for (range, frequencies) in
        Segment::resolve(segments, tables, out.len()).ok_or(Error::Segments)?
    {
        table.fill(backend, frequencies)?;
        kernel::decode(backend, &table, &mut reader, &mut out[range]);
    }
    check_end(reader)
}

fn write_stream(
    len: usize,
    out: &mut [u8],
    write: impl FnOnce(&mut BackwardBitWriter) -> Result<(), Error>,
) -> Result<usize, Error> {
    let room = out.len().min(max_encoded_len(len).saturating_add(8));
    let mut writer = BackwardBitWriter::new(&mut out[..room]);
    write(&mut writer)?;
    writer.finish().map_err(|_| Error::OutputTooSmall)
}

#[inline]
fn check_end(reader: BitReader) -> Result<(), Error> {
    let unread = reader.finish().map_err(|_| Error::Truncated)?;
    if unread.is_empty() { Ok(()) } else { Err(Error::Damaged) }
}
