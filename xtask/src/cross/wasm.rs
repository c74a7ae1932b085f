//! Runs the frozen streams and round trips as WebAssembly, under Node.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result};

use super::{FROZEN_TESTS, all_found, cargo};
use crate::toolchain::Toolchain;
use crate::workspace::step;

const TRIPLE: &str = "wasm32-unknown-unknown";

pub fn find_tools() -> Result<()> {
    let node = Command::new("node").arg("--version").output().ok().map(drop);
    let node = node.context("Cannot run `node`.\n  Debian, Ubuntu:  apt-get install nodejs");
    all_found([Toolchain::find(TRIPLE).map(drop), find_linker().map(drop), node])
}

pub fn run() -> Result<()> {
    let toolchain = Toolchain::find(TRIPLE)?;
    let mut cargo = cargo(&toolchain, "test", "std,panic_abort");
    cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", find_linker()?);
    // Optimising would take longer than it saves.
    cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    // Cargo starts it in the package's folder.
    cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER", "node tests/frozen/node.mjs");
    step(&format!("test under Node for {toolchain}"), cargo.args(FROZEN_TESTS))
}

/// That of the usual toolchain, since Debian's comes without one.
fn find_linker() -> Result<PathBuf> {
    let libraries = Command::new("rustc").args(["--print", "target-libdir"]).output()?.stdout;
    let linker = Path::new(String::from_utf8(libraries)?.trim()).with_file_name("bin/rust-lld");
    let advice = "Rust has no `rust-lld`.\n  Debian:          apt-get install rust-web-llvm";
    linker.is_file().then_some(linker).context(advice)
}
