//! Runs a job on each file of the command line, going on past those that fail.

use clap::ValueHint;
use serde_json::Value;

use crate::error::{Error, Result, Status};
use crate::input::Source;
use crate::output;

/// The inputs of a subcommand.
#[derive(Debug, clap::Args)]
pub struct Files {
    /// Files to read; none, or -, means standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(default_value = "-", hide_default_value = true)]
    sources: Vec<Source>,
}

impl Files {
    /// Runs `job` on each, reports the failures, and returns the worst status.
    pub fn each(&self, mut job: impl FnMut(&Source) -> Result<()>) -> Status {
        let status = |source| job(source).map_or_else(Error::report, |()| Status::Success);
        self.sources.iter().map(status).fold(Status::Success, Status::max)
    }

    /// Like [`each`](Self::each), and prints what the jobs return as one JSON array.
    pub fn each_as_json(&self, mut job: impl FnMut(&Source) -> Result<Value>) -> Status {
        let mut objects = Vec::new();
        let status = self.each(|source| job(source).map(|object| objects.push(object)));
        let printed = output::print(format!("{:#}\n", Value::Array(objects)));
        printed.map_or_else(Error::report, |()| Status::Success).max(status)
    }

    pub fn sources(&self) -> &[Source] {
        &self.sources
    }
}
