//! Settings that several subcommands pass to the library.

use std::{env, num::NonZero, thread};

use tansy::{Backend, Codec, Context, Decompressor};

use crate::error::{Error, Result};
use crate::size;

/// The most threads that stay within 64 MiB when each may hold a transformed block's scratch and
/// order-1 tables, about 9 MiB. A decoder cannot know in advance that it will meet none.
const MAX_TRANSFORMING_THREADS: usize = 3;
/// The same when each holds only one of runs, planes and order-1 tables.
const MAX_CONTEXT_THREADS: usize = 4;

#[derive(Debug, clap::Args)]
pub struct Threads {
    /// Threads to use; 0 means one for each core
    #[arg(short = 'T', long = "threads", value_name = "N", default_value_t = 1)]
    #[arg(allow_negative_numbers = true)]
    count: u16,
}

impl Threads {
    pub fn for_encoding(&self, codec: Codec, context: Context) -> usize {
        let takes_out_runs = codec == Codec::Auto;
        self.at_most(match (context, takes_out_runs) {
            (Context::None, false) => usize::MAX,
            (Context::None, true) | (Context::Order1, false) | (Context::Stride(_), _) => {
                MAX_CONTEXT_THREADS
            }
            _ => MAX_TRANSFORMING_THREADS,
        })
    }

    fn at_most(&self, limit: usize) -> usize {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        limit.min(if self.count == 0 { cores() } else { self.count.into() })
    }
}

#[derive(Debug, clap::Args)]
pub struct Decoding {
    #[command(flatten)]
    pub threads: Threads,
    /// Fail if a file decodes to more than SIZE, such as 10M or 1.5GB [default: no limit]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, allow_negative_numbers = true)]
    max_output: Option<u64>,
}

impl Decoding {
    pub fn decompressor(&self, backend: Backend) -> Decompressor {
        Decompressor::new()
            .backend(backend)
            .threads(self.threads.at_most(MAX_TRANSFORMING_THREADS))
            .max_output(self.max_output.unwrap_or(u64::MAX))
    }
}

/// The back end that `TANSY_BACKEND` names, or the fastest if that is unset or empty.
pub fn backend() -> Result<Backend> {
    let Some(name) = env::var_os("TANSY_BACKEND").filter(|name| !name.is_empty()) else {
        return Ok(Backend::detect());
    };
    name.to_string_lossy().parse().map_err(|error| {
        let usable: Vec<_> = Backend::available().map(|backend| backend.to_string()).collect();
        Error::Usage(format!(
            "TANSY_BACKEND={name:?}: {error} (usable here: {})",
            usable.join(", ")
        ))
    })
}
