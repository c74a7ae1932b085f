//! Runs the codecs for real: size, speed and round trip.

use std::io;
use std::time::{Duration, Instant};

use tansy::{Backend, Compressor, Context, Decompressor, Summary};

use super::candidate::Candidate;
use crate::error::Cause;

/// Rounds go on for this long, and each candidate's best one counts.
const TIME_ALLOWED: Duration = Duration::from_millis(250);
/// The first round also pays for memory.
const MIN_ROUNDS: u32 = 2;
const MAX_ROUNDS: u32 = 50;

#[derive(Debug)]
pub struct Trial {
    pub candidate: Candidate,
    pub name: String,
    pub compressed_len: u64,
    pub summary: Summary,
    pub encode: Duration,
    pub decode: Duration,
}

impl Trial {
    /// The candidates take turns, so that a busy moment of the machine slows them all alike.
    pub fn run_all(
        candidates: &[Candidate],
        data: &[u8],
        backend: Backend,
    ) -> Result<Vec<Self>, Cause> {
        let mut frame = zeros(tansy::compress_bound(data.len()))?;
        let mut decoded = zeros(data.len())?;
        let mut runs: Vec<_> = candidates.iter().map(|c| Run::new(c, backend)).collect();
        let start = Instant::now();
        for round in 0..MAX_ROUNDS {
            if round >= MIN_ROUNDS && start.elapsed() >= TIME_ALLOWED {
                break;
            }
            for run in &mut runs {
                if !run.round_trip(data, &mut frame, &mut decoded).unwrap_or(false) {
                    return Err(Cause::RoundTrip(run.best.name.clone()));
                }
            }
        }
        Ok(runs.into_iter().map(|run| run.best).collect())
    }

    /// All the lines would hide each other, so only the context of the smallest trial gets any.
    pub fn worth_plotting(trials: &[Self]) -> Vec<Candidate> {
        let best = trials.iter().min_by_key(|trial| trial.compressed_len);
        let shown = [Context::None, best.map_or(Context::None, |trial| trial.candidate.context)];
        trials.iter().map(|trial| trial.candidate).filter(|c| shown.contains(&c.context)).collect()
    }
}

/// The user chooses the length, so it may be more than there is.
fn zeros(len: usize) -> io::Result<Vec<u8>> {
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(len)?;
    buffer.resize(len, 0);
    Ok(buffer)
}

struct Run {
    compressor: Compressor,
    decompressor: Decompressor,
    best: Trial,
}

impl Run {
    fn new(candidate: &Candidate, backend: Backend) -> Self {
        let name = candidate.name();
        Self {
            compressor: Compressor::new(candidate.options),
            decompressor: Decompressor::new().backend(backend).max_output(u64::MAX),
            best: Trial {
                candidate: *candidate,
                name,
                compressed_len: 0,
                summary: Summary::default(),
                encode: Duration::MAX,
                decode: Duration::MAX,
            },
        }
    }

    /// Returns whether the data came back.
    fn round_trip(
        &mut self,
        data: &[u8],
        frame: &mut [u8],
        decoded: &mut [u8],
    ) -> Result<bool, tansy::Error> {
        // Otherwise a byte that the decoder skipped would be right from the round before.
        decoded.iter_mut().zip(data).for_each(|(byte, right)| *byte = !right);
        let start = Instant::now();
        let frame_len = self.compressor.compress_into(data, frame)?;
        let middle = Instant::now();
        let len = self.decompressor.decompress_into(&frame[..frame_len], decoded)?;
        self.best.decode = self.best.decode.min(middle.elapsed());
        self.best.encode = self.best.encode.min(middle - start);
        self.best.compressed_len = frame_len as u64;
        let Ok(summary) = tansy::inspect(&frame[..frame_len]) else { return Ok(false) };
        self.best.summary = summary;
        Ok(decoded[..len] == *data)
    }
}
