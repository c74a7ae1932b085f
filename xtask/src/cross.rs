//! Checks the library crates on other targets: builds for bare metal, tests on emulated ARM.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

use anyhow::{Context, Result, ensure};

use crate::toolchain::Toolchain;
use crate::workspace::{root, step, target_dir};

const ARM: &str = "aarch64-unknown-linux-gnu";
const MICROCONTROLLER: &str = "thumbv7em-none-eabihf";
/// An x86-64 with no vector registers.
const BARE_X86: &str = "x86_64-unknown-none";
const EMULATOR: &str = "qemu-aarch64";
const LINKER: &str = "aarch64-linux-gnu-gcc";

/// The frame's longest sweeps over damaged input. Only tests of portable code that take over a
/// minute under emulation belong here: never a kernel's own test, nor a frozen stream.
const TOO_SLOW_TO_EMULATE: [&str; 2] = [
    "contexts::damage_is_an_error_or_harmless_and_never_a_panic",
    "live::a_flipped_bit_never_gives_wrong_bytes_and_never_panics_unchecked",
];

#[derive(clap::Args)]
pub struct Args {
    /// Check this target alone
    #[arg(long, value_name = "TARGET")]
    only: Option<Target>,
    /// Look for the tools, and build nothing
    #[arg(long)]
    check_tools: bool,
    /// Arguments for the aarch64 test programs, such as part of a test's name
    #[arg(last = true)]
    test_args: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    /// Run the tests under qemu-aarch64
    Aarch64,
    /// Build each crate for a Cortex-M4F, with and without `alloc`
    Thumbv7em,
    /// Build each crate for x86-64 without SSE, with and without `alloc`
    #[value(name = "x86_64-none")]
    BareX86,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // Every tool is looked for before the first build, and all that are missing are named at once.
    let mut missing = Vec::new();
    let mut toolchain = |target, triple| {
        let is_wanted = args.only.is_none_or(|only| only == target);
        is_wanted.then(|| Toolchain::find(triple).map_err(|error| missing.push(error)).ok())?
    };
    let microcontroller = toolchain(Target::Thumbv7em, MICROCONTROLLER);
    let bare_x86 = toolchain(Target::BareX86, BARE_X86);
    let arm = toolchain(Target::Aarch64, ARM);
    let emulated = args
        .only
        .is_none_or(|only| only == Target::Aarch64)
        .then(|| find_arm_libraries().map_err(|error| missing.push(error)).ok())
        .flatten();
    let missing: Vec<_> = missing.iter().map(ToString::to_string).collect();
    ensure!(missing.is_empty(), "tools are missing.\n{}", missing.join("\n"));
    if args.check_tools {
        return Ok(ExitCode::SUCCESS);
    }

    let crates = library_crates(&root().join("crates")).context("cannot list the crates")?;
    for toolchain in [microcontroller, bare_x86].into_iter().flatten() {
        build_for_bare_metal(&toolchain, &crates)?;
    }
    if let Some((toolchain, libraries)) = arm.zip(emulated) {
        test_on_arm(&toolchain, &libraries, &crates, &args.test_args)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// One crate at a time: in a joint build, one crate's features would switch on another's.
fn build_for_bare_metal(toolchain: &Toolchain, crates: &[String]) -> Result<()> {
    for (features, std_crates) in [("", "core"), ("alloc", "core,alloc")] {
        for name in crates {
            let mut cargo = cargo(toolchain, "build", std_crates);
            // Nothing is run, so optimising would only cost time.
            cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
            cargo.args(["--package", name, "--no-default-features", "--features", features]);
            step(&format!("build {name} with features [{features}] for {toolchain}"), &mut cargo)?;
        }
    }
    Ok(())
}

fn test_on_arm(
    toolchain: &Toolchain,
    libraries: &Path,
    crates: &[String],
    test_args: &[String],
) -> Result<()> {
    let mut cargo = cargo(toolchain, "test", "std");
    cargo.args(crates.iter().flat_map(|name| ["--package", name]));
    cargo.args(["--tests", "--no-fail-fast", "--"]).args(test_args);
    cargo.args(TOO_SLOW_TO_EMULATE.into_iter().flat_map(|name| ["--skip", name]));
    let variable = |key| format!("CARGO_TARGET_{}_{key}", ARM.to_uppercase().replace('-', "_"));
    cargo.env(variable("LINKER"), LINKER).env(variable("RUNNER"), EMULATOR);
    cargo.env("QEMU_LD_PREFIX", libraries);
    step(&format!("test under {EMULATOR} for {toolchain}"), &mut cargo)
}

fn cargo(toolchain: &Toolchain, verb: &str, std_crates: &str) -> Command {
    let mut cargo = toolchain.cargo(verb, std_crates);
    cargo.args(["--locked", "--manifest-path"]).arg(root().join("Cargo.toml"));
    // In a folder of its own, another compiler's output does not displace the usual build.
    cargo.arg("--target-dir").arg(target_dir().join("cross"));
    // This also outranks any flags that were meant for the host's CPU.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "-Dwarnings");
    cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
    cargo
}

/// The names of the crates in `folder` that are published libraries.
fn library_crates(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let has = |file| entry.path().join("src").join(file).is_file();
        if has("lib.rs") && !has("main.rs") && is_published(&entry.path())? {
            names.push(entry.file_name().to_string_lossy().into_owned());
        }
    }
    names.sort();
    Ok(names)
}

fn is_published(folder: &Path) -> Result<bool> {
    let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
    Ok(!manifest.lines().any(|line| line == "publish = false"))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_published_libraries_are_built_for_other_targets() {
        let names = library_crates(&root().join("crates")).unwrap();
        for (name, is_built) in [("tansy", true), ("tansy-cli", false), ("tansy-python", false)] {
            assert_eq!(names.iter().any(|built| built == name), is_built, "{name}");
        }
    }
}
