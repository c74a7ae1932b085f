//! From symbols to a stream.

use alloc::vec::Vec;

use super::error::Error;
use super::head::{Head, MAX_LANES, MIN_LANES};
use super::indexes::Indexes;
use super::kernel::{self, CHUNK_LEN};
use super::lane::{LOW, LaneWriter, WORD_BITS};
use super::tables::{Interval, Lookup, Tables};

/// A lane costs about 3 bits. With this many bytes to each, that is about 0.1%.
const BYTES_A_LANE: u64 = 400;
/// So many lanes more cost less than one state of 64 bits would.
const FREE_LANES: u64 = 4;
/// The indexes that the size of the stream is estimated from.
const SAMPLE_LEN: usize = 256;

impl Tables {
    /// Codes each symbol with the table that its index names. Indexes may be of any integer type.
    ///
    /// # Errors
    /// [`Error::IndexCount`], or [`Error::Index`] with its position. [`Error::TooLong`] takes more
    /// than 2^35 symbols, or 4 GiB of escapes.
    pub fn encode<I: Copy + TryInto<u16>>(
        &self,
        symbols: &[i32],
        indexes: &[I],
    ) -> Result<Vec<u8>, Error> {
        let (lookup, backend) = (&*self.lookup, self.backend);
        let indexes = Indexes::new(self, indexes, symbols.len())?;
        let lanes = lanes_for(&indexes, symbols.len())?;

        // The tail goes on until its state and words make a seed for each lane.
        let (mut lane, mut end) = (LaneWriter::new(), symbols.len());
        while end > 0 && lanes.is_none_or(|lanes| lane.words.len() + 2 < lanes || end % lanes != 0)
        {
            end -= 1;
            let table = indexes.table(end)?;
            let (interval, is_escape) = lookup.interval(table, symbols[end]);
            if is_escape {
                lane.put_escaped(table, symbols[end]);
            }
            lane.put(interval);
        }
        let Some(lanes) = lanes.filter(|_| end > 0) else {
            let mut stream = Vec::new();
            lane.write_to(&mut stream);
            return Ok(stream);
        };
        lane.words.extend([lane.state as u16, (lane.state >> WORD_BITS) as u16]);
        let mut states = [LOW; MAX_LANES];
        for state in &mut states[..lanes] {
            *state += lane.words.pop().map_or(0, u32::from);
        }

        let mut escapes = LaneWriter::new();
        let (mut narrowed, mut intervals) = ([0; CHUNK_LEN], [Interval::default(); CHUNK_LEN]);
        for (chunk, symbols) in symbols[..end].chunks(CHUNK_LEN).enumerate().rev() {
            indexes.narrow_into(chunk * CHUNK_LEN, &mut narrowed[..symbols.len()])?;
            let intervals = &mut intervals[..symbols.len()];
            look_up(lookup, symbols, &narrowed, intervals, &mut escapes);
            kernel::encode(backend, intervals, &mut states[..lanes], &mut lane.words);
        }

        let mut escaped = Vec::new();
        escapes.write_to(&mut escaped);
        let count = |count: usize| u32::try_from(count).map_err(|_| Error::TooLong);
        let mut stream =
            Head { lanes, rows: count(end / lanes)?, escapes_len: count(escaped.len())?, states }
                .to_vec();
        stream.reserve_exact(escaped.len() + 2 * lane.words.len());
        stream.extend(escaped);
        lane.write_words_to(&mut stream);
        Ok(stream)
    }
}

/// As many lanes as the stream should be long enough for, or `None` for just one.
fn lanes_for<I: Copy + TryInto<u16>>(
    indexes: &Indexes<'_, I>,
    count: usize,
) -> Result<Option<usize>, Error> {
    let (part_len, mut entropy) = (count / SAMPLE_LEN, 0u64);
    for part in (0..SAMPLE_LEN).take_while(|_| part_len >= 2) {
        // One index from each part, at an offset that no period follows.
        let offset = (part as u32).wrapping_mul(0x9E37_79B9) as usize % part_len;
        entropy += u64::from(indexes.table(part * part_len + offset)?.entropy);
    }
    let bytes = entropy.saturating_mul(part_len as u64) >> (16 + 3);
    let lanes = (bytes / BYTES_A_LANE + FREE_LANES).min(MAX_LANES as u64) as usize;
    Ok((lanes >= MIN_LANES).then(|| 1 << lanes.ilog2()))
}

/// Finds each symbol's interval, and puts the escaped ones in their lane, last to first.
#[inline(never)]
fn look_up(
    lookup: &Lookup,
    symbols: &[i32],
    indexes: &[u16; CHUNK_LEN],
    intervals: &mut [Interval],
    escapes: &mut LaneWriter,
) {
    let (tables, indexes) = (&lookup.tables[..], &indexes[..symbols.len()]);
    for ((interval, &symbol), &index) in intervals.iter_mut().zip(symbols).zip(indexes).rev() {
        let (table, is_escape);
        table = &tables[usize::from(index)];
        (*interval, is_escape) = lookup.interval(table, symbol);
        if is_escape {
            escapes.put_escaped(table, symbol);
        }
    }
}
