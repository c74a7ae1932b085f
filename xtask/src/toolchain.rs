//! Finds a Rust toolchain that can build for a target.

use std::{
    env,
    ffi::{OsStr, OsString},
    fmt, fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, anyhow};

use crate::workspace::output_of;

const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_CLIPPY: &str = "/usr/bin/clippy-driver";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const OLDEST_RUST: &str = env!("CARGO_PKG_RUST_VERSION");

pub struct Toolchain {
    target: &'static str,
    route: Route,
}

enum Route {
    /// The toolchain that runs this task has the target's standard library, as from rustup.
    Installed,
    /// Debian's toolchain compiles that library from its sources.
    Debian,
}

impl Toolchain {
    pub fn find(target: &'static str) -> Result<Self> {
        let route = if is_installed(target) {
            Route::Installed
        } else if debian_has_sources() {
            Route::Debian
        } else {
            return Err(anyhow!(
                "No Rust {OLDEST_RUST} or later here has a standard library for {target}. Use one of:
  rustup:          rustup target add {target}
  Debian:          apt-get install rustc-web cargo-web rust-web-src"
            ));
        };
        Ok(Self { target, route })
    }

    /// `cargo VERB` for the target. `std_crates` lists the parts of the standard library it needs.
    pub fn cargo(&self, verb: &str, std_crates: &str) -> Command {
        let mut cargo = match self.route {
            Route::Installed => crate::workspace::cargo(),
            Route::Debian => {
                let mut cargo = Command::new(DEBIAN_CARGO);
                // Building the standard library is unstable, which the second variable allows.
                cargo.env("RUSTC", DEBIAN_RUSTC).env("RUSTC_BOOTSTRAP", "1");
                cargo.arg(format!("-Zbuild-std={std_crates}"));
                cargo
            }
        };
        cargo.args([verb, "--target", self.target]);
        cargo
    }

    /// The `clippy-driver` that can stand in for this toolchain's `rustc`.
    pub fn find_clippy(&self) -> Result<&'static str> {
        let (driver, advice) = match self.route {
            Route::Installed => ("clippy-driver", "rustup:          rustup component add clippy"),
            Route::Debian => (DEBIAN_CLIPPY, "Debian:          apt-get install rust-web-clippy"),
        };
        let found = ask(driver, &["--version"]).map(|_| driver);
        found.with_context(|| format!("There is no Clippy for {self}.\n  {advice}"))
    }
}

impl fmt::Display for Toolchain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let route = match self.route {
            Route::Installed => "installed target",
            Route::Debian => "Debian's toolchain",
        };
        write!(f, "{} ({route})", self.target)
    }
}

/// The `rust-lld` of the toolchain that runs this task. It also serves Debian's, which has none.
pub fn find_lld() -> Result<PathBuf> {
    let libraries = ask(rustc(), &["--print", "target-libdir"]).map(PathBuf::from);
    let name = format!("bin/rust-lld{}", env::consts::EXE_SUFFIX);
    let linker = libraries.map(|folder| folder.with_file_name(name)).filter(|file| file.is_file());
    linker.context("Rust has no `rust-lld`.\n  Debian:          apt-get install rust-web-llvm")
}

fn rustc() -> OsString {
    env::var_os("RUSTC").unwrap_or("rustc".into())
}

fn is_installed(target: &str) -> bool {
    ask(rustc(), &["--print", "target-libdir", "--target", target])
        .is_some_and(|folder| holds_core(Path::new(&folder)))
}

/// Removing a target can leave its folder behind, so the folder alone proves nothing.
fn holds_core(folder: &Path) -> bool {
    let mut files = fs::read_dir(folder).into_iter().flatten().flatten();
    files.any(|file| file.file_name().to_string_lossy().starts_with("libcore-"))
}

fn debian_has_sources() -> bool {
    let sources = |sysroot| PathBuf::from(sysroot).join("lib/rustlib/src/rust/library/core");
    ask(DEBIAN_CARGO, &["--version"]).is_some()
        && ask(DEBIAN_RUSTC, &["--version"]).is_some_and(|line| is_at_least(&line, OLDEST_RUST))
        && ask(DEBIAN_RUSTC, &["--print", "sysroot"]).is_some_and(|root| sources(root).is_dir())
}

/// Whether a `line` like `rustc 1.96.0 (...)` names the version `oldest` or a later one.
fn is_at_least(line: &str, oldest: &str) -> bool {
    let numbers = |version: &str| -> Vec<u32> {
        version.split(['.', '-']).map_while(|part| part.parse().ok()).collect()
    };
    line.split(' ').nth(1).is_some_and(|version| numbers(version) >= numbers(oldest))
}

/// What `program` prints, if it runs and succeeds.
fn ask(program: impl AsRef<OsStr>, args: &[&str]) -> Option<String> {
    output_of(Command::new(program).args(args)).ok().map(|output| output.trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_compare_as_numbers() {
        for (line, is_enough) in [
            ("rustc 1.63.0", false),
            ("rustc 1.9.0", false),
            ("rustc 1.89.0 (29483883e 2025-08-04)", true),
            ("rustc 1.100.0-nightly", true),
            ("", false),
        ] {
            assert_eq!(is_at_least(line, "1.89"), is_enough, "{line}");
        }
    }

    #[test]
    fn a_target_is_installed_only_with_its_core_library() {
        let folder = tempfile::tempdir().unwrap();
        assert!(!holds_core(&folder.path().join("absent")));
        assert!(!holds_core(folder.path()));
        fs::write(folder.path().join("libcore-0123.rlib"), "").unwrap();
        assert!(holds_core(folder.path()));
    }
}
