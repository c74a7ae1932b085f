//! What `compress` and `decompress` share: each input gets an output, which is kept if it is whole.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use clap::ValueHint;

use crate::error::{Blame, Cause, Error, Result, Status};
use crate::files::Files;
use crate::identity::{FileId, Inputs};
use crate::input::{Input, Source};
use crate::output::{Durability, Output, Target};
use crate::remove::Removable;
use crate::text;

const EXTENSION: &str = "ans";

/// Which side of a conversion is the compressed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

impl Direction {
    fn output_path(self, input: &Path) -> std::result::Result<PathBuf, Cause> {
        match self {
            Self::Compress => {
                let mut path = input.as_os_str().to_owned();
                path.push(format!(".{EXTENSION}"));
                Ok(path.into())
            }
            Self::Decompress => {
                let name = input.file_name().unwrap_or_default().as_encoded_bytes();
                match name.strip_suffix(format!(".{EXTENSION}").as_bytes()) {
                    None => Err(Cause::UnknownSuffix),
                    Some(b"" | b"." | b"..") => Err(Cause::OnlySuffix),
                    Some(_) => Ok(input.with_extension("")),
                }
            }
        }
    }

    fn output_in(self, folder: &Path, input: &Path) -> std::result::Result<PathBuf, Cause> {
        Ok(folder.join(self.output_path(Path::new(input.file_name().ok_or(Cause::Folder)?))?))
    }
}

/// Where `-o` and `-c` send the outputs.
#[derive(Clone, Copy, Debug)]
enum Destination<'a> {
    BesideInputs,
    Stdout,
    File(&'a Path),
    Folder(&'a Path),
}

impl Destination<'_> {
    fn target(self, source: &Source, direction: Direction) -> std::result::Result<Target, Cause> {
        Ok(match (self, source) {
            (Self::Stdout, _) | (Self::BesideInputs, Source::Stdin) => Target::Stdout,
            (Self::File(path), _) => Target::Given(path.to_owned()),
            (Self::Folder(_), Source::Stdin) => return Err(Cause::Unnamed),
            (Self::Folder(folder), Source::Path(path)) => {
                Target::Derived(direction.output_in(folder, path)?)
            }
            (Self::BesideInputs, Source::Path(path)) => {
                Target::Derived(direction.output_path(path)?)
            }
        })
    }
}

/// The arguments of a subcommand that turns each input into an output.
#[derive(Debug, clap::Args)]
pub struct Conversion {
    #[command(flatten)]
    pub files: Files,
    /// Write to the file OUT, which takes one input, or into the existing folder DIR
    #[arg(short, long, value_name = "OUT|DIR", value_hint = ValueHint::AnyPath)]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Overwrite existing files, and allow compressed data on a terminal
    #[arg(short, long)]
    force: bool,
    /// Remove each input once its output file is safely on the disk
    #[arg(long = "rm", overrides_with = "keep")]
    remove: bool,
    /// Keep the inputs, which is the default
    #[arg(short, long)]
    keep: bool,
    /// Show each file's sizes; compress also shows its entropy
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,
    /// Show nothing but errors
    #[arg(short, long)]
    pub quiet: bool,
}

impl Conversion {
    /// Fails under `--rm`. For an `option` with which no output holds all of the input.
    pub fn refuse_removal(&self, option: &str) -> Result<()> {
        if !self.remove {
            return Ok(());
        }
        Err(Error::Usage(format!(
            "--rm cannot be used with {option}: no output would hold the whole input"
        )))
    }

