//! What can go wrong with latents.

/// Why tables cannot be made, or latents coded. Tables and positions count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are no tables, or too many.
    #[error("there are {0} tables, and there must be from 1 to 4096")]
    TableCount(usize),
    /// There is not one offset for each table.
    #[error("there are {offsets} offsets for {tables} tables")]
    #[non_exhaustive]
    OffsetCount {
        /// The number of offsets.
        offsets: usize,
        /// The number of tables.
        tables: usize,
    },
    /// A table has no symbol beside its escape, or too many.
    #[error("table {table} has {symbols} symbols, and must have from 1 to 32767")]
    #[non_exhaustive]
    TableSize {
        /// Which table.
        table: usize,
        /// Its symbols, without the escape.
        symbols: usize,
    },
    /// A scale is zero, negative, NaN or infinite.
    #[error("the scale of table {table} is not a finite number above zero")]
    #[non_exhaustive]
    Scale {
        /// Which table.
        table: usize,
    },
    /// A probability is negative, NaN or infinite.
    #[error("the probability at position {position} of table {table} is negative or not finite")]
    #[non_exhaustive]
    Probability {
        /// Which table.
        table: usize,
        /// The first such entry.
        position: usize,
    },
    /// A CDF does not start at 0, rise with every entry, and end at 65536.
    #[error(
        "the CDF of table {table} must rise from 0 to 65536, and does not at position {position}"
    )]
    #[non_exhaustive]
    Cdf {
        /// Which table.
        table: usize,
        /// The first entry that is wrong.
        position: usize,
    },
    /// The bytes are not stored tables, or are damaged.
    #[error("not Tansy's stored tables, or damaged ones")]
    InvalidTables,
    /// There is not one index for each symbol.
    #[error("there are {indexes} indexes for {symbols} symbols")]
    #[non_exhaustive]
    IndexCount {
        /// The number of indexes.
        indexes: usize,
        /// The number of symbols.
        symbols: usize,
    },
    /// An index names no table.
    #[error("the index at position {position} is out of range: there are {tables} tables")]
    #[non_exhaustive]
    Index {
        /// The first such index, among those of the call.
        position: usize,
        /// The number of tables.
        tables: usize,
    },
    /// There is not one size for each of CompressAI's CDFs.
    #[error("there are {sizes} sizes for {tables} tables")]
    #[non_exhaustive]
    SizeCount {
        /// The number of sizes.
        sizes: usize,
        /// The number of tables.
        tables: usize,
    },
    /// One of CompressAI's CDFs has no offset, or a size that is missing, under 2 or past its row.
    #[error(
        "table {table}, for the symbol at position {position}, needs an offset, and a size from 2 \
         to the length of its row"
    )]
    #[non_exhaustive]
    SizeOrOffset {
        /// Which table.
        table: usize,
        /// The first symbol that uses it, among those of the call.
        position: usize,
    },
    /// A symbol is more than 2^27 outside its table, which CompressAI's stream cannot hold.
    #[error("the symbol at position {position} is more than 2^27 outside its table")]
    #[non_exhaustive]
    TooFar {
        /// The first such symbol, among those of the call.
        position: usize,
    },
    /// There are more symbols than a stream can hold.
    #[error("the stream would be too long: code fewer symbols at a time")]
    TooLong,
    /// The stream ends before the last symbol.
    #[error("the stream is cut short, or was made with other tables or indexes")]
    Truncated,
    /// The stream does not end where and as the symbols do.
    #[error("the stream is damaged, or was made with other tables or indexes")]
    Damaged,
}
