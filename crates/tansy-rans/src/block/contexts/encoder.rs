use alloc::vec::Vec;
use core::{fmt, marker::PhantomData, num::NonZeroUsize, ops::Range};

use tansy_bits::{Backend, BackwardWordWriter};

use super::{Row, TableIndex, check_contexts, check_table, lanes_for_lag, repeat};
use crate::{
    Error,
    block::{
        MAX_LANES, PRECISION,
        kernel::{Interval, Intervals, PairTable, encode_intervals},
        lanes,
    },
};

/// Encodes bytes or 16-bit symbols, each with the table of its context.
///
/// Contexts are numbered from 0 as they are added. A [`ContextDecoder`](super::ContextDecoder)
/// needs the same ones. A table has at most 4096 slots, so it holds at most that many symbols,
/// which may lie anywhere in the alphabet; the stack coder takes finer models.
///
/// ```
/// use tansy_rans::block::{ContextDecoder, ContextEncoder};
///
/// let (mut encoder, mut decoder) = (ContextEncoder::<u16>::new(), ContextDecoder::<u16>::new());
/// for frequencies in [&[14, 1, 1][..], &[1, 1, 2, 4, 8]] {
///     encoder.add_context(frequencies)?;
///     decoder.add_context(frequencies)?;
/// }
/// let (contexts, symbols) = ([0u8, 0, 1, 0, 1, 1], [0, 0, 4, 2, 3, 4]);
/// let (mut packed, mut decoded) = ([0; 8], [0; 6]);
/// let len = encoder.encode(&contexts, &symbols, &mut packed)?;
/// decoder.decode(&contexts, &packed[..len], &mut decoded)?;
/// assert_eq!(decoded, symbols);
/// # Ok::<(), tansy_rans::Error>(())
/// ```
#[derive(Clone)]
pub struct ContextEncoder<S = u8> {
    backend: Backend,
    contexts: Vec<Table>,
    intervals: Vec<Interval>,
    symbol: PhantomData<S>,
}

/// So many pairs of context and symbol are made ready for each call of a kernel.
const PAIRS_AT_ONCE: usize = 2 * MAX_LANES;

/// A table's place among the intervals. For bytes it has 256 entries, and the first 256 contexts
/// have one each, in order, which makes a [`PairTable`]. For wider symbols its last entry is empty,
/// and stands for any higher symbol.
#[derive(Clone, Copy)]
struct Table {
    first: usize,
    last_symbol: usize,
}

impl<S: TableIndex> ContextEncoder<S> {
    /// An encoder with no contexts yet, for the fastest back end that this CPU runs.
    pub fn new() -> Self {
        let backend = Backend::detect();
        Self { backend, contexts: Vec::new(), intervals: Vec::new(), symbol: PhantomData }
    }

    /// Uses the kernels of `backend`. The bytes stay the same.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Forgets every context, and keeps the memory.
    pub fn clear(&mut self) {
        self.contexts.clear();
        self.intervals.clear();
    }

    /// Adds a context whose symbols 0, 1, 2 and so on have these frequencies.
    ///
    /// # Errors
    /// [`Error::Frequencies`] unless they sum to a power of two and `S` can name them all;
    /// [`Error::Precision`] if the sum is above 4096; [`Error::UnknownContext`] after 65,536.
    pub fn add_context(&mut self, frequencies: &[u16]) -> Result<(), Error> {
        let scale = PRECISION - check_table::<S>(frequencies, self.contexts.len())?;
        let last_symbol = if S::VALUES <= 256 { 255 } else { frequencies.len() };
        let table = Table { first: self.intervals.len(), last_symbol };
        self.intervals.extend(Interval::scaled(frequencies, scale));
        self.intervals.resize(table.first + table.last_symbol + 1, Interval::default());
        self.contexts.push(table);
        Ok(())
    }

    /// Adds a context that shares the table of an earlier one. Each of the first 256 contexts of
    /// bytes takes 1 KiB even so.
    ///
    /// # Errors
    /// [`Error::UnknownContext`] if there is no such `context`.
    pub fn repeat_context(&mut self, context: usize) -> Result<(), Error> {
        repeat(&mut self.contexts, context)?;
        if S::VALUES <= 256
            && self.contexts.len() <= 256
            && let Some(table) = self.contexts.last_mut()
        {
            let shared = table.first..=table.first + table.last_symbol;
            table.first = self.intervals.len();
            self.intervals.extend_from_within(shared);
        }
        Ok(())
    }

