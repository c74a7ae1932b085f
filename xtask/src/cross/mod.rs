//! Checks the library crates on other targets.

mod bare;
mod emulated;
mod firmware;
mod libraries;
mod wasm;

use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::toolchain::Toolchain;
use crate::workspace::{root, target_dir};

/// Cargo's arguments for the frozen streams, and the round trips that every target must agree on.
const FROZEN_TESTS: [&str; 2] = ["--package=tansy", "--test=frozen"];

#[derive(clap::Args)]
pub struct Args {
    /// Check this target alone
    #[arg(long, value_name = "TARGET")]
    only: Option<Target>,
    /// Look for the tools, and build nothing
    #[arg(long)]
    check_tools: bool,
    /// Arguments for the aarch64 and s390x test programs, such as part of a test's name
    #[arg(last = true)]
    test_args: Vec<String>,
}

/// In the order in which they are checked, the quickest first.
#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// Build each crate for a Cortex-M0, with and without `alloc`
    Thumbv6m,
    /// Build each crate for a Cortex-M4F, with and without `alloc`
    Thumbv7em,
    /// Build each crate for x86-64 without SSE, with and without `alloc`
    #[value(name = "x86_64-none")]
    BareX86,
    /// Run and measure the firmware under qemu-system-arm
    Firmware,
    /// Run the frozen streams and round trips under Node
    Wasm32,
    /// Run the frozen streams and round trips on a big-endian CPU, under qemu-s390x
    S390x,
    /// Run the tests under qemu-aarch64
    Aarch64,
}

impl Target {
    fn find_tools(self) -> Result<()> {
        match self {
            Self::Thumbv6m => bare::find_tools(bare::CORTEX_M0),
            Self::Thumbv7em => bare::find_tools(bare::CORTEX_M4F),
            Self::BareX86 => bare::find_tools(bare::X86),
            Self::Firmware => firmware::find_tools(),
            Self::Wasm32 => wasm::find_tools(),
            Self::S390x => emulated::IBM_Z.find_tools(),
            Self::Aarch64 => emulated::ARM.find_tools(),
        }
    }

    fn run(self, args: &Args) -> Result<()> {
        match self {
            Self::Thumbv6m => bare::run(bare::CORTEX_M0),
            Self::Thumbv7em => bare::run(bare::CORTEX_M4F),
            Self::BareX86 => bare::run(bare::X86),
            Self::Firmware => firmware::run(),
            Self::Wasm32 => wasm::run(),
            Self::S390x => emulated::IBM_Z.test_frozen_streams(&args.test_args),
            Self::Aarch64 => emulated::ARM.test_libraries(&args.test_args),
        }
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let targets = args.only.map_or(Target::value_variants().to_vec(), |only| vec![only]);
    // Every tool is looked for before the first build.
    all_found(targets.iter().map(|target| target.find_tools())).context("tools are missing")?;
    if !args.check_tools {
        targets.iter().try_for_each(|target| target.run(args))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Joins the errors of `searches`, so that all the tools that are missing are named at once.
fn all_found(searches: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let errors = searches.into_iter().filter_map(Result::err);
    let missing: Vec<_> = errors.map(|error| error.to_string()).collect();
    ensure!(missing.is_empty(), "{}", missing.join("\n"));
    Ok(())
}

/// `cargo VERB` in the workspace, for the target of `toolchain`, with warnings as errors.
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
