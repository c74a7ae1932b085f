//! Runs the frozen streams and round trips as WebAssembly, under Node.

use std::process::Command;

use anyhow::{Context, Result};

use super::{FROZEN_TESTS, all_found, cargo};
use crate::toolchain::{Toolchain, find_lld};
use crate::workspace::step;

const TRIPLE: &str = "wasm32-unknown-unknown";

pub fn find_tools() -> Result<()> {
    let node = Command::new("node").arg("--version").output().ok().map(drop);
    let node = node.context("Cannot run `node`.\n  Debian, Ubuntu:  apt-get install nodejs");
    all_found([Toolchain::find(TRIPLE).map(drop), find_lld().map(drop), node])
}

pub fn run() -> Result<()> {
    let toolchain = Toolchain::find(TRIPLE)?;
    let mut cargo = cargo(&toolchain, "test", "std,panic_abort");
    cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", find_lld()?);
    // Optimising would take longer than it saves.
    cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    // Cargo starts it in the package's folder.
    cargo.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER", "node tests/frozen/node.mjs");
    step(&format!("test under Node for {toolchain}"), cargo.args(FROZEN_TESTS))
}
