//! CompressAI's stream, from the lists that its models pass or from arrays.
//!
//! An autoregressive model passes all its tables, as nested lists, for each few symbols. Converting
//! them would take far longer than the coding, and a cache could go stale. So a short call keeps the
//! GIL and reads the few entries that it needs from the lists themselves.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::sync::MutexExt;
use pyo3::types::PyList;
use tansy::rans::compressai::{Cdfs, Decoder, Encoder, Slices};

use crate::call::{detached, error, lock, reserved};
use crate::integers::Integers;

/// From this many symbols on, a call converts its tables and releases the GIL.
const LONG_CALL: usize = 1 << 12;
/// Reading one symbol's entries in place takes about as long as converting this many.
const ENTRIES_PER_SYMBOL: usize = 4;

/// The rows of `cdfs`. The Python half passes a list of them, unless they are one array.
enum Rows<'py> {
    Each(Vec<Integers<'py>>),
    Matrix(PyReadonlyArray2<'py, i32>),
}

/// A call's `cdfs`, `cdf_sizes` and `offsets`, with a size and an offset for each row.
struct Tables<'py> {
    rows: Rows<'py>,
    sizes: Vec<i32>,
    offsets: Vec<i32>,
}

impl<'py> FromPyObject<'_, 'py> for Tables<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (cdfs, sizes, offsets): (Bound<PyAny>, Integers, Integers) = object.extract()?;
        let count = cdfs.len()?;
        let rows = if cdfs.is_instance_of::<PyList>() {
            Rows::Each(cdfs.extract()?)
        } else {
            Rows::Matrix(cdfs.extract()?)
        };
        let sizes = sizes.all("cdf_sizes")?.into_owned();
        let offsets = offsets.all("offsets")?.into_owned();
        // This compares the three lengths, and reads no row.
        Slices::new(&vec![[]; count], &sizes, &offsets).map_err(error)?;
        Ok(Self { rows, sizes, offsets })
    }
}

impl<'py> Tables<'py> {
    /// The tables as they lie, if converting them for this many symbols would not pay.
    fn in_place(&self, symbols: usize) -> Option<InPlace<'_, 'py>> {
        let Self { rows: Rows::Each(rows), sizes, offsets } = self else { return None };
        let entries: i64 = sizes.iter().copied().map(i64::from).sum();
        let pays = symbols < LONG_CALL && ((symbols * ENTRIES_PER_SYMBOL) as i64) < entries;
        pays.then_some(InPlace { rows, sizes, offsets })
    }

    /// Runs `work` without the GIL. Lists are converted up to their sizes, and arrays are borrowed.
    fn detached<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Slices<&[i32]>) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        let converted: Vec<Cow<[i32]>>;
        let rows: Vec<&[i32]> = match &self.rows {
            Rows::Each(rows) => {
                converted = (rows.iter().zip(&self.sizes).enumerate())
                    .map(|(table, (row, &size))| {
                        row.first(
                            size.max(0) as usize,
                            format_args!("the entries of table {table}"),
                        )
                    })
                    .collect::<PyResult<_>>()?;
                converted.iter().map(AsRef::as_ref).collect()
            }
            Rows::Matrix(matrix) => {
                let (entries, width) = (matrix.as_slice()?, matrix.shape()[1]);
                (0..matrix.shape()[0]).map(|row| &entries[row * width..][..width]).collect()
            }
        };
        let cdfs = Slices::new(&rows, &self.sizes, &self.offsets).map_err(error)?;
        detached(py, || work(&cdfs))
    }
}

struct InPlace<'a, 'py> {
    rows: &'a [Integers<'py>],
    sizes: &'a [i32],
    offsets: &'a [i32],
}

impl Cdfs for InPlace<'_, '_> {
    fn count(&self) -> usize {
        self.rows.len()
    }

    fn size(&self, table: usize) -> Option<i32> {
        let size = *self.sizes.get(table)?;
        (usize::try_from(size).ok()? <= self.rows.get(table)?.len()).then_some(size)
    }

    fn offset(&self, table: usize) -> Option<i32> {
        self.offsets.get(table).copied()
    }

    fn entry(&self, table: usize, position: usize) -> Option<i32> {
        self.rows.get(table)?.get(position)
    }
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug, Default)]
pub(crate) struct CompressaiEncoder(Mutex<Encoder>);

#[pymethods]
impl CompressaiEncoder {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn encode(
        &self,
        py: Python<'_>,
        symbols: Integers<'_>,
        indexes: Integers<'_>,
        tables: Tables<'_>,
    ) -> PyResult<()> {
        let (symbols, indexes) = (symbols.all("symbols")?, indexes.all("indexes")?);
        if let Some(cdfs) = tables.in_place(symbols.len()) {
            let mut encoder = self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
            return encoder.encode(&cdfs, &symbols, &indexes).map_err(error);
        }
        tables.detached(py, |cdfs| lock(&self.0).encode(cdfs, &symbols, &indexes).map_err(error))
    }

    fn flush(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || Ok(lock(&self.0).flush()))
    }
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct CompressaiDecoder(Mutex<Decoder<PyBackedBytes>>);

#[pymethods]
impl CompressaiDecoder {
    #[new]
    fn new(data: PyBackedBytes) -> PyResult<Self> {
        Ok(Self(Mutex::new(Decoder::new(data).map_err(error)?)))
    }

    fn decode(
        &self,
        py: Python<'_>,
        indexes: Integers<'_>,
        tables: Tables<'_>,
    ) -> PyResult<Vec<i32>> {
        let indexes = indexes.all("indexes")?;
        let mut symbols = reserved(indexes.len())?;
        symbols.resize(indexes.len(), 0);
        if let Some(cdfs) = tables.in_place(indexes.len()) {
            let mut decoder = self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
            decoder.decode(&cdfs, &indexes, &mut symbols).map_err(error)?;
        } else {
            tables.detached(py, |cdfs| {
                lock(&self.0).decode(cdfs, &indexes, &mut symbols).map_err(error)
            })?;
        }
        Ok(symbols)
    }
}
