//! From arrays of parameters to a model for each symbol.

use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use tansy::model::{
    self, Categorical, Component, Float, Gaussian, Interval, Laplace, LazyCategorical, Logistic,
    MAX_PRECISION, Mixture, Model,
};

use crate::call::{check_signals, error};

/// The parameters that are read between two looks for Ctrl-C.
const STEP_LEN: usize = 1 << 23;

/// A row for each symbol, or one row for them all.
#[derive(FromPyObject)]
pub(crate) enum Parameters<'py> {
    Probabilities32(PyReadonlyArray2<'py, f32>),
    Probabilities64(PyReadonlyArray2<'py, f64>),
    /// A weight, a mean and a scale for each part; the parts' families; the lowest and highest symbol.
    Parts(PyReadonlyArray2<'py, f64>, Vec<Family>, i32, i32),
}

#[derive(Clone, Copy)]
pub(crate) enum Family {
    Gaussian,
    Laplace,
    Logistic,
}

impl FromPyObject<'_, '_> for Family {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match name.extract()? {
            "Gaussian" => Ok(Self::Gaussian),
            "Laplace" => Ok(Self::Laplace),
            "Logistic" => Ok(Self::Logistic),
            other => Err(error(format_args!("unknown distribution {other}"))),
        }
    }
}

/// The same, in a form that can be used without the GIL.
pub(crate) struct Models<'a> {
    rows: Rows<'a>,
    row_count: usize,
    row_len: usize,
}

enum Rows<'a> {
    Probabilities32(&'a [f32]),
    Probabilities64(&'a [f64]),
    Parts(&'a [f64], &'a [Family], i32, i32),
}

pub(crate) type AnyModel<'a> = &'a dyn Model<Symbol = i32>;
type Visit<'a> = &'a mut dyn FnMut(AnyModel<'_>) -> PyResult<()>;

impl Parameters<'_> {
    pub(crate) fn models(&self) -> PyResult<Models<'_>> {
        let (rows, shape) = match self {
            Self::Probabilities32(rows) => (Rows::Probabilities32(rows.as_slice()?), rows.shape()),
            Self::Probabilities64(rows) => (Rows::Probabilities64(rows.as_slice()?), rows.shape()),
            Self::Parts(rows, families, low, high) => {
                (Rows::Parts(rows.as_slice()?, families, *low, *high), rows.shape())
            }
        };
        Ok(Models { rows, row_count: shape[0], row_len: shape[1] })
    }
}

impl Models<'_> {
    /// Calls `visit` with each of `count` positions in turn, and its model.
    pub(crate) fn for_each(
        &self,
        count: usize,
        mut visit: impl FnMut(usize, AnyModel<'_>) -> PyResult<()>,
    ) -> PyResult<()> {
        let step = (STEP_LEN / self.row_len.max(1)).max(1);
        let mut until_check = step;
        let mut visit = |position, model: AnyModel<'_>| {
            until_check -= 1;
            if until_check == 0 {
                until_check = step;
                check_signals()?;
            }
            visit(position, model)
        };
        match self.row_count {
            1 => self.with_row(0, count, &mut |model| {
                (0..count).try_for_each(|position| visit(position, model))
            }),
            rows if rows == count => {
                (0..count).try_for_each(|row| self.with_row(row, 1, &mut |model| visit(row, model)))
            }
            rows => Err(error(format_args!("there are {rows} models for {count} symbols"))),
        }
    }

    /// Makes a row's model, for `uses` symbols.
    #[inline]
    fn with_row(&self, row: usize, uses: usize, visit: Visit<'_>) -> PyResult<()> {
        let range = row * self.row_len..(row + 1) * self.row_len;
        let made = match self.rows {
            Rows::Probabilities32(rows) => with_categorical(&rows[range], uses, visit),
            Rows::Probabilities64(rows) => with_categorical(&rows[range], uses, visit),
            Rows::Parts(rows, families, low, high) => {
                with_parts(rows[range].as_chunks().0, families, (low, high), visit)
            }
        };
        made.map_err(|cause| match self.row_count {
            1 => error(cause),
            _ => error(format_args!("the model at position {row}: {cause}")),
        })?
    }
}

fn with_categorical<P: Float>(
    row: &[P],
    uses: usize,
    visit: Visit<'_>,
) -> Result<PyResult<()>, model::Error> {
    let lazy = Signed(LazyCategorical::new(row)?);
    if uses <= 4 * row.len() + 1000 {
        return Ok(visit(&lazy));
    }
    // The same intervals, each worked out once.
    let starts =
        (0..row.len() as i32).filter_map(|symbol| lazy.interval(symbol)).map(Interval::start);
    Ok(visit(&Categorical::<i32>::from_cumulative(
        &starts.chain([1 << MAX_PRECISION]).collect::<Vec<_>>(),
    )?))
}

#[inline]
fn with_parts(
    parts: &[[f64; 3]],
    families: &[Family],
    (low, high): (i32, i32),
    visit: Visit<'_>,
) -> Result<PyResult<()>, model::Error> {
    let part = |index: usize| {
        let [weight, mean, scale] = parts[index];
        let component: Component = match families[index] {
            Family::Gaussian => Gaussian::new(mean, scale, low..=high)?.into(),
            Family::Laplace => Laplace::new(mean, scale, low..=high)?.into(),
            Family::Logistic => Logistic::new(mean, scale, low..=high)?.into(),
        };
        Ok((weight, component))
    };
    fn mixture<const N: usize>(
        part: impl Fn(usize) -> Result<(f64, Component), model::Error>,
    ) -> Result<Mixture<N>, model::Error> {
        let mut parts = [part(0)?; N];
        for (index, to) in parts.iter_mut().enumerate().skip(1) {
            *to = part(index)?;
        }
        Mixture::new(parts)
    }
    macro_rules! by_count {
        ($($count:literal)*) => {
            match (parts, families) {
                (&[[_, mean, scale]], [Family::Gaussian]) => visit(&Gaussian::new(mean, scale, low..=high)?),
                (&[[_, mean, scale]], [Family::Laplace]) => visit(&Laplace::new(mean, scale, low..=high)?),
                (&[[_, mean, scale]], [Family::Logistic]) => visit(&Logistic::new(mean, scale, low..=high)?),
                $(_ if [parts.len(), families.len()] == [$count; 2] => visit(&mixture::<$count>(part)?),)*
                _ => Err(error("a mixture has from 1 to 10 components")),
            }
        };
    }
    Ok(by_count!(2 3 4 5 6 7 8 9 10))
}

/// A model of tokens, with the symbol type of the others. It has at most 2^24 of them.
struct Signed<M>(M);

impl<M: Model<Symbol = u32>> Model for Signed<M> {
    type Symbol = i32;

    fn precision(&self) -> u32 {
        self.0.precision()
    }

    fn interval(&self, symbol: i32) -> Option<Interval> {
        self.0.interval(symbol.try_into().ok()?)
    }

    fn symbol(&self, slot: u32) -> (Option<i32>, Interval) {
        let (symbol, interval) = self.0.symbol(slot);
        (symbol.map(u32::cast_signed), interval)
    }
}
