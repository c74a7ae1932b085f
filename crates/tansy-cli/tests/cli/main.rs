//! Runs the real binary, as a user would.

mod analyze;
mod arrays;
mod bad_input;
mod bit_text;
mod contexts;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faulty_system;
mod info;
#[cfg(target_os = "linux")]
mod limits;
mod live;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(target_os = "linux")]
mod processes;
mod ranges;
mod round_trips;
mod short_form;
mod support;
mod tables;
#[cfg(target_os = "linux")]
mod unix_files;
mod usage;
