//! The range coder and the stack. A call that fails leaves its coder as it was.

use std::cell::Cell;
use std::sync::Mutex;

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use tansy::model::{Interval, MAX_PRECISION, Model};
use tansy::{range, rans::stack};

use crate::call::{detached, error, lock, reserved};
use crate::models::{AnyModel, Models, Parameters};

/// One symbol's slots, as a model that has only those. Every model here has the highest precision.
struct Slots(Interval);

impl Model for Slots {
    type Symbol = bool;

    fn precision(&self) -> u32 {
        MAX_PRECISION
    }

    fn interval(&self, _: bool) -> Option<Interval> {
        Some(self.0)
    }

    fn symbol(&self, _: u32) -> (Option<bool>, Interval) {
        (Some(true), self.0)
    }
}

/// Everything that can go wrong in encoding does so here, before a coder is touched.
fn slots_of(symbols: &[i32], models: &Models<'_>) -> PyResult<Vec<Slots>> {
    let mut all = reserved(symbols.len())?;
    models.for_each(symbols.len(), |position, model| {
        let symbol = symbols[position];
        let outside = || {
            error(format_args!(
                "the symbol {symbol} at position {position} is outside its model's range"
            ))
        };
        all.push(Slots(model.interval(symbol).ok_or_else(outside)?));
        Ok(())
    })?;
    Ok(all)
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct RangeEncoder(Mutex<range::Encoder<Vec<u8>>>);

#[pymethods]
impl RangeEncoder {
    #[new]
    fn new() -> Self {
        Self(Mutex::new(range::Encoder::new(Vec::new())))
    }

    fn encode(
        &self,
        py: Python<'_>,
        symbols: PyReadonlyArray1<'_, i32>,
        parameters: Parameters<'_>,
    ) -> PyResult<()> {
        let (symbols, models) = (symbols.as_slice()?, parameters.models()?);
        detached(py, || {
            let (all, mut encoder) = (slots_of(symbols, &models)?, lock(&self.0));
            all.iter().try_for_each(|slots| encoder.encode(true, slots)).map_err(error)
        })
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || {
            let mut encoder = lock(&self.0);
            encoder.finish().map_err(error)?;
            Ok(std::mem::take(encoder.output_mut()))
        })
    }
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct RangeDecoder {
    data: PyBackedBytes,
    /// A decoder that has let go of its input, and how much of `data` it had not read.
    paused: Mutex<(range::Decoder<'static>, usize)>,
}

impl RangeDecoder {
    fn resume<T>(&self, work: impl FnOnce(&mut range::Decoder<'_>) -> PyResult<T>) -> PyResult<T> {
        let mut paused = lock(&self.paused);
        let mut decoder = paused.0.resume(&self.data[self.data.len() - paused.1..]);
        let outcome = work(&mut decoder)?;
        *paused = (decoder.resume(&[]), decoder.unread().len());
        Ok(outcome)
    }
}

#[pymethods]
impl RangeDecoder {
    #[new]
    fn new(data: PyBackedBytes) -> Self {
        Self { paused: Mutex::new((range::Decoder::new(&[]), data.len())), data }
    }

    fn decode(
        &self,
        py: Python<'_>,
        mut out: PyReadwriteArray1<'_, i32>,
        parameters: Parameters<'_>,
    ) -> PyResult<()> {
        let (out, models) = (out.as_slice_mut()?, parameters.models()?);
        detached(py, || {
            self.resume(|decoder| {
                models.for_each(out.len(), |position, model| {
                    out[position] = decoder.decode(&model).map_err(error)?;
                    Ok(())
                })
            })
        })
    }

    fn finish(&self, py: Python<'_>) -> PyResult<u64> {
        detached(py, || self.resume(|decoder| decoder.finish().map_err(error)))
    }
}

/// A model that notes the slots of the symbol that it last gave.
struct Noting<'a>(AnyModel<'a>, Cell<Interval>);

impl Model for Noting<'_> {
    type Symbol = i32;

    fn precision(&self) -> u32 {
        self.0.precision()
    }

    fn interval(&self, symbol: i32) -> Option<Interval> {
        self.0.interval(symbol)
    }

    fn symbol(&self, slot: u32) -> (Option<i32>, Interval) {
        let found = self.0.symbol(slot);
        self.1.set(found.1);
        found
    }
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct Stack(Mutex<stack::Stack<Vec<u8>>>);

/// Pushes them so that the first is on top.
fn push_all(stack: &mut stack::Stack<Vec<u8>>, all: &[Slots]) -> PyResult<()> {
    all.iter().rev().try_for_each(|slots| stack.push(true, slots)).map_err(error)
}

#[pymethods]
impl Stack {
    #[new]
    fn new(data: Option<&[u8]>) -> PyResult<Self> {
        let stack = data.map_or_else(
            || Ok(stack::Stack::new(Vec::new())),
            |data| stack::Stack::open(data.to_vec()),
        );
        Ok(Self(Mutex::new(stack.map_err(error)?)))
    }

    fn push(
        &self,
        py: Python<'_>,
        symbols: PyReadonlyArray1<'_, i32>,
        parameters: Parameters<'_>,
    ) -> PyResult<()> {
        let (symbols, models) = (symbols.as_slice()?, parameters.models()?);
        detached(py, || {
            let all = slots_of(symbols, &models)?;
            push_all(&mut lock(&self.0), &all)
        })
    }

    fn pop(
        &self,
        py: Python<'_>,
        mut out: PyReadwriteArray1<'_, i32>,
        parameters: Parameters<'_>,
    ) -> PyResult<()> {
        let (out, models) = (out.as_slice_mut()?, parameters.models()?);
        detached(py, || {
            let (mut stack, mut popped) = (lock(&self.0), reserved(out.len())?);
            let outcome = models.for_each(out.len(), |position, model| {
                let model = Noting(model, Cell::new(Interval::new(0, 0)));
                out[position] = stack.pop(&model).map_err(error)?;
                popped.push(Slots(model.1.get()));
                Ok(())
            });
            if outcome.is_err() {
                push_all(&mut stack, &popped)?;
            }
            outcome
        })
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || Ok(lock(&self.0).stream().map_err(error)?.to_vec()))
    }

    fn is_empty(&self, py: Python<'_>) -> PyResult<bool> {
        detached(py, || Ok(lock(&self.0).check_end().is_ok()))
    }
}
