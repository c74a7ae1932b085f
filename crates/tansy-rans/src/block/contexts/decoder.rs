use alloc::vec::Vec;
use core::{fmt, iter, marker::PhantomData, num::NonZeroUsize};

use tansy_bits::Backend;

use super::{TableIndex, check_contexts, check_table, lanes_for_lag, repeat};
use crate::{
    Error,
    block::{
        MAX_LANES, PRECISION,
        kernel::{Cell, ContextTables, Found, Interval, Place, Progress},
        lanes,
    },
};

/// Decodes what a [`ContextEncoder`](super::ContextEncoder) with the same contexts wrote.
///
/// A context takes 4 or 5 bytes for each slot of its table, and at least 1 KiB, so coarse tables stay in the cache.
#[derive(Clone)]
pub struct ContextDecoder<S = u8> {
    backend: Backend,
    contexts: Vec<Place>,
    /// It keeps its length when the contexts are cleared, so that no cell is written twice.
    cells: Vec<Cell>,
    used_cells: usize,
    /// Beside each cell, the high byte of a 16-bit symbol.
    high_bytes: Vec<u8>,
    symbol: PhantomData<S>,
}

impl<S: TableIndex> ContextDecoder<S> {
    /// A decoder with no contexts yet, for the fastest back end that this CPU runs.
    pub fn new() -> Self {
        let backend = Backend::detect();
        Self {
            backend,
            contexts: Vec::new(),
            cells: Vec::new(),
            used_cells: 0,
            high_bytes: Vec::new(),
            symbol: PhantomData,
        }
    }

    /// Uses the kernels of `backend`. The bytes stay the same.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Forgets every context, and keeps the memory.
    pub fn clear(&mut self) {
        self.contexts.clear();
        self.used_cells = 0;
        self.high_bytes.clear();
    }

