//! `--flush-every`: where a live stream is flushed, so that what came before decodes at once.

use std::io::{self, Write};
use std::num::NonZeroU64;
use std::str::FromStr;

use crate::size;

#[derive(Clone, Copy, Debug)]
pub enum FlushEvery {
    Line,
    Bytes(NonZeroU64),
}

impl FromStr for FlushEvery {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("line") {
            return Ok(Self::Line);
        }
        size::parse_positive(text).map(Self::Bytes).map_err(|why| format!("{why}; or use 'line'"))
    }
}

/// Flushes a writer at places that depend on the data alone, never on the lengths of the reads.
#[derive(Debug)]
pub struct Flusher<W> {
    writer: W,
    every: FlushEvery,
    /// Whether a line feed only marks a place, and is no part of the data.
    drops_line_ends: bool,
    unflushed: u64,
}

impl<W: Write> Flusher<W> {
    pub fn new(writer: W, every: FlushEvery, drops_line_ends: bool) -> Self {
        Self { writer, every, drops_line_ends, unflushed: 0 }
    }

    pub fn send(&mut self, mut data: &[u8]) -> io::Result<()> {
        while let Some(len) = self.next_flush(data) {
            let (due, rest) = data.split_at(len);
            let bare = due.strip_suffix(b"\n").filter(|_| self.drops_line_ends);
            self.writer.write_all(bare.unwrap_or(due))?;
            self.writer.flush()?;
            (data, self.unflushed) = (rest, 0);
        }
        self.unflushed += data.len() as u64;
        self.writer.write_all(data)
    }

    /// The length of the start of `data` after which a flush is due.
    fn next_flush(&self, data: &[u8]) -> Option<usize> {
        match self.every {
            FlushEvery::Line => data.iter().position(|&byte| byte == b'\n').map(|at| at + 1),
            FlushEvery::Bytes(len) => {
                usize::try_from(len.get() - self.unflushed).ok().filter(|&due| due <= data.len())
            }
        }
    }
}
