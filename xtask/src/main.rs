//! Development tasks. `cargo xtask --help` lists them.

mod bench;
mod c;
mod cross;
mod gen_tables;
mod peer_rustc;
mod python;
mod toolchain;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

/// Tansy's development tasks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure size and speed, alone or beside other libraries
    Bench(bench::Args),
    /// Check the C library and its header, or install them
    C(c::Args),
    /// Test the libraries on emulated 64-bit ARM, and build them for a microcontroller
    Cross(cross::Args),
    /// Write the table banks of tansy-adaptive as Rust source
    GenTables(gen_tables::Args),
    /// Build the Python package, and check or measure it
    Python(python::Args),
}

fn main() -> ExitCode {
    let outcome = peer_rustc::run_if_asked().unwrap_or_else(|| match Task::parse() {
        Task::Bench(args) => bench::run(&args),
        Task::C(args) => c::run(&args),
        Task::Cross(args) => cross::run(&args),
        Task::GenTables(args) => gen_tables::run(&args),
        Task::Python(args) => python::run(&args),
    });
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}
