//! The list of suites. A new one is a file in this folder and an entry in [`ALL`].

mod adaptive;
mod arrays;
mod bits;
mod checksum;
mod contexts;
mod gaussian;
mod latents;
mod overview;
mod paper;
mod range;
mod rans;
mod runs;
mod scaling;
mod sizes;
mod spreads;
mod stack;
mod static_contexts;
mod strides;
mod suite;
mod tans;
mod threads;
mod tiny;
mod tokens;

use anyhow::{Result, bail};

pub use suite::Suite;

/// The suites that `--chart` can draw. It takes the first that runs.
pub const CHARTED: [&str; 2] = [overview::OVERVIEW.name, sizes::SIZES.name];

/// The suites that read `--arrays`, and need no other input.
pub const OF_ARRAYS: [&str; 2] = [arrays::DENSE.name, arrays::SPARSE.name];

pub const ALL: &[Suite] = &[
    overview::OVERVIEW,
    rans::LARGE,
    rans::AVX2,
    rans::SCALAR,
    rans::SMALL,
    sizes::SIZES,
    checksum::CHECKSUM,
    threads::THREADS,
    scaling::SCALING,
    tans::FSE,
    tans::HUFF0,
    spreads::SPREADS,
    adaptive::WHOLE,
    adaptive::ORDER1,
    adaptive::LIVE,
    static_contexts::ORDER1,
    static_contexts::STRIDE,
    strides::STRIDES,
    runs::RUNS,
    runs::AUTO,
    arrays::DENSE,
    arrays::SPARSE,
    bits::BITS,
    contexts::CONTEXTS,
    latents::LATENTS,
    gaussian::GAUSSIAN,
    tokens::TOKENS,
    stack::STACK,
    range::RANGE,
    tiny::TINY,
    paper::PAPER,
];

pub fn select(names: &[String]) -> Result<Vec<&'static Suite>> {
    let mut chosen = Vec::new();
    for name in names {
        match ALL.iter().find(|suite| suite.name == name) {
            Some(suite) => chosen.push(suite),
            None if name == "all" => chosen.extend(ALL),
            None => {
                let known: Vec<_> = ALL.iter().map(|suite| suite.name).collect();
                bail!("unknown suite `{name}`: expected {} or all", known.join(", "));
            }
        }
    }
    Ok(chosen)
}
