//! `tansy analyze`

mod candidate;
mod plot;
mod profile;
mod report;
mod sample;
mod trial;

use std::io::Write;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use tansy::{Backend, Options};

use crate::error::{Blame, Error, Result, Status};
use crate::files::Files;
use crate::identity::Inputs;
use crate::input::Source;
use crate::output::{self, Durability, Output, Target};
use crate::{settings, size};
use candidate::Candidate;
use profile::Profile;
use report::Report;
use sample::{Sample, Symbol};
use trial::Trial;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Print one JSON array, with an object for each file that could be read
    #[arg(long)]
    json: bool,
    /// Draw the local entropy and the bits that each codec spends; takes one input
    #[arg(long, value_name = "OUT.svg", value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,
    /// Overwrite an existing plot
    #[arg(short, long)]
    force: bool,
    /// Read a text of 0s and 1s as one bit each
    #[arg(long)]
    bit_text: bool,
    /// Measure at most the first SIZE of each file, in three times that much memory
    #[arg(long, value_name = "SIZE", default_value = "16M", allow_negative_numbers = true)]
    #[arg(value_parser = size::parse_positive)]
    limit: NonZeroU64,
}

impl Args {
    pub fn run(&self) -> Result<Status> {
        let backend = settings::backend()?;
        if self.plot.is_some() && self.files.sources().len() > 1 {
            return Err(Error::Usage("--plot takes one input".to_owned()));
        }
        if self.plot.as_deref() == Some(Path::new("-")) {
            let message = "--plot needs a file, since the report goes to standard output";
            return Err(Error::Usage(message.to_owned()));
        }
        let analyze = |source: &Source| self.analyze(source, backend);
        Ok(if self.json {
            self.files.each_as_json(|source| Ok(analyze(source)?.as_json(source)))
        } else {
            self.files.each(|source| output::print(analyze(source)?.as_text(source)))
        })
    }

    fn analyze(&self, source: &Source, backend: Backend) -> Result<Report> {
        let name = source.name();
        let input = source.open()?;
        // Opened first, so that a name that is taken costs no waiting.
        let plot_file = self.open_plot()?;
        let symbol = if self.bit_text { Symbol::Bit } else { Symbol::Byte };
        let sample = Sample::read(input, symbol, self.limit.get()).blame(&name)?;
        let options = Options::new().backend(backend).bit_text(self.bit_text);
        let candidates = Candidate::all(options, &sample.data, self.bit_text);
        let trials = Trial::run_all(&candidates, &sample.data, backend).blame(&name)?;
        if let Some(mut file) = plot_file {
            let profile = Profile::measure(&sample, &Trial::worth_plotting(&trials));
            let svg = plot::draw(&name, &sample, &profile);
            svg.and_then(|svg| file.write_all(svg.as_bytes())).blame(file.name())?;
            // A file system with no permissions can still hold the picture.
            let _ = file.inherit(None);
            file.commit(Durability::Cached)?;
        }
        Ok(Report { sample, trials })
    }

    fn open_plot(&self) -> Result<Option<Output>> {
        let inputs = Inputs::new(self.files.sources());
        self.plot.clone().map(|path| Target::Given(path).open(self.force, &inputs)).transpose()
    }
}
