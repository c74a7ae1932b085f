/// Why tANS could not encode or decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The frequencies make no table.
    #[error(transparent)]
    Table(#[from] tansy_tables::Error),
    /// The table is finer than the coder.
    #[error("the table has {bits} bits of precision, but this coder takes at most {max}")]
    Precision {
        /// The table's precision.
        bits: u32,
        /// The coder's.
        max: u32,
    },
    /// A symbol has no state in its table.
    #[error("the table lacks the symbol at index {index}")]
    UnknownSymbol {
        /// Where in the message it stands.
        index: usize,
    },
    /// A symbol given to the step-by-step coder has no state in its table.
    #[error("the table lacks symbol {symbol}")]
    AbsentSymbol {
        /// The symbol.
        symbol: usize,
    },
    /// A state was used with a table of another size.
    #[error("the state is for tables of {state} states, but this table has {table}")]
    TableMismatch {
        /// The size of the table that the state began with.
        state: u32,
        /// The size of this one.
        table: u32,
    },
    /// A coder was finished while one of its states was still in use.
    #[error("a state was neither written nor ended")]
    OpenState,
    /// A field of raw bits is too long.
    #[error("a raw field has at most 32 bits, not {0}")]
    BitCount(u32),
    /// A value does not fit in its field of raw bits.
    #[error("{value} does not fit in {count} bits")]
    WideValue {
        /// The value.
        value: u32,
        /// The length of the field.
        count: u32,
    },
    /// The segments do not tile the data, or name a table that is not there.
    #[error("the segments do not fit the data and its tables")]
    Segments,
    /// The coded bytes do not fit in the output.
    #[error("the output buffer is too small")]
    OutputTooSmall,
    /// The input ended before the last symbol.
    #[error("the tANS stream is cut short")]
    Truncated,
    /// The input is not what the encoder writes for this table and length.
    #[error("the tANS stream is damaged, or was made with another table or length")]
    Damaged,
    /// The counts make no distribution, or a table header cannot be read.
    #[error(transparent)]
    Model(#[from] tansy_model::Error),
    /// An FSE table has too few or too many states.
    #[error("the accuracy log is {log}, but must be from 5 to {max}")]
    AccuracyLog {
        /// The base-2 logarithm of the number of states.
        log: u32,
        /// The most that is allowed.
        max: u32,
    },
    /// A normalised count is below -1.
    #[error("the count of symbol {symbol} is below -1")]
    NegativeCount {
        /// Whose count it is.
        symbol: usize,
    },
    /// A decoder could not tell where the FSE stream ends.
    #[error("an FSE stream needs two or more symbols, in its message and in its table")]
    Endless,
    /// An FSE header gives every state to one symbol, which RFC 8878 does not allow.
    #[error("the FSE table has only one symbol, but needs two or more")]
    SingleSymbol,
    /// An FSE header has a symbol beyond the caller's alphabet.
    #[error("the FSE table has symbol {symbol}, but the highest allowed is {max}")]
    SymbolLimit {
        /// The table's highest symbol.
        symbol: usize,
        /// The highest that is allowed.
        max: u8,
    },
}
