//! `tansy tables`

mod automaton;
mod formats;

use std::io::{self, BufWriter, Write};

use tansy::tables::{self, Bias, MAX_STATES};

use crate::blocking::Blocking;
use crate::error::{Blame, Error, Result, Status};
use crate::text;
use automaton::Automaton;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// How many states each symbol owns; 2 to 32768 in all
    #[arg(required = true, value_name = "FREQUENCY", value_parser = frequency)]
    #[arg(allow_negative_numbers = true)]
    frequencies: Vec<u16>,
    /// Which states each symbol gets
    #[arg(long, value_enum, default_value_t = Spread::Precise)]
    spread: Spread,
    /// How to print the tables
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Spread {
    /// Each symbol's states stand together
    Block,
    /// Dealt out at a fixed step, as in FSE
    Fast,
    /// Sorted by (i + 0.5) / frequency
    Precise,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    /// Next states and output bits, with the cost beside the entropy
    Text,
    /// The columns state,symbol,next,bits
    Csv,
    /// One object with the figures and the transitions
    Json,
    /// The automaton, for Graphviz
    Dot,
}

impl Args {
    pub fn run(&self) -> Result<Status> {
        let (name, spread) = match self.spread {
            Spread::Block => ("block", tables::Spread::Block),
            Spread::Fast => ("fast", tables::Spread::Fast),
            Spread::Precise => ("precise", tables::Spread::Precise(Bias::Half)),
        };
        let unusable = |error| Error::Usage(format!("cannot use these frequencies: {error}"));
        let automaton = Automaton::new(&self.frequencies, spread).map_err(unusable)?;
        let cost = || automaton.cost().map_err(unusable);
        let out = &mut BufWriter::new(Blocking(io::stdout().lock()));
        let written = match self.format {
            Format::Text => formats::text(out, &automaton, name, cost()?),
            Format::Csv => formats::csv(out, &automaton),
            Format::Json => formats::json(out, &automaton, name, cost()?),
            Format::Dot => formats::dot(out, &automaton),
        };
        written.and_then(|()| out.flush()).blame(text::STDOUT).map(|()| Status::Success)
    }
}

fn frequency(argument: &str) -> std::result::Result<u16, String> {
    match (argument.parse::<u16>(), argument.parse::<f64>()) {
        (Ok(whole), _) if u32::from(whole) <= MAX_STATES => Ok(whole),
        (_, Ok(number)) if number < 0.0 => Err("a frequency cannot be negative".into()),
        (_, Ok(number)) if number > MAX_STATES.into() => {
            Err(format!("too large: a table has at most {MAX_STATES} states"))
        }
        _ => Err("a frequency is a whole number of states, as in `tansy tables 4 2`".into()),
    }
}