    /// Encodes `symbols`, each under its entry of `contexts`, at the start of `out`. Returns the
    /// number of bytes that they take; the rest of `out` may be overwritten.
    ///
    /// # Errors
    /// [`Error::ContextCount`], [`Error::UnknownContext`], [`Error::UnknownSymbol`], and
    /// [`Error::OutputTooSmall`], which [`max_encoded_len`](crate::block::max_encoded_len) rules out.
    pub fn encode<C: TableIndex>(
        &self,
        contexts: &[C],
        symbols: &[S],
        out: &mut [u8],
    ) -> Result<usize, Error> {
        check_contexts(contexts, symbols.len(), self.contexts.len())?;
        lanes::encode(self.backend, symbols.len(), MAX_LANES, out, |rows, states, words| {
            self.encode_rows(rows.start, &contexts[rows.clone()], &symbols[rows], states, words)
        })
    }

    /// Like [`encode`](Self::encode), where a symbol's context is the symbol `lag` places before
    /// it, or 0 if there is none. There must be a context for every value of `S`.
    ///
    /// At most `lag` lanes can run side by side. For a fast order-1 coder, interleave 128 stretches
    /// of the data and use a lag of 128.
    ///
    /// # Errors
    /// As for [`encode`](Self::encode).
    pub fn encode_lagged(
        &self,
        lag: NonZeroUsize,
        symbols: &[S],
        out: &mut [u8],
    ) -> Result<usize, Error> {
        let lanes = lanes_for_lag::<S>(lag, self.contexts.len())?;
        let lag = lag.get();
        lanes::encode(self.backend, symbols.len(), lanes, out, |rows, states, words| {
            // From this row on, every symbol has one `lag` places before it.
            let middle =
                lag.min(rows.end).next_multiple_of(states.len()).clamp(rows.start, rows.end);
            let contexts = &symbols[middle.saturating_sub(lag)..rows.end.saturating_sub(lag)];
            self.encode_rows(middle, contexts, &symbols[middle..rows.end], states, words)?;
            for start in (rows.start..middle).step_by(MAX_LANES).rev() {
                let early = &symbols[start..middle.min(start + MAX_LANES)];
                let mut contexts = [S::default(); MAX_LANES];
                let contexts = &mut contexts[..early.len()];
                let known =
                    &symbols[start.saturating_sub(lag)..(start + early.len()).saturating_sub(lag)];
                contexts[early.len() - known.len()..].copy_from_slice(known);
                self.encode_rows(start, contexts, early, states, words)?;
            }
            Ok(())
        })
    }

    #[inline]
    fn look_up<C: TableIndex>(&self, contexts: &[C], symbols: &[S], out: &mut [Interval]) {
        let (tables, intervals) = (&self.contexts[..], &self.intervals[..]);
        for ((interval, &context), &symbol) in out.iter_mut().zip(contexts).zip(symbols) {
            let table = tables[context.into()];
            // Every table has an entry for each byte.
            let symbol =
                if S::VALUES <= 256 { symbol.into() } else { table.last_symbol.min(symbol.into()) };
            *interval = intervals[table.first + symbol];
        }
    }

    /// Encodes whole rows, last to first. The first of `symbols` is number `first`.
    fn encode_rows<C: TableIndex>(
        &self,
        first: usize,
        contexts: &[C],
        symbols: &[S],
        states: &mut [u32],
        words: &mut BackwardWordWriter<u16>,
    ) -> Result<(), Error> {
        let mut encode = |start: usize, intervals: Intervals| {
            encode_intervals(self.backend, first + start, intervals, states, words)
        };
        let table: Option<&PairTable> = self.intervals.first_chunk();
        if let Some(table) = table
            && S::VALUES <= 256
            && C::VALUES <= 256
        {
            let mut pairs = [0; PAIRS_AT_ONCE];
            for range in parts_from_last(symbols.len(), PAIRS_AT_ONCE) {
                let pairs = &mut pairs[..range.len()];
                let both = contexts[range.clone()].iter().zip(&symbols[range.clone()]);
                self.backend.run(
                    #[inline(always)]
                    || {
                        for (pair, (&context, &symbol)) in pairs.iter_mut().zip(both) {
                            *pair = (context.into() << 8 | symbol.into()) as u16;
                        }
                    },
                );
                encode(range.start, Intervals::OfPairs(table, pairs))?;
            }
        } else {
            let mut list: Row = [Interval::default(); MAX_LANES];
            for range in parts_from_last(symbols.len(), MAX_LANES) {
                let list = &mut list[..range.len()];
                self.look_up(&contexts[range.clone()], &symbols[range.clone()], list);
                encode(range.start, Intervals::Listed(list))?;
            }
        }
        Ok(())
    }
}

/// `0..len` in parts of at most `most`, last to first.
fn parts_from_last(len: usize, most: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(most).rev().map(move |start| start..len.min(start + most))
}

impl<S: TableIndex> Default for ContextEncoder<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S> fmt::Debug for ContextEncoder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextEncoder")
            .field("contexts", &self.contexts.len())
            .finish_non_exhaustive()
    }
}
