//! Builds and runs the `benches` package: Tansy with no flags, the peers for this CPU.

use std::{
    env,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result, bail, ensure};

use crate::workspace::{self, root, target_dir};

// Sharing the definition gives `--help` and usage errors before anything is built.
#[path = "../../benches/src/args.rs"]
mod args;
pub use args::Args;

const PEER_TOOLS: &str = "The peers need a C compiler, make and CMake.
  Debian, Ubuntu:  apt-get install build-essential cmake
  Fedora:          dnf install gcc make cmake
  macOS:           xcode-select --install; brew install cmake
Without --peers the benchmark needs none of them.";

pub fn run(args: &Args) -> Result<ExitCode> {
    if args.peers {
        for (variable, usual_name) in [("CC", "cc"), ("CMAKE", "cmake")] {
            let runs = || Command::new(usual_name).arg("--version").output().is_ok();
            let found = env::var_os(variable).is_some() || runs();
            ensure!(found, "cannot find `{usual_name}`.\n{PEER_TOOLS}");
        }
    }

    // Building first keeps a failed build apart from a failed measurement.
    let built = cargo("build", args)?.status().context("cannot run cargo")?;
    if !built.success() && args.peers {
        bail!(
            "the benchmark did not build. If a `-sys` package failed, check its tools.\n{PEER_TOOLS}"
        );
    }
    ensure!(built.success(), "the benchmark did not build");

    let own_args = env::args_os().skip(2);
    let status = cargo("run", args)?.args(["--quiet", "--"]).args(own_args).status()?;
    let code = status.code().with_context(|| format!("the benchmark ended with {status}"))?;
    Ok(u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}

fn cargo(verb: &str, args: &Args) -> Result<Command> {
    let mut cargo = workspace::cargo();
    cargo.args([verb, "--release", "--package", "benches", "--manifest-path"]);
    cargo.arg(root().join("Cargo.toml"));
    // This outranks RUSTFLAGS and every config file, so Tansy is built as its users get it.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "");
    if args.peers {
        // In a folder of their own, objects tuned for this CPU never reach a release binary.
        cargo.args(["--features", "peers", "--target-dir"]).arg(target_dir().join("peers"));
        cargo.env("CFLAGS", peer_cflags());
        crate::peer_rustc::install(&mut cargo)?;
    }
    Ok(cargo)
}

/// htscodecs compiles a vector kernel only when a macro says that it may.
#[cfg(target_arch = "x86_64")]
fn peer_cflags() -> String {
    let flags = [
        ("-march=native", true),
        ("-DHAVE_POPCNT=1", is_x86_feature_detected!("popcnt")),
        ("-DHAVE_SSSE3=1", is_x86_feature_detected!("ssse3")),
        ("-DHAVE_SSE4_1=1", is_x86_feature_detected!("sse4.1")),
        ("-DHAVE_AVX2=1", is_x86_feature_detected!("avx2")),
        ("-DHAVE_AVX512=1", is_x86_feature_detected!("avx512f")),
    ];
    let wanted: Vec<_> = flags.into_iter().filter_map(|(flag, has)| has.then_some(flag)).collect();
    wanted.join(" ")
}

/// htscodecs finds NEON by itself.
#[cfg(not(target_arch = "x86_64"))]
fn peer_cflags() -> String {
    if cfg!(target_arch = "aarch64") { "-mcpu=native" } else { "" }.to_owned()
}
