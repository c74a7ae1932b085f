//! Why a transform cannot be done or undone.

/// Why a transform cannot be done or undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A slice is too short or too long for the others, or ends in part of a value.
    #[error("the lengths of a transform's slices do not match")]
    Lengths,
    /// A stride, unit or number of bits does not suit the width or the values.
    #[error("a transform's parameter is out of range")]
    Parameter,
    /// The parts to be merged are not what splitting any values gives.
    #[error("a transform's tokens, lengths or indices do not fit its values")]
    Damaged,
}