    /// Opens each input and its output for `convert`, and keeps the output if that succeeds.
    /// `convert` returns what `-v` shows after the sizes.
    pub fn run(
        &self,
        direction: Direction,
        mut convert: impl FnMut(&mut Input, &mut Output) -> Result<String>,
    ) -> Result<Status> {
        let destination = self.destination(direction)?;
        let inputs = Inputs::new(self.files.sources());
        // Names that differ may still be one file, as `A` and `a` are on some file systems.
        let mut written = HashSet::new();
        Ok(self.files.each(|source| {
            let mut input = source.open()?;
            if direction == Direction::Decompress && !self.force {
                input.refuse_terminal()?;
            }
            let target = destination.target(source, direction).blame(input.name())?;
            let id_in_folder = || match (destination, &target) {
                (Destination::Folder(_), Target::Derived(path)) => FileId::of_path(path),
                _ => None,
            };
            if id_in_folder().is_some_and(|id| written.contains(&id)) {
                return Err(Error::file(input.name(), Cause::SharesOutput));
            }
            let mut output = target.open(self.force, &inputs)?;
            if direction == Direction::Compress && !self.force && output.is_terminal() {
                return Err(Error::file(output.name(), Cause::WritesToTerminal));
            }
            // A bar would garble what we, or a pager that reads from us, put on the terminal.
            if !self.quiet && !output.is_terminal() && (self.verbose || !output.is_pipe()) {
                input.show_progress();
            }
            let details = convert(&mut input, &mut output)?;
            let is_new_file = output.is_new_file();
            let finished = self.finish(source, input, output, &details);
            written.extend(id_in_folder().filter(|_| is_new_file));
            finished
        }))
    }

    fn destination(&self, direction: Direction) -> Result<Destination<'_>> {
        match self.output.as_deref() {
            None if self.stdout => Ok(Destination::Stdout),
            None => Ok(Destination::BesideInputs),
            Some(path) if path == Path::new("-") => Ok(Destination::Stdout),
            Some(path) if path.is_dir() => {
                self.refuse_equal_names(path, direction).map(|()| Destination::Folder(path))
            }
            Some(path) if self.files.sources().len() == 1 => Ok(Destination::File(path)),
            Some(_) => Err(Error::Usage(
                "-o takes one input, unless it names an existing folder; \
                 to join several, use -c and redirect it"
                    .to_owned(),
            )),
        }
    }

    fn refuse_equal_names(&self, folder: &Path, direction: Direction) -> Result<()> {
        let mut taken = HashMap::new();
        for source in self.files.sources() {
            if let Source::Path(path) = source
                && let Ok(output) = direction.output_in(folder, path)
                && let Some(earlier) = taken.insert(output.clone(), source)
            {
                let (first, second, output) = (earlier.name(), source.name(), text::path(&output));
                let message = format!("{first} and {second} would both be written to {output}");
                return Err(Error::Usage(message));
            }
        }
        Ok(())
    }

    /// Keeps a whole output, and then removes the input if that was asked for.
    fn finish(&self, source: &Source, input: Input, output: Output, details: &str) -> Result<()> {
        let name = input.name().to_owned();
        let summary = format!(
            "{name}: {} -> {}{details}",
            indicatif::HumanCount(input.bytes_read()),
            text::count(output.bytes_written(), "byte"),
        );
        let original = input.regular().filter(|_| matches!(source, Source::Path(_))).cloned();
        drop(input);
        // Some file systems have no permissions or times; the data is still worth keeping.
        if let Err(error) = output.inherit(original.as_ref()) {
            let cause = text::io_error(&error);
            self.warn(output.name(), &format!("permissions or time not set: {cause}"));
        }
        let removable = match source {
            Source::Path(path) if self.remove => {
                let removable = Removable::new(path, original.as_ref());
                if !output.is_new_file() {
                    self.warn(&name, "not removed, since its output is not a new file");
                } else if removable.is_none() {
                    self.warn(&name, "not removed, since it is not a regular file");
                }
                removable.filter(|_| output.is_new_file())
            }
            _ => None,
        };
        output.commit(if removable.is_some() { Durability::Synced } else { Durability::Cached })?;
        if self.verbose {
            text::note(summary);
        }
        removable.map_or(Ok(()), Removable::remove).blame(&name)
    }

    fn warn(&self, name: &str, warning: &str) {
        if !self.quiet {
            text::note(format_args!("tansy: {name}: {warning}"));
        }
    }
}
