//! A table of frequencies, with a lookup table for decoding.

use alloc::{boxed::Box, vec, vec::Vec};

use super::cumulative::{Cumulative, check_alphabet, slots_at};
use crate::{Error, Interval, MAX_PRECISION, Model, Symbol, normalize};

/// The lookup table has at most `2^LOOKUP_BITS` cells, so that it fits a first-level cache.
const LOOKUP_BITS: u32 = 12;

/// Any distribution over a finite alphabet, made once and used for many symbols.
///
/// Symbols are the indices of the slice that it is made from, unless
/// [`with_symbols`](Self::with_symbols) names others. A symbol whose count or probability is zero
/// gets no slots; every other gets at least one. For a new table with each symbol, [`Cumulative`]
/// and [`LazyCategorical`](crate::LazyCategorical) are cheaper to make.
///
/// ```
/// use tansy_model::{Categorical, Interval, Model};
///
/// let model = Categorical::from_counts(&[10, 50, 20], 3)?.with_symbols(&[-70_000, 0, 9])?;
/// assert_eq!(model.interval(0), Some(Interval::new(1, 5)));
/// assert_eq!(model.interval(1), None);
/// # Ok::<(), tansy_model::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Categorical<S = u8> {
    intervals: Box<[Interval]>,
    /// For each run of `2^shift` slots, the owner of the first.
    lookup: Box<[Cell]>,
    /// The symbol of each index, rising; empty if symbols are the indices.
    names: Box<[S]>,
    shift: u32,
    precision: u32,
    likeliest_start: u32,
}

/// An index and its interval in one load: 24 bits of start, 16 of index, 24 of frequency less one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Cell(u64);

impl Cell {
    /// Stands for every later index too; those are found by search.
    const LAST_INDEX: usize = u16::MAX as usize;

    fn new(index: usize, interval: Interval) -> Self {
        let (start, extra) = (interval.start(), interval.frequency() - 1);
        Self(u64::from(start) | (index.min(Self::LAST_INDEX) as u64) << 24 | u64::from(extra) << 40)
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from((self.0 >> 24) as u16)
    }

    #[inline(always)]
    fn interval(self) -> Interval {
        Interval::new(self.0 as u32 & ((1 << MAX_PRECISION) - 1), (self.0 >> 40) as u32 + 1)
    }
}

impl<S: Symbol> Categorical<S> {
    /// The frequencies that code these counts in the fewest bits.
    ///
    /// # Errors
    /// [`Error::NoSymbols`], [`Error::TooManySymbols`] for the slots, [`Error::AlphabetTooLarge`]
    /// for `S`, or [`Error::Precision`] or [`Error::ZeroPrecision`] outside 1 to 24 bits.
    pub fn from_counts(counts: &[u64], precision: u32) -> Result<Self, Error> {
        check_alphabet::<S>(counts.len())?;
        let mut table = vec![0; counts.len() + 1];
        normalize(counts, slots_at(precision)?, &mut table[1..])?;
        for index in 1..table.len() {
            table[index] += table[index - 1];
        }
        Self::from_cumulative(&table)
    }

    /// Like [`from_counts`](Self::from_counts) with `pseudocount` added to each, so that symbols
    /// which a sample lacks can still be coded. 1 is Laplace's rule, and 0.5 is Krichevsky and
    /// Trofimov's.
    ///
    /// # Errors
    /// [`Error::Pseudocount`] if it is negative or not finite, and those of `from_counts`.
    pub fn from_smoothed_counts(
        counts: &[u64],
        pseudocount: f64,
        precision: u32,
    ) -> Result<Self, Error> {
        if !(0.0..=f64::MAX).contains(&pseudocount) {
            return Err(Error::Pseudocount);
        }
        let weights: Vec<_> = counts.iter().map(|&count| count as f64 + pseudocount).collect();
        Self::from_probabilities(&weights, precision)
    }

    /// Frequencies in proportion to `f32` or `f64` probabilities, which need not sum to 1.
    ///
    /// # Errors
    /// [`Error::Weight`] for one that is negative or not finite, and those of
    /// [`from_counts`](Self::from_counts).
    pub fn from_probabilities<P: Copy + Into<f64>>(
        probabilities: &[P],
        precision: u32,
    ) -> Result<Self, Error> {
        let weights = || probabilities.iter().map(|&probability| probability.into());
        let largest = super::largest_weight(weights())?;
        // Dividing by the largest, not by the sum, can neither overflow nor depend on the order.
        let count = |weight: f64| {
            ((weight / largest * (1_u64 << 32) as f64) as u64).max(u64::from(weight > 0.0))
        };
        Self::from_counts(&weights().map(count).collect::<Vec<_>>(), precision)
    }

