//! `cargo xtask gen-tables`: the table banks of `tansy-adaptive`, as Rust source.
//!
//! To add a bank, give it a file like `binary.rs` and a line in [`GENERATORS`].

mod binary;
mod source;
mod sync;

use std::{env, path::PathBuf, process::ExitCode};

use anyhow::{Context, Result};

pub use sync::Difference;
use sync::{Files, HEADER, Mode};

/// Gives the text of a module, from its `//!` comment on.
type Generator = fn() -> Result<String>;

/// Each generated module's name, and what writes it.
const GENERATORS: &[(&str, Generator)] = &[("binary", binary::generate)];

const FOLDER: &str = "crates/tansy-adaptive/src/generated";

#[derive(clap::Args)]
pub struct Args {
    /// Write nothing; name each stale, missing or left-over file, and exit 1 if there is one
    #[arg(long)]
    check: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // Cargo's value at run time is still right after the checkout has been moved or copied.
    let xtask = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    let folder = PathBuf::from(xtask).with_file_name(FOLDER);
    let mode = if args.check { Mode::Check } else { Mode::Write };
    let differences = sync::sync(&folder, &files()?, mode)?;
    for (name, difference) in &differences {
        match mode {
            Mode::Check => eprintln!("{FOLDER}/{name}: {difference}"),
            Mode::Write => eprintln!("{FOLDER}/{name}: {}", difference.remedy()),
        }
    }
    if args.check && !differences.is_empty() {
        eprintln!("error: the generated tables are out of date; run `cargo xtask gen-tables`");
        return Ok(ExitCode::FAILURE);
    }
    eprintln!("{FOLDER} is up to date");
    Ok(ExitCode::SUCCESS)
}

/// Everything that belongs in the folder, with the `mod.rs` that lists the rest.
fn files() -> Result<Files> {
    let mut generators = GENERATORS.to_vec();
    generators.sort_by_key(|&(name, _)| name);
    let mut files = Files::new();
    let mut index = format!("{HEADER}\n\n");
    for (name, generate) in generators {
        let text = generate().with_context(|| format!("cannot generate {name}.rs"))?;
        files.insert(format!("{name}.rs"), format!("{HEADER}\n\n{text}"));
        index += &format!("pub(crate) mod {name};\n");
    }
    files.insert("mod.rs".into(), index);
    Ok(files)
}
