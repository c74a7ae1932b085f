//! The `tansy` command. Each subcommand has a file in `commands`; the other modules are shared.

mod bit_text;
mod blocking;
mod command_line;
mod commands;
mod conversion;
mod decode;
mod error;
mod files;
mod flush;
mod identity;
mod input;
mod npy;
mod output;
mod progress;
mod remove;
mod settings;
mod signals;
mod size;
mod system;
mod text;
mod transforms;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use command_line::CommandLine;
use error::{Error, Result, Status};

fn main() -> ExitCode {
    signals::prepare();
    let outcome = CommandLine::read().map_or_else(show, |command_line| command_line.run());
    ExitCode::from(outcome.unwrap_or_else(Error::report) as u8)
}

/// Prints the help or a usage error. clap adds colour on a terminal, but would not wait for a pipe.
fn show(message: clap::Error) -> Result<Status> {
    match message.use_stderr() {
        true if !io::stderr().is_terminal() => {
            text::note(message.to_string().trim_end());
            Ok(Status::Usage)
        }
        false if !io::stdout().is_terminal() => {
            output::print(message.to_string()).map(|()| Status::Success)
        }
        _ => message.exit(),
    }
}
