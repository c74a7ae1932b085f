//! What every call needs: Python's errors for Rust's, and work that runs without the GIL.

use std::fmt::Display;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    tansy_ans,
    Error,
    PyValueError,
    "Data, tables or probabilities that Tansy cannot use."
);

pub(crate) fn error(cause: impl Display) -> PyErr {
    Error::new_err(cause.to_string())
}

/// A fault in the data becomes an [`Error`], and an exception of a Python file becomes itself again.
pub(crate) fn io_error(cause: io::Error) -> PyErr {
    cause.downcast::<tansy::Error>().map_or_else(PyErr::from, error)
}

/// An empty vector with room for `len` items.
pub(crate) fn reserved<T>(len: usize) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|cause| PyMemoryError::new_err(cause.to_string()))?;
    Ok(items)
}

/// Runs `work` without the GIL. A panic would be a bug, and becomes an ordinary exception.
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> PyResult<T> + Send,
) -> PyResult<T> {
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(work)));
    outcome.unwrap_or_else(|_| Err(PyRuntimeError::new_err("internal error in Tansy")))
}

/// Raises `KeyboardInterrupt` if Ctrl-C was pressed. For [`detached`] work, between its steps.
pub(crate) fn check_signals() -> PyResult<()> {
    Python::attach(|py| py.check_signals())
}

/// Only for [`detached`] work: a thread that waited here with the GIL would keep the owner from it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
