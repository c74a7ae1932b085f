//! What can go wrong.

/// Why a transform cannot be applied or undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The slices' lengths do not match.
    #[error("the lengths of the input and the output do not match")]
    Lengths,
    /// A parameter is out of range, such as a stride of 0.
    #[error("a parameter of the transform is out of range")]
    Parameter,
    /// The input is not something that the transform writes.
    #[error("the transformed data is damaged")]
    Damaged,
}
