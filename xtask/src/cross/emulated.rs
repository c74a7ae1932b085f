//! Runs the library crates' tests on an emulated CPU.

use std::{path::PathBuf, process::Command};

use anyhow::{Context, Result};

use super::{all_found, cargo, libraries};
use crate::toolchain::Toolchain;
use crate::workspace::step;

const ARM: &str = "aarch64-unknown-linux-gnu";
const EMULATOR: &str = "qemu-aarch64";
const LINKER: &str = "aarch64-linux-gnu-gcc";

/// The frame's longest sweeps over damaged input. Only tests of portable code that take over a
/// minute under emulation belong here: never a kernel's own test, nor a frozen stream.
const TOO_SLOW_TO_EMULATE: [&str; 2] = [
    "contexts::damage_is_an_error_or_harmless_and_never_a_panic",
    "live::a_flipped_bit_never_gives_wrong_bytes_and_never_panics_unchecked",
];

pub fn find_tools() -> Result<()> {
    all_found([Toolchain::find(ARM).map(drop), find_arm_libraries().map(drop)])
}

pub fn run(test_args: &[String]) -> Result<()> {
    let toolchain = Toolchain::find(ARM)?;
    let crates = libraries::names()?;
    let mut cargo = cargo(&toolchain, "test", "std");
    cargo.args(crates.iter().flat_map(|name| ["--package", name]));
    cargo.args(["--tests", "--no-fail-fast", "--"]).args(test_args);
    cargo.args(TOO_SLOW_TO_EMULATE.into_iter().flat_map(|name| ["--skip", name]));
    let variable = |key| format!("CARGO_TARGET_{}_{key}", ARM.to_uppercase().replace('-', "_"));
    cargo.env(variable("LINKER"), LINKER).env(variable("RUNNER"), EMULATOR);
    cargo.env("QEMU_LD_PREFIX", find_arm_libraries()?);
    step(&format!("test under {EMULATOR} for {toolchain}"), &mut cargo)
}

/// Looks for the emulator and the linker. Returns the folder whose `lib` holds ARM's C library.
fn find_arm_libraries() -> Result<PathBuf> {
    const ADVICE: &str = "  Debian, Ubuntu:  \
        apt-get install qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross";
    let ask = |tool, question| {
        let answer = Command::new(tool).arg(question).output();
        answer.ok().with_context(|| format!("Cannot run `{tool}`.\n{ADVICE}"))
    };
    ask(EMULATOR, "--version")?;
    // The linker answers with the bare name when it has no such file.
    let answer = ask(LINKER, "-print-file-name=libc.so")?.stdout;
    let file = PathBuf::from(String::from_utf8_lossy(&answer).trim());
    let folder = file.parent().filter(|_| file.is_absolute()).map(|lib| lib.join(".."));
    folder.with_context(|| format!("`{LINKER}` has no C library.\n{ADVICE}"))
}
