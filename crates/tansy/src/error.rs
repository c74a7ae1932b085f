//! What can go wrong with a frame.

/// Why data cannot be compressed or decompressed.
///
/// Each `offset` counts bytes from the start of the compressed input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no input at all. Even empty data compresses to a few bytes.
    #[error("the input is empty, not a Tansy frame")]
    Empty,
    /// The input does not start with Tansy's magic number.
    #[error("not a Tansy frame")]
    NotAFrame,
    /// A whole frame is followed by something that is not another.
    #[error("trailing garbage after the last frame, at byte {offset}")]
    #[non_exhaustive]
    TrailingGarbage {
        /// Where the garbage starts.
        offset: u64,
    },
    /// The input ends inside a frame.
    #[error("truncated: the input ends inside a frame, at byte {offset}")]
    #[non_exhaustive]
    Truncated {
        /// The length of the input.
        offset: u64,
    },
    /// The frame is of a format version that this release cannot read.
    #[error("unknown format version {version} at byte {offset}: damaged, or from a newer Tansy")]
    #[non_exhaustive]
    UnknownVersion {
        /// Where the frame starts.
        offset: u64,
        /// The version that it names.
        version: u8,
    },
    /// The flags in a frame's header are not a valid combination.
    #[error("damaged frame header at byte {offset}: invalid flags")]
    #[non_exhaustive]
    InvalidFlags {
        /// Where the frame starts.
        offset: u64,
    },
    /// A block is of a kind that this release cannot read.
    #[error("unknown block kind {kind} at byte {offset}: damaged, or from a newer Tansy")]
    #[non_exhaustive]
    UnknownBlockKind {
        /// Where the block starts.
        offset: u64,
        /// The block's tag, less the bit that marks a last block.
        kind: u8,
    },
    /// A block's header holds a length that the format forbids.
    #[error("damaged block at byte {offset}: invalid length")]
    #[non_exhaustive]
    InvalidLength {
        /// Where the block starts.
        offset: u64,
    },
    /// A block's entropy-coded payload does not decode.
    #[error("damaged block at byte {offset}: {cause}")]
    #[non_exhaustive]
    Payload {
        /// Where the block starts.
        offset: u64,
        /// What its decoder found.
        cause: PayloadError,
    },
    /// A block is damaged, or does not belong after the one before it.
    #[error("checksum mismatch: the block at byte {offset} is damaged or out of place")]
    #[non_exhaustive]
    Checksum {
        /// Where the block starts.
        offset: u64,
    },
    /// The stream starts at a reset point, so what came before is lost. Only
    /// [`Receiver::rejoin`](crate::Receiver::rejoin) accepts that.
    #[error("the start of the frame is missing: byte {offset} is a reset point inside it")]
    #[non_exhaustive]
    MissingStart {
        /// Where the reset point starts.
        offset: u64,
    },
    /// The frame was made with a starting model, and the decompressor has another or none.
    #[error("the block at byte {offset} needs the starting model {id:08x}")]
    #[non_exhaustive]
    WrongStartingModel {
        /// Where the block starts.
        offset: u64,
        /// The last four bytes of the model's stored form, as a little-endian number.
        id: u32,
    },
    /// The bytes are not a stored starting model, or are damaged.
    #[error("not a Tansy starting model, or a damaged one")]
    InvalidStartingModel,
    /// The output would pass [`Decompressor::max_output`](crate::Decompressor::max_output).
    #[error("the output would exceed the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit {
        /// The limit in force.
        limit: u64,
    },
    /// The caller's buffer cannot hold the output.
    #[error("the output buffer is too small")]
    OutputTooSmall,
    /// The output is within the limit, but memory for it cannot be had.
    #[error("cannot allocate {len} bytes for the output")]
    #[non_exhaustive]
    OutOfMemory {
        /// The length of the output.
        len: u64,
    },
    /// Numbers were asked for, and the output ends inside one.
    #[error("{len} bytes of output are no whole number of {width}-byte values")]
    #[non_exhaustive]
    PartialValue {
        /// The length of the output.
        len: u64,
        /// The bytes in a value.
        width: usize,
    },
}

/// Why the payload of a coded block does not decode.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PayloadError {
    /// The list of segments is truncated, or does not fit the block.
    #[error("the list of segments is damaged")]
    Segments,
    /// The list of contexts that have tables is truncated, or does not cover them all.
    #[error("the list of contexts is damaged")]
    Contexts,
    /// A plane's kind or length is wrong.
    #[error("the list of planes is damaged")]
    Planes,
    /// The tree of transforms is truncated, breaks a rule, or asks for too much.
    #[error("the list of transforms is damaged")]
    Transforms,
    /// A transform cannot be undone.
    #[error(transparent)]
    Numbers(#[from] tansy_numbers::Error),
    /// A table's header is bad.
    #[error(transparent)]
    Model(#[from] tansy_model::Error),
    /// The rANS stream is bad.
    #[error(transparent)]
    Rans(#[from] tansy_rans::Error),
    /// The tANS stream is bad.
    #[error(transparent)]
    Tans(#[from] tansy_tans::Error),
    /// An adaptive packet is bad.
    #[error(transparent)]
    Adaptive(#[from] tansy_adaptive::Error),
}

/// No [`Context`](crate::Context) has the given name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct ParseContextError {
    message: &'static str,
}

impl ParseContextError {
    pub(crate) const NAME: Self = Self {
        message: "unknown context: expected auto, numbers:TYPE[:INNER], none, order1, or stride:N with N from 1 to 255",
    };
    pub(crate) const TYPE: Self = Self {
        message: "unknown type of number: expected u8, u16, u32, u64, i8, i16, i32, i64, f16, bf16, f32 or f64",
    };
    pub(crate) const SHAPE: Self = Self {
        message: "invalid shape: expected one to three positive numbers such as 512x3, the dimensions after the first",
    };
}

impl Error {
    /// Whether the data may be sound, and the decompressor's own settings refuse it.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Self::WrongStartingModel { .. } | Self::OutputLimit { .. })
    }
}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind;
        let kind = match error {
            Error::Empty | Error::Truncated { .. } => ErrorKind::UnexpectedEof,
            Error::OutputTooSmall => ErrorKind::InvalidInput,
            Error::OutOfMemory { .. } => ErrorKind::OutOfMemory,
            _ => ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