    /// Gives `symbols[i]` the probability `probabilities[i]`, as a top-k sampler lists them. The
    /// pairs may come in any order, and every order gives the same model.
    ///
    /// # Errors
    /// [`Error::WrongLength`] unless there is a symbol for each probability,
    /// [`Error::RepeatedSymbol`], and those of [`from_probabilities`](Self::from_probabilities).
    pub fn from_sparse<P: Copy + Into<f64>>(
        symbols: &[S],
        probabilities: &[P],
        precision: u32,
    ) -> Result<Self, Error> {
        if symbols.len() != probabilities.len() {
            return Err(Error::WrongLength { expected: probabilities.len(), found: symbols.len() });
        }
        // Before sorting, so that an error has the caller's index.
        super::largest_weight(probabilities.iter().map(|&probability| probability.into()))?;
        let mut sorted: Vec<(S, usize)> = symbols.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let repeats = sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        if let Some(index) = repeats.map(|pair| pair[1].1).min() {
            return Err(Error::RepeatedSymbol { index });
        }
        let (symbols, probabilities): (Vec<S>, Vec<P>) =
            sorted.into_iter().map(|(symbol, index)| (symbol, probabilities[index])).unzip();
        Self::from_probabilities(&probabilities, precision)?.with_symbols(&symbols)
    }

    /// Exactly this table, in which symbol `i` owns the slots `table[i]..table[i + 1]`.
    ///
    /// # Errors
    /// Those of [`Cumulative::new`].
    pub fn from_cumulative(table: &[u32]) -> Result<Self, Error> {
        let checked = Cumulative::<S>::new(table)?;
        let intervals = table.windows(2).map(|pair| Interval::new(pair[0], pair[1] - pair[0]));
        Ok(Self::build(intervals.collect(), checked.precision(), checked.likeliest_start()))
    }

    /// Gives index `i` the symbol `symbols[i]`, for a sparse or signed alphabet. For symbols in any
    /// order, use [`from_sparse`](Self::from_sparse).
    ///
    /// # Errors
    /// [`Error::WrongLength`] unless there is one for each index, and [`Error::SymbolOrder`] unless
    /// they rise.
    pub fn with_symbols(self, symbols: &[S]) -> Result<Self, Error> {
        if symbols.len() != self.intervals.len() {
            return Err(Error::WrongLength {
                expected: self.intervals.len(),
                found: symbols.len(),
            });
        }
        if let Some(before) = symbols.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Error::SymbolOrder { index: before + 1 });
        }
        if S::BITS > u16::BITS {
            return Ok(Self { names: symbols.into(), ..self });
        }
        // Narrow symbols stay indices, with empty intervals in the gaps, so they need no search.
        let mut spread = Vec::new();
        for (symbol, &interval) in symbols.iter().zip(&self.intervals) {
            spread.resize(symbol.to_bits() as usize, Interval::new(interval.start(), 0));
            spread.push(interval);
        }
        Ok(Self::build(spread.into(), self.precision, self.likeliest_start))
    }

    fn build(intervals: Box<[Interval]>, precision: u32, likeliest_start: u32) -> Self {
        let shift = precision.saturating_sub(LOOKUP_BITS);
        let mut lookup = Vec::with_capacity(1 << (precision - shift));
        for (index, &interval) in
            intervals.iter().enumerate().filter(|(_, interval)| interval.frequency() > 0)
        {
            let end = interval.start() + interval.frequency();
            lookup.resize(end.div_ceil(1 << shift) as usize, Cell::new(index, interval));
        }
        Self {
            intervals,
            lookup: lookup.into(),
            names: Box::default(),
            shift,
            precision,
            likeliest_start,
        }
    }

    #[inline(always)]
    fn is_named(&self) -> bool {
        S::BITS > u16::BITS && !self.names.is_empty()
    }

    /// The owner of a slot that its cell does not give: it lies between that cell's and the next's.
    #[cold]
    fn search(&self, slot: u32) -> (usize, Interval) {
        let slot = slot.min((1 << self.precision) - 1);
        let cell = (slot >> self.shift) as usize;
        let first = self.lookup[cell].index();
        let next = self
            .lookup
            .get(cell + 1)
            .map(|next| next.index())
            .filter(|&next| next < Cell::LAST_INDEX);
        let candidates = &self.intervals[first..next.unwrap_or(self.intervals.len())];
        let index = first + candidates.partition_point(|it| it.start() + it.frequency() <= slot);
        (index, self.intervals[index])
    }
}

impl<S: Symbol> Model for Categorical<S> {
    type Symbol = S;

    #[inline(always)]
    fn precision(&self) -> u32 {
        self.precision
    }

    #[inline(always)]
    fn interval(&self, symbol: S) -> Option<Interval> {
        let index = if self.is_named() {
            self.names.binary_search(&symbol).ok()?
        } else {
            symbol.to_bits() as usize
        };
        self.intervals.get(index).copied().filter(|interval| interval.frequency() > 0)
    }

    #[inline(always)]
    fn symbol(&self, slot: u32) -> (Option<S>, Interval) {
        let (index, interval) = match self.lookup.get((slot >> self.shift) as usize) {
            Some(cell)
                if slot.wrapping_sub(cell.interval().start()) < cell.interval().frequency()
                    && (S::BITS <= u16::BITS || cell.index() < Cell::LAST_INDEX) =>
            {
                (cell.index(), cell.interval())
            }
            _ => self.search(slot),
        };
        (
            Some(if self.is_named() { self.names[index] } else { S::from_bits(index as u32) }),
            interval,
        )
    }

    #[inline(always)]
    fn likeliest_start(&self) -> u32 {
        self.likeliest_start
    }
}
