//! The coder for latents.

use std::sync::Mutex;

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use tansy::rans::latents;

use crate::call::{check_signals, detached, error, lock};

/// The symbols that are decoded between two looks for Ctrl-C.
const STEP_LEN: usize = 1 << 25;

/// The types that indexes usually have, and that are not converted.
#[derive(FromPyObject)]
enum Indexes<'py> {
    I32(PyReadonlyArray1<'py, i32>),
    I64(PyReadonlyArray1<'py, i64>),
    U8(PyReadonlyArray1<'py, u8>),
}

macro_rules! with_slice {
    ($indexes:ident => $body:expr) => {
        match &$indexes {
            Indexes::I32(array) => with_slice!(array, $indexes => $body),
            Indexes::I64(array) => with_slice!(array, $indexes => $body),
            Indexes::U8(array) => with_slice!(array, $indexes => $body),
        }
    };
    ($array:ident, $indexes:ident => $body:expr) => {{
        let $indexes = $array.as_slice()?;
        $body
    }};
}

#[pyclass(frozen, eq, module = "tansy_ans._native")]
#[derive(Debug, PartialEq)]
pub(crate) struct Tables(latents::Tables);

fn made(
    py: Python<'_>,
    make: impl FnOnce() -> Result<latents::Tables, latents::Error> + Send,
) -> PyResult<Tables> {
    detached(py, || make().map(Tables).map_err(error))
}

fn slices<'a, T: numpy::Element>(rows: &'a [PyReadonlyArray1<'_, T>]) -> PyResult<Vec<&'a [T]>> {
    rows.iter().map(|row| Ok(row.as_slice()?)).collect()
}

#[pymethods]
impl Tables {
    #[staticmethod]
    fn gaussian(py: Python<'_>, scales: Vec<f64>) -> PyResult<Self> {
        made(py, || latents::Tables::gaussian(&scales))
    }

    #[staticmethod]
    fn laplace(py: Python<'_>, scales: Vec<f64>) -> PyResult<Self> {
        made(py, || latents::Tables::laplace(&scales))
    }

    #[staticmethod]
    fn logistic(py: Python<'_>, scales: Vec<f64>) -> PyResult<Self> {
        made(py, || latents::Tables::logistic(&scales))
    }

    #[staticmethod]
    fn from_pmfs(
        py: Python<'_>,
        pmfs: Vec<PyReadonlyArray1<'_, f64>>,
        offsets: Vec<i32>,
    ) -> PyResult<Self> {
        let pmfs = slices(&pmfs)?;
        made(py, || latents::Tables::from_pmfs(&pmfs, &offsets))
    }

    #[staticmethod]
    fn from_cdfs(
        py: Python<'_>,
        cdfs: Vec<PyReadonlyArray1<'_, i32>>,
        offsets: Vec<i32>,
    ) -> PyResult<Self> {
        let cdfs = slices(&cdfs)?;
        made(py, || latents::Tables::from_cdfs(&cdfs, &offsets))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, data: &[u8]) -> PyResult<Self> {
        made(py, || latents::Tables::from_bytes(data))
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || Ok(self.0.to_bytes()))
    }

    fn count(&self) -> usize {
        self.0.count()
    }

    fn encode(
        &self,
        py: Python<'_>,
        symbols: PyReadonlyArray1<'_, i32>,
        indexes: Indexes<'_>,
    ) -> PyResult<Vec<u8>> {
        let symbols = symbols.as_slice()?;
        with_slice!(indexes => detached(py, || self.0.encode(symbols, indexes).map_err(error)))
    }

    fn decoder(&self, data: PyBackedBytes) -> PyResult<LatentDecoder> {
        let data = Stream(std::sync::Arc::new(data));
        Ok(LatentDecoder(Mutex::new(self.0.decoder(data).map_err(error)?)))
    }
}

/// Python's bytes, which can be shared without the GIL.
#[derive(Clone, Debug)]
struct Stream(std::sync::Arc<PyBackedBytes>);

impl AsRef<[u8]> for Stream {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct LatentDecoder(Mutex<latents::Decoder<Stream>>);

impl LatentDecoder {
    /// It moves on only if every step succeeds.
    fn decode_in_steps<I: Copy + TryInto<u16>>(
        &self,
        indexes: &[I],
        out: &mut [i32],
    ) -> PyResult<()> {
        let mut decoder = lock(&self.0);
        if out.len() <= STEP_LEN {
            return decoder.decode(indexes, out).map_err(error);
        }
        let mut ahead = decoder.clone();
        for (step, (indexes, out)) in
            indexes.chunks(STEP_LEN).zip(out.chunks_mut(STEP_LEN)).enumerate()
        {
            let failed =
                |cause| error(format_args!("counting from symbol {}: {cause}", step * STEP_LEN));
            ahead.decode(indexes, out).map_err(failed)?;
            check_signals()?;
        }
        *decoder = ahead;
        Ok(())
    }
}

#[pymethods]
impl LatentDecoder {
    fn decode(
        &self,
        py: Python<'_>,
        indexes: Indexes<'_>,
        mut out: PyReadwriteArray1<'_, i32>,
    ) -> PyResult<()> {
        let out = out.as_slice_mut()?;
        with_slice!(indexes => detached(py, || self.decode_in_steps(indexes, out)))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<()> {
        detached(py, || lock(&self.0).finish().map_err(error))
    }
}
