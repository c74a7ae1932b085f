//! The frame, through the public API alone.

mod arrays;
mod auto;
mod contexts;
mod damage;
mod embedding;
mod format;
mod live;
mod memory;
mod numbers;
#[cfg(unix)]
mod page_end;
mod round_trip;
mod seeking;
mod short;
mod sizes;
mod splitting;
mod streams;
mod support;
mod threads;
