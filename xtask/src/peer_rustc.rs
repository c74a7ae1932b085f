//! Compiles pcodec, and nothing else, with the target features that its manual asks for.
//!
//! Stable Cargo has no flags for single packages, so this program stands in as its `RUSTC_WRAPPER`.

use std::{
    env,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result};

/// Set when this program runs as the wrapper. It holds the features.
const FEATURES: &str = "TANSY_PEER_FEATURES";
const PACKAGES: [&str; 3] = ["pco", "half", "benches-pco"];

/// Makes `cargo` compile through [`run_if_asked`].
pub fn install(cargo: &mut Command) -> Result<()> {
    if let Some(features) = features() {
        let wrapper = env::current_exe().context("cannot find xtask's own program")?;
        cargo.env("RUSTC_WRAPPER", wrapper).env(FEATURES, features);
    }
    Ok(())
}

/// If Cargo called this program as its wrapper, runs the compiler that the arguments name.
pub fn run_if_asked() -> Option<Result<ExitCode>> {
    let features = env::var(FEATURES).ok()?;
    let mut args = env::args_os().skip(1);
    let mut rustc = Command::new(args.next()?);
    rustc.args(args);
    if env::var("CARGO_PKG_NAME").is_ok_and(|name| PACKAGES.contains(&name.as_str())) {
        rustc.arg(format!("-Ctarget-feature={features}"));
        // Otherwise the compiler packs its four ANS states into a vector, and decoding slows.
        rustc.arg("-Cno-vectorize-slp");
    }
    let status = rustc.status().context("cannot run the compiler");
    Some(status.map(|status| if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE }))
}

/// The manual's four, and F16C for its 16-bit floats, as far as this CPU has them.
#[cfg(target_arch = "x86_64")]
fn features() -> Option<String> {
    let all = [
        ("+bmi1", is_x86_feature_detected!("bmi1")),
        ("+bmi2", is_x86_feature_detected!("bmi2")),
        ("+lzcnt", is_x86_feature_detected!("lzcnt")),
        ("+avx2", is_x86_feature_detected!("avx2")),
        ("+f16c", is_x86_feature_detected!("f16c")),
    ];
    let found: Vec<_> = all.into_iter().filter_map(|(name, has)| has.then_some(name)).collect();
    (!found.is_empty()).then(|| found.join(","))
}

#[cfg(not(target_arch = "x86_64"))]
fn features() -> Option<String> {
    None
}
