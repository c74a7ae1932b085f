//! The tests that need Rust. Those of each function are in `tests/c`, which `cargo xtask c` runs.

#[cfg(unix)]
mod guard_pages;
mod sources;
mod written_by_c;
