//! Parses the command line, and tells a mistyped or misplaced command from a file.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

use crate::commands::{Command, short};
use crate::error::{Result, Status};
use crate::input::Source;

/// Compress files and streams with ANS entropy coders.
#[derive(Debug, Parser)]
#[command(name = "tansy", version, max_term_width = 100, after_help = AFTER_HELP)]
#[command(args_override_self = true, args_conflicts_with_subcommands = true)]
pub struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    short: short::Args,
}

const AFTER_HELP: &str = "\
Examples:
  tansy -v data          Write data.ans, and show its size beside the entropy
  tansy -d data.ans      Write data
  tansy analyze data     Compare the codecs on data
  ... | tansy | ...      Work as a filter

TANSY_BACKEND=scalar|avx2|avx512|neon forces a kernel; all of them write the same bytes.";

impl CommandLine {
    pub fn read() -> std::result::Result<Self, clap::Error> {
        let arguments: Vec<OsString> = env::args_os().collect();
        match arguments.get(1..).unwrap_or_default() {
            // Someone who types the bare name wants help, not a filter that waits.
            [] if io::stdin().is_terminal() => {
                Self::command().arg_required_else_help(true).try_get_matches_from(&arguments)?;
            }
            [] => {}
            [first, rest @ ..] => refuse_unknown_command(first, !rest.is_empty())?,
        }
        let line = Self::try_parse_from(&arguments)?;
        if let [Source::Path(first), ..] = line.short.sources()
            && !arguments.iter().take_while(|&word| word != first).any(|word| word == "--")
        {
            refuse_late_command(first.as_os_str())?;
            refuse_unknown_command(first.as_os_str(), false)?;
        }
        Ok(line)
    }

    pub fn run(&self) -> Result<Status> {
        match &self.command {
            Some(command) => command.run(Self::command),
            None => self.short.run(),
        }
    }
}

/// Takes a plain word that names no file for a wrong command, if it is near a real one or
/// `has_arguments`: `tansy unpack a` must not compress `a`.
fn refuse_unknown_command(word: &OsStr, has_arguments: bool) -> clap::error::Result<()> {
    let is_plain = |word: &&str| {
        word.starts_with(char::is_alphabetic)
            && word.chars().all(|c| c.is_alphanumeric() || c == '-')
    };
    let Some(word) = word.to_str().filter(is_plain) else { return Ok(()) };
    if is_command(word) || Path::new(word).symlink_metadata().is_ok() {
        return Ok(());
    }
    let commands = Command::augment_subcommands(clap::Command::new("tansy"));
    match commands.try_get_matches_from(["tansy", word]) {
        Err(mut error)
            if has_arguments || error.get(ContextKind::SuggestedSubcommand).is_some() =>
        {
            let tip = format!("there is no file named '{word}' either");
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
            Err(error)
        }
        _ => Ok(()),
    }
}

/// `tansy -f decompress a.ans` must not compress `a.ans`.
fn refuse_late_command(word: &OsStr) -> clap::error::Result<()> {
    let Some(word) = word.to_str().filter(|word| is_command(word)) else { return Ok(()) };
    let message =
        format!("put the command '{word}' before its options; for a file, write ./{word}");
    Err(CommandLine::command().error(ErrorKind::ArgumentConflict, message))
}

fn is_command(word: &str) -> bool {
    word == "help" || Command::has_subcommand(word)
}
