//! Runs the examples in `docs/` as doctests. A published crate cannot: those pages lie outside it.

#[cfg(doctest)]
#[doc = include_str!("../../../docs/how-ans-works.md")]
mod how_ans_works {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/arrays.md")]
mod arrays {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/learned.md")]
mod learned {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/stack-coder.md")]
mod stack_coder {}

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
mod readme {}
