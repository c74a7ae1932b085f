//! Runs the examples in `docs/` as doctests. A published crate cannot: those pages lie outside it.

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/getting-started.md")]
mod getting_started {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/how-ans-works.md")]
mod how_ans_works {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/models.md")]
mod models {}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/stack-coder.md")]
mod stack_coder {}
