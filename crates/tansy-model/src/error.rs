/// Why a model could not be made, written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Every count is zero, or there are none.
    #[error("no symbol has a count above zero")]
    NoSymbols,
    /// Each symbol that occurs needs a slot of its own.
    #[error("{symbols} symbols occur, but there are only {total} slots")]
    TooManySymbols {
        /// How many symbols occur.
        symbols: usize,
        /// The total that their frequencies should have.
        total: u32,
    },
    /// A slice does not have one entry for each symbol.
    #[error("expected {expected} entries, found {found}")]
    WrongLength {
        /// The size of the alphabet.
        expected: usize,
        /// The length of the slice.
        found: usize,
    },
    /// The precision is outside the range that the model supports.
    #[error("a precision of {bits} bits is not supported: the most is {max}")]
    Precision {
        /// The precision asked for.
        bits: u32,
        /// The highest that is supported.
        max: u32,
    },
    /// Ready-made frequencies do not sum to a power of two.
    #[error("the frequencies sum to {0}, which is not a power of two")]
    Total(u64),
    /// A table header does not fit in the output.
    #[error("the output buffer is too small for the table header")]
    OutputTooSmall,
    /// The input ends inside a table header.
    #[error("the table header is cut short")]
    TruncatedHeader,
    /// A table header describes no table.
    #[error("the table header is damaged")]
    DamagedHeader,
    /// A model needs at least two slots.
    #[error("a precision of 0 bits is not supported: the least is 1")]
    ZeroPrecision,
    /// The support ends below its start.
    #[error("the support is empty")]
    EmptySupport,
    /// There are more symbols than the model or the symbol type can hold.
    #[error("an alphabet of {symbols} symbols is too large: the most is {max}")]
    AlphabetTooLarge {
        /// The size asked for.
        symbols: u64,
        /// The largest that is supported.
        max: u64,
    },
    /// A lone probability is NaN or outside its range.
    #[error("the probability is not a number from 0 to 1")]
    Probability,
    /// One of several probabilities or weights is negative, NaN or infinite.
    #[error("the probability or weight at index {index} is negative or not finite")]
    Weight {
        /// The first such entry.
        index: usize,
    },
    /// A cumulative table does not start at 0.
    #[error("the cumulative table starts at {0}, not at 0")]
    CumulativeStart(u32),
    /// An entry of a cumulative table is below the one before.
    #[error("the cumulative table falls at index {index}")]
    CumulativeFalls {
        /// The first such entry.
        index: usize,
    },
    /// The symbols of a sparse alphabet repeat or are out of order.
    #[error("the symbol at index {index} is not above the one before")]
    SymbolOrder {
        /// The first such entry.
        index: usize,
    },
    /// A mean is NaN or infinite.
    #[error("the mean is not finite")]
    Mean,
    /// A scale is zero, negative, NaN or infinite.
    #[error("the scale is not a finite number above zero")]
    Scale,
    /// The components of a mixture are over different ranges.
    #[error("the components of the mixture differ in support")]
    MixedSupports,
    /// An escape takes its slots from the likeliest symbol, which must keep one.
    #[error("the likeliest symbol has no slot to spare for an escape")]
    NoRoomForEscape,
    /// A symbol is listed twice.
    #[error("the symbol at index {index} repeats an earlier one")]
    RepeatedSymbol {
        /// The first such entry.
        index: usize,
    },
    /// The amount to add to each count is negative, NaN or infinite.
    #[error("the pseudocount is negative or not finite")]
    Pseudocount,
}
