//! Makes `tansy.h` with cbindgen. That is a program and no dependency, so the other tasks need not
//! wait for it to compile.

use std::{fs, path::PathBuf, process::Command};

use anyhow::{Context, Result, bail};

use super::{VERSION, package};
use crate::gen_tables::Difference;
use crate::workspace::{cargo, output_of, step, target_dir};

/// Other versions lay the header out differently.
const CBINDGEN: &str = "0.29.4";

pub fn path() -> PathBuf {
    package().join("include/tansy.h")
}

pub fn write() -> Result<()> {
    fs::write(path(), generate()?).context("cannot write tansy.h")
}

pub fn check() -> Result<()> {
    eprintln!("--> check the header");
    let found = fs::read(path()).unwrap_or_default();
    if let Some(difference) = Difference::between(&found, &generate()?) {
        bail!("tansy.h is {difference}\nRun `cargo xtask c --write-header`.");
    }
    Ok(())
}

fn generate() -> Result<String> {
    let mut cbindgen = Command::new(cbindgen()?);
    cbindgen.current_dir(package()).args(["--config", "cbindgen.toml", "src/lib.rs"]);
    let mut number = 0;
    for part in VERSION.split(['.', '-']).take(3) {
        number = number * 100 + part.parse::<u32>()?;
    }
    let header = output_of(&mut cbindgen)?;
    Ok(header.replace("@VERSION@", VERSION).replace("@VERSION_NUMBER@", &number.to_string()))
}

/// The system's if it is the right version, and otherwise one that is built once.
fn cbindgen() -> Result<PathBuf> {
    let folder = target_dir().join("cbindgen");
    let own = folder.join("bin/cbindgen");
    for program in ["cbindgen".into(), own.clone()] {
        let version = output_of(Command::new(&program).arg("--version"));
        if version.is_ok_and(|version| version.split_whitespace().last() == Some(CBINDGEN)) {
            return Ok(program);
        }
    }
    let mut install = cargo();
    install.args(["install", "--quiet", "--locked", "--debug", "cbindgen", "--version", CBINDGEN]);
    step("build cbindgen", install.arg("--root").arg(folder))?;
    Ok(own)
}
