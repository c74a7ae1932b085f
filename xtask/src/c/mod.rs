//! `cargo xtask c`: installs the C library, writes its header, or checks both.

mod check;
mod header;
mod install;

use std::{
    path::{self, PathBuf},
    process::ExitCode,
};

use anyhow::{Result, ensure};

use crate::workspace::root;

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub struct Args {
    /// Install a release build, tansy.h and tansy.pc, under DESTDIR if that is set
    #[arg(long, value_name = "PREFIX", group = "job")]
    install: Option<PathBuf>,
    /// The folder for the libraries, within the prefix
    #[arg(long, default_value = "lib", requires = "install")]
    libdir: PathBuf,
    /// Write tansy.h from the Rust source, and check nothing
    #[arg(long, group = "job")]
    write_header: bool,
    /// Look for the compilers, pkg-config and Valgrind, and build nothing
    #[arg(long, group = "job")]
    check_tools: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    if let Some(prefix) = &args.install {
        ensure!(args.libdir.is_relative(), "--libdir must lie within the prefix, as lib64 does");
        install::release(&path::absolute(prefix)?, &args.libdir)?;
    } else if args.write_header {
        header::write()?;
    } else {
        check::find_tools()?;
        if !args.check_tools {
            header::check()?;
            check::run()?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn package() -> PathBuf {
    root().join("crates/tansy-c")
}
