//! Tansy for C. Each function converts its arguments, calls `tansy`, and converts the outcome.
//!
//! The comments on public items become those of `include/tansy.h`, so they speak to C.
//!
//! # Safety
//! Every function relies on *the header's rules*, which open `tansy.h` and come from
//! `cbindgen.toml`: a pointer is null or good for its length, and a handle is live and not in use.
//! `pointers.rs` checks all that can be checked.
#![allow(unsafe_code, reason = "every file here faces C")]
#![allow(clippy::missing_safety_doc, reason = "the rules are the same for all, and stand above")]
#![allow(non_camel_case_types, reason = "a name is the same in both languages")]

// The header keeps this order.
mod version;

mod status;

mod options;

mod frames;

mod streams;

mod rans;

mod latents;

mod pointers;

pub use {frames::*, latents::*, options::*, rans::*, status::*, streams::*, version::*};