    /// As [`ContextEncoder::add_context`](super::ContextEncoder::add_context).
    ///
    /// # Errors
    /// The same.
    pub fn add_context(&mut self, frequencies: &[u16]) -> Result<(), Error> {
        let backend = self.backend;
        backend.run(
            #[inline(always)]
            || {
                let precision = check_table::<S>(frequencies, self.contexts.len())?;
                self.add_table(frequencies, precision);
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn add_table(&mut self, frequencies: &[u16], precision: u32) {
        /// Cells are filled this many at a time; the next symbol overwrites the excess.
        const BURST: usize = 16;
        let (first, scale) =
            (self.used_cells.next_multiple_of(Place::ALIGNMENT), PRECISION - precision);
        self.contexts.push(Place::new(first, scale));
        self.used_cells = first + (1 << precision);
        self.cells.resize(self.cells.len().max(self.used_cells + BURST), Cell::default());
        let (cells, mut next) = (&mut self.cells[first..], 0);
        for (symbol, (interval, &count)) in
            Interval::scaled(frequencies, scale).zip(frequencies).enumerate()
        {
            let (cell, end) = (Cell::new(symbol as u8, interval), next + usize::from(count));
            loop {
                cells[next..][..BURST].fill(cell);
                next += BURST;
                if next >= end {
                    break;
                }
            }
            next = end;
        }
        if S::VALUES > 256 {
            self.high_bytes.resize(first, 0);
            for (symbol, &count) in frequencies.iter().enumerate() {
                self.high_bytes.extend(iter::repeat_n((symbol >> 8) as u8, count.into()));
            }
        }
    }

    /// As [`ContextEncoder::repeat_context`](super::ContextEncoder::repeat_context).
    ///
    /// # Errors
    /// The same.
    pub fn repeat_context(&mut self, context: usize) -> Result<(), Error> {
        repeat(&mut self.contexts, context)
    }

    /// Decodes all of `input` into `out`, each symbol under its entry of `contexts`.
    ///
    /// # Errors
    /// [`Error::ContextCount`] or [`Error::UnknownContext`]; and as for
    /// [`Table::decode`](crate::block::Table::decode).
    pub fn decode<C: TableIndex>(
        &self,
        contexts: &[C],
        input: &[u8],
        out: &mut [S],
    ) -> Result<(), Error> {
        check_contexts(contexts, out.len(), self.contexts.len())?;
        self.decode_with(MAX_LANES, input, out, Source::Given(contexts))
    }

    /// Decodes what [`encode_lagged`](super::ContextEncoder::encode_lagged) wrote.
    ///
    /// # Errors
    /// As for [`decode`](Self::decode).
    pub fn decode_lagged(
        &self,
        lag: NonZeroUsize,
        input: &[u8],
        out: &mut [S],
    ) -> Result<(), Error> {
        let lanes = lanes_for_lag::<S>(lag, self.contexts.len())?;
        self.decode_with(lanes, input, out, Source::<S>::Lag(lag.get()))
    }

    fn decode_with<C: TableIndex>(
        &self,
        most_lanes: usize,
        input: &[u8],
        out: &mut [S],
        source: Source<C>,
    ) -> Result<(), Error> {
        let mut first_contexts = [C::default(); MAX_LANES];
        let mut found = Found { indices: [0; MAX_LANES], symbols: [0; MAX_LANES] };
        let tables =
            ContextTables::new(self.backend, &self.cells[..self.used_cells], &self.contexts);
        lanes::decode(self.backend, out.len(), most_lanes, input, |rows, states, words| {
            self.backend.run(
                #[inline(always)]
                || {
                    let (lanes, mut progress) = (states.len(), Progress::default());
                    let is_chained =
                        S::VALUES <= 256 && matches!(source, Source::Lag(lag) if lag == lanes);
                    if is_chained && !rows.is_empty() {
                        let (done, rest) = out[..rows.end].split_at_mut(rows.start);
                        let contexts = source.row(done, &mut first_contexts[..lanes]);
                        let (contexts, rest) =
                            (bytemuck::cast_slice(contexts), bytemuck::cast_slice_mut(rest));
                        progress = tables.decode_chained(contexts, rest, states, words);
                    }
                    while progress.symbols < rows.len()
                        && let Some(window) = words[progress.stream_bytes..].first_chunk()
                    {
                        let (done, row) = out.split_at_mut(rows.start + progress.symbols);
                        let contexts = source.row(done, &mut first_contexts[..lanes]);
                        progress.stream_bytes +=
                            tables.decode_row(contexts, states, window, &mut found);
                        for ((symbol, &low), &index) in
                            row[..states.len()].iter_mut().zip(&found.symbols).zip(&found.indices)
                        {
                            *symbol = S::from_bytes(
                                low,
                                if S::VALUES > 256 { self.high_bytes[index as usize] } else { 0 },
                            );
                        }
                        progress.symbols += states.len();
                    }
                    progress
                },
            )
        })
    }
}

/// Where the contexts come from.
enum Source<'a, C> {
    Given(&'a [C]),
    /// The symbol this many places back. `C` is then the type of the symbols.
    Lag(usize),
}

impl<C: TableIndex> Source<'_, C> {
    /// The contexts of the row after the symbols that are `done`. `spare` is as long as a row, and
    /// zero wherever no earlier call has set it.
    #[inline(always)]
    fn row<'a, S: TableIndex>(&'a self, done: &'a [S], spare: &'a mut [C]) -> &'a [C] {
        match *self {
            Self::Given(contexts) => &contexts[done.len()..][..spare.len()],
            Self::Lag(lag) if lag <= done.len() => {
                &bytemuck::cast_slice(done)[done.len() - lag..][..spare.len()]
            }
            Self::Lag(lag) => {
                let early = spare.len().min(lag - done.len());
                let late = &mut spare[early..];
                late.copy_from_slice(&bytemuck::cast_slice(done)[..late.len()]);
                spare
            }
        }
    }
}

impl<S: TableIndex> Default for ContextDecoder<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S> fmt::Debug for ContextDecoder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextDecoder")
            .field("contexts", &self.contexts.len())
            .finish_non_exhaustive()
    }
}
