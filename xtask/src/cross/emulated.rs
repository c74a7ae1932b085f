//! Runs tests on emulated Linux machines.

use std::{path::PathBuf, process::Command};

use anyhow::{Context, Result};

use super::{FROZEN_TESTS, all_found, cargo, libraries};
use crate::toolchain::Toolchain;
use crate::workspace::step;

pub struct Machine {
    triple: &'static str,
    /// Its name in Debian's packages.
    debian: &'static str,
}

pub const ARM: Machine = Machine { triple: "aarch64-unknown-linux-gnu", debian: "arm64" };
/// It is big-endian.
pub const IBM_Z: Machine = Machine { triple: "s390x-unknown-linux-gnu", debian: "s390x" };

/// The frame's longest sweeps over damaged input. Only tests of portable code that take over
/// half a minute under emulation belong here: never a kernel's own test, nor a frozen stream.
const TOO_SLOW_TO_EMULATE: [&str; 3] = [
    "contexts::damage_is_an_error_or_harmless_and_never_a_panic",
    "live::a_flipped_bit_never_gives_wrong_bytes_and_never_panics_unchecked",
    "live::a_flood_of_false_reset_points_is_passed_and_counts_against_no_limit",
];

impl Machine {
    pub fn find_tools(&self) -> Result<()> {
        all_found([Toolchain::find(self.triple).map(drop), self.find_c_library().map(drop)])
    }

    pub fn test_libraries(&self, test_args: &[String]) -> Result<()> {
        let crates = libraries::names()?;
        let packages = crates.iter().flat_map(|name| ["--package", name]);
        self.test(packages.chain(["--tests"]), test_args)
    }

    pub fn test_frozen_streams(&self, test_args: &[String]) -> Result<()> {
        // Optimising would take longer than it saves.
        self.test(FROZEN_TESTS.into_iter().chain(["--config=profile.dev.opt-level=0"]), test_args)
    }

    fn test<'a>(
        &self,
        tests: impl IntoIterator<Item = &'a str>,
        test_args: &[String],
    ) -> Result<()> {
        let toolchain = Toolchain::find(self.triple)?;
        let mut cargo = cargo(&toolchain, "test", "std");
        cargo.args(tests).args(["--no-fail-fast", "--"]).args(test_args);
        cargo.args(TOO_SLOW_TO_EMULATE.into_iter().flat_map(|name| ["--skip", name]));
        let target = self.triple.to_uppercase().replace('-', "_");
        cargo.env(format!("CARGO_TARGET_{target}_LINKER"), self.linker());
        cargo.env(format!("CARGO_TARGET_{target}_RUNNER"), self.emulator());
        cargo.env("QEMU_LD_PREFIX", self.find_c_library()?);
        step(&format!("test under {} for {toolchain}", self.emulator()), &mut cargo)
    }

    fn cpu(&self) -> &'static str {
        self.triple.trim_end_matches("-unknown-linux-gnu")
    }

    fn emulator(&self) -> String {
        format!("qemu-{}", self.cpu())
    }

    fn linker(&self) -> String {
        format!("{}-linux-gnu-gcc", self.cpu())
    }

    /// Looks for the emulator and the linker. Returns the folder whose `lib` holds the C library.
    fn find_c_library(&self) -> Result<PathBuf> {
        let (cpu, debian, linker) = (self.cpu(), self.debian, self.linker());
        let advice = format!(
            "  Debian, Ubuntu:  apt-get install qemu-user gcc-{cpu}-linux-gnu libc6-dev-{debian}-cross"
        );
        let ask = |tool: &str, question| {
            let answer = Command::new(tool).arg(question).output();
            answer.ok().with_context(|| format!("Cannot run `{tool}`.\n{advice}"))
        };
        ask(&self.emulator(), "--version")?;
        // The linker answers with the bare name when it has no such file.
        let answer = ask(&linker, "-print-file-name=libc.so")?.stdout;
        let file = PathBuf::from(String::from_utf8_lossy(&answer).trim());
        let folder = file.parent().filter(|_| file.is_absolute()).map(|lib| lib.join(".."));
        folder.with_context(|| format!("`{linker}` has no C library.\n{advice}"))
    }
}
