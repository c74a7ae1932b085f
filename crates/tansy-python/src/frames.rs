//! Whole frames, from one buffer to another.

use std::cell::Cell;
use std::io::{Read, Write};

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tansy::{Compressor, Decompressor, Reader, Writer};

use crate::call::{check_signals, detached, error, io_error};
use crate::pages;

/// A longer buffer is streamed in steps of this size, with a look for Ctrl-C after each. The slowest
/// codec takes about half a second for one.
pub(crate) const STEP_LEN: usize = 40 << 20;

thread_local! {
    // Fresh working memory takes longer to map than a small array takes to code.
    static COMPRESSOR: Cell<Option<Box<Compressor>>> = const { Cell::new(None) };
    static DECOMPRESSOR: Cell<Option<Box<Decompressor>>> = const { Cell::new(None) };
}

/// Checked settings for compression.
#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct Options {
    pub(crate) options: tansy::Options,
    is_threaded: bool,
}

#[pymethods]
impl Options {
    /// With a `shape`, the context is that of an array's type.
    #[new]
    fn new(
        codec: &str,
        context: &str,
        shape: Option<Vec<usize>>,
        checksum: bool,
        threads: usize,
    ) -> PyResult<Self> {
        let wrong = |cause: &dyn std::error::Error| PyValueError::new_err(cause.to_string());
        let context = match (context.parse().map_err(|cause| wrong(&cause))?, shape) {
            (tansy::Context::Numbers(numbers), Some(shape)) => {
                tansy::Context::Numbers(numbers.shape(&shape))
            }
            (context, _) => context,
        };
        let options = tansy::Options::new().codec(codec.parse().map_err(|cause| wrong(&cause))?);
        Ok(Self {
            options: options.context(context).checksum(checksum).threads(threads),
            is_threaded: threads != 1,
        })
    }
}

#[pyfunction]
pub(crate) fn compress_bound(len: usize) -> usize {
    tansy::compress_bound(len)
}

/// Returns the frame's length.
#[pyfunction]
pub(crate) fn compress_into(
    py: Python<'_>,
    data: PyReadonlyArray1<'_, u8>,
    mut out: PyReadwriteArray1<'_, u8>,
    options: &Options,
) -> PyResult<usize> {
    let (data, mut out) = (data.as_slice()?, out.as_slice_mut()?);
    detached(py, || {
        pages::prefer_large(out);
        if data.len() > STEP_LEN {
            let room = out.len();
            let mut writer = Writer::new(&mut out, options.options);
            for step in data.chunks(STEP_LEN) {
                writer.write_all(step)?;
                check_signals()?;
            }
            return Ok(room - writer.finish()?.len());
        }
        let mut compressor = COMPRESSOR.take().unwrap_or_default();
        compressor.set_options(options.options);
        let len = compressor.compress_into(data, out).map_err(error);
        COMPRESSOR.set(Some(compressor).filter(|_| !options.is_threaded));
        len
    })
}

#[pyfunction]
pub(crate) fn decompressed_len(py: Python<'_>, data: PyReadonlyArray1<'_, u8>) -> PyResult<u64> {
    let data = data.as_slice()?;
    detached(py, || tansy::decompressed_len(data).map_err(error))
}

/// Fills `out`, whose length is the [`decompressed_len`].
#[pyfunction]
pub(crate) fn decompress_into(
    py: Python<'_>,
    data: PyReadonlyArray1<'_, u8>,
    mut out: PyReadwriteArray1<'_, u8>,
    threads: usize,
) -> PyResult<()> {
    let (data, out) = (data.as_slice()?, out.as_slice_mut()?);
    detached(py, || {
        pages::prefer_large(out);
        if out.len() > STEP_LEN {
            let mut reader = Reader::with_decompressor(data, Decompressor::new().threads(threads));
            for step in out.chunks_mut(STEP_LEN) {
                reader.read_exact(step).map_err(io_error)?;
                check_signals()?;
            }
            // Empty blocks may follow, and are checked too.
            return reader.read(&mut [0]).map(drop).map_err(io_error);
        }
        let mut decompressor = DECOMPRESSOR.take().unwrap_or_default().threads(threads);
        let outcome = decompressor.decompress_into(data, out).map(drop).map_err(error);
        DECOMPRESSOR.set(Some(Box::new(decompressor.threads(1))));
        outcome
    })
}
