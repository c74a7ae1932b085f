//! `tansy completions`

use clap_complete::Shell;

use crate::error::{Result, Status};
use crate::output;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The shell that will run the script
    shell: Shell,
}

impl Args {
    pub fn run(&self, mut grammar: clap::Command) -> Result<Status> {
        // The generator panics on a failed write, so it gets memory to write to.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "tansy", &mut script);
        output::print(script).map(|()| Status::Success)
    }
}
