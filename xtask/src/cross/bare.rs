//! Builds the library crates for targets with no operating system.

use std::process::Command;

use anyhow::Result;

use super::{cargo, firmware, libraries};
use crate::toolchain::Toolchain;
use crate::workspace::step;

/// It has no divider, and no atomic read-modify-write.
pub const CORTEX_M0: &str = "thumbv6m-none-eabi";
pub const CORTEX_M4F: &str = "thumbv7em-none-eabihf";
/// An x86-64 with no vector registers.
pub const X86: &str = "x86_64-unknown-none";

/// The same for every build, or each dependency is compiled again. The firmware has no allocator,
/// so it does not link if anything in it uses `alloc`.
pub const STD_CRATES: &str = "core,alloc";

pub fn find_tools(triple: &'static str) -> Result<()> {
    Toolchain::find(triple).map(drop)
}

/// One crate at a time: in a joint build, one crate's features would switch on another's.
pub fn run(triple: &'static str) -> Result<()> {
    let toolchain = Toolchain::find(triple)?;
    let crates = libraries::names()?;
    for features in ["", "alloc"] {
        for name in &crates {
            let mut cargo = if firmware::TARGETS.contains(&triple) {
                beside_firmware(&toolchain, &crates)
            } else {
                let mut cargo = cargo(&toolchain, "build", STD_CRATES);
                // Nothing is run, so optimising would only cost time.
                cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
                cargo
            };
            cargo.args(["--package", name, "--no-default-features", "--features", features]);
            step(&format!("build {name} with features [{features}] for {toolchain}"), &mut cargo)?;
        }
    }
    Ok(())
}

/// A build that shares `core` and the dependencies with the firmware, but does not optimise `crates`.
fn beside_firmware(toolchain: &Toolchain, crates: &[String]) -> Command {
    let (mut cargo, profile) = (cargo(toolchain, "build", STD_CRATES), firmware::PROFILE);
    cargo.args(["--profile", profile]);
    cargo.args(
        crates.iter().map(|it| format!("--config=profile.{profile}.package.{it}.opt-level=0")),
    );
    cargo
}
