//! Builds and lints the firmware, and has its host program run it on emulated Cortex-M boards.

use std::{env, ffi::OsString, path::PathBuf, process::Command};

use anyhow::{Context, Result};

use super::{all_found, bare, cargo};
use crate::toolchain::{Toolchain, find_lld};
use crate::workspace::{self, output_of, root, step, target_dir};

pub const TARGETS: [&str; 2] = [bare::CORTEX_M0, bare::CORTEX_M4F];
/// The lints of the workspace miss the code for the board, which is the same for every target.
const LINTED: &str = bare::CORTEX_M0;
/// In the workspace's `Cargo.toml`.
pub const PROFILE: &str = "firmware";
const EMULATOR: &str = "qemu-system-arm";

pub fn find_tools() -> Result<()> {
    let clippy = Toolchain::find(LINTED).map_or(Ok(()), |found| found.find_clippy().map(drop));
    let others = [clippy, find_lld().map(drop), find_emulator().map(drop)];
    all_found(TARGETS.map(bare::find_tools).into_iter().chain(others))
}

pub fn run() -> Result<()> {
    for triple in TARGETS {
        let toolchain = Toolchain::find(triple)?;
        let mut cargo = for_board(&toolchain, "build");
        cargo.env("PATH", path_with_linker()?);
        step(&format!("build the firmware for {toolchain}"), &mut cargo)?;
        step(&format!("run the firmware under {EMULATOR}"), &mut host(triple)?)?;
    }
    lint(&Toolchain::find(LINTED)?)
}

/// `cargo clippy` would go through every dependency again. This finds them built, and compiles only
/// the firmware's library, since that alone gets a new flag.
fn lint(toolchain: &Toolchain) -> Result<()> {
    let mut cargo = for_board(toolchain, "rustc");
    cargo.args(["--lib", "--", "-Dclippy::all"]).env("RUSTC_WRAPPER", toolchain.find_clippy()?);
    step(&format!("lint the firmware for {toolchain}"), &mut cargo)
}

fn for_board(toolchain: &Toolchain, verb: &str) -> Command {
    let mut cargo = cargo(toolchain, verb, bare::STD_CRATES);
    cargo.args(["--package=firmware", "--no-default-features", "--features=board"]);
    cargo.args(["--profile", PROFILE]);
    cargo
}

/// Naming the linker to cargo instead would make it compile `core` again.
fn path_with_linker() -> Result<OsString> {
    let (path, linker) = (env::var_os("PATH").unwrap_or_default(), find_lld()?);
    Ok(env::join_paths(env::split_paths(&path).chain([linker.with_file_name("")]))?)
}

fn host(triple: &str) -> Result<Command> {
    let folder = target_dir().join("cross");
    let mut cargo = workspace::cargo();
    cargo.args(["run", "--quiet", "--locked", "--package=firmware", "--bin=firmware-host"]);
    // It codes only a few KiB, so optimising would only cost time.
    cargo.arg("--config=profile.dev.opt-level=0").current_dir(root());
    cargo.arg("--target-dir").arg(&folder);
    cargo.args(["--", triple]).arg(folder.join(triple).join(PROFILE)).arg(find_emulator()?);
    Ok(cargo)
}

/// The installed emulator, or else the one that `.ci/install` has unpacked.
fn find_emulator() -> Result<PathBuf> {
    let runs = |program: &PathBuf| output_of(Command::new(program).arg("--version")).is_ok();
    let places = [EMULATOR.into(), target_dir().join("qemu/usr/bin").join(EMULATOR)];
    places.into_iter().find(runs).with_context(|| {
        format!(
            "Cannot run `{EMULATOR}`.\n  \
             Debian, Ubuntu:  apt-get install {EMULATOR}, or .ci/install if that has a conflict"
        )
    })
}
