//! Integers that may be a Python list or an array.

use std::borrow::Cow;
use std::fmt::Display;

use numpy::{PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::sync::critical_section::with_critical_section;
use pyo3::types::PyList;

use crate::call::{error, reserved};

pub(crate) enum Integers<'py> {
    List(Bound<'py, PyList>),
    Array(PyReadonlyArray1<'py, i32>),
}

// The derived one would make an exception for each array, to learn that it is no list.
impl<'py> FromPyObject<'_, 'py> for Integers<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(match object.cast::<PyList>() {
            Ok(list) => Self::List(list.to_owned()),
            Err(_) => Self::Array(object.extract()?),
        })
    }
}

impl Integers<'_> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::List(list) => list.len(),
            Self::Array(array) => array.len(),
        }
    }

    pub(crate) fn get(&self, position: usize) -> Option<i32> {
        match self {
            Self::List(list) => list.get_item(position).ok()?.extract().ok(),
            Self::Array(array) => array.as_slice().ok()?.get(position).copied(),
        }
    }

    pub(crate) fn all(&self, what: &str) -> PyResult<Cow<'_, [i32]>> {
        self.first(self.len(), what)
    }

    /// No more than the first `len`.
    pub(crate) fn first(&self, len: usize, what: impl Display) -> PyResult<Cow<'_, [i32]>> {
        let len = len.min(self.len());
        let list = match self {
            Self::List(list) => list,
            Self::Array(array) => return Ok(Cow::Borrowed(&array.as_slice()?[..len])),
        };
        let mut values = reserved(len)?;
        extend_with_ints(&mut values, list, len);
        for position in values.len()..len {
            let item = list.get_item(position)?;
            values.push(item.extract().map_err(|cause| refusal(cause, &item, &what, position))?);
        }
        Ok(Cow::Owned(values))
    }
}

/// Adds the first `len` items of `list`, but stops at one that is no plain `int` of 32 bits.
///
/// It takes two calls into Python for each item. PyO3's safe way takes five under the stable ABI,
/// which would be most of a call's time.
#[allow(unsafe_code)]
fn extend_with_ints(values: &mut Vec<i32>, list: &Bound<'_, PyList>, len: usize) {
    with_critical_section(list, || {
        values.extend((0..len.min(list.len())).map_while(|position| {
            let mut overflow = 0;
            // SAFETY: the list is locked and nothing here runs Python code, so it keeps its length
            // and its items. `position` is inside it, so the borrowed item is a live object.
            let value = unsafe {
                let item = ffi::PyList_GetItem(list.as_ptr(), position as ffi::Py_ssize_t);
                (ffi::PyLong_CheckExact(item) != 0)
                    .then(|| ffi::PyLong_AsLongLongAndOverflow(item, &mut overflow))?
            };
            i32::try_from(value).ok().filter(|_| overflow == 0)
        }));
    });
}

/// Says which item of a list is no `i32`.
#[cold]
fn refusal(cause: PyErr, item: &Bound<'_, PyAny>, what: impl Display, position: usize) -> PyErr {
    if cause.is_instance_of::<PyOverflowError>(item.py()) {
        error(format_args!("{what} must fit 32 bits, and the one at position {position} does not"))
    } else if cause.is_instance_of::<PyTypeError>(item.py()) {
        let kind = item.get_type();
        PyTypeError::new_err(format!("{what} must be integers, not {kind} at position {position}"))
    } else {
        cause
    }
}
