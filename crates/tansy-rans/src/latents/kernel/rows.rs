//! What every back end does alike. Each gives only the steps on one vector of lanes.
//!
//! ```text
//! decode a row:
//!     for each vector:  look up each lane's cell, and note the lanes whose slot it misses
//!     for each miss:    search the table; for an escape, read the symbol from the escapes' lane
//!     for each vector:  step the states, and deal the next words to those that want one
//! encode a row:
//!     for each vector, last to first:  write the words of the full states, and step them all
//! ```
//!
//! Taking a row's misses together costs one wrong guess of a branch, not one for each vector.

use alloc::vec::Vec;

use crate::latents::error::Error;
use crate::latents::head::MAX_LANES;
use crate::latents::lane::{self, LOW, LaneReader, WORD_BITS};
use crate::latents::tables::{CELL_BITS, CELLS, Cell, Interval, Lookup, PRECISION, SLOTS};

/// The most symbols that a kernel is given at once.
pub(in crate::latents) const CHUNK_LEN: usize = 1024;
/// The most words that a row reads, and room for a vector's load after the last.
const WINDOW_LEN: usize = 2 * (MAX_LANES + 16);

/// The steps on `N` lanes.
pub(super) trait Vector<const N: usize>: Copy {
    /// Steps the states. Writes their words, first lane first, to end at the end of `room`, may
    /// scribble before them, and returns their number.
    fn encode(self, intervals: &[Interval; N], states: &mut [u32; N], room: &mut [u16; N])
    -> usize;

    /// Gives each lane's cell. Returns a bit for each lane whose slot is not in the cell's interval.
    fn look_up(
        self,
        cells: &[[Cell; CELLS]],
        indexes: &[u16; N],
        states: &[u32; N],
        intervals: &mut [Interval; N],
        symbols: &mut [i32; N],
    ) -> u64;

    /// Steps the states, and returns the number of words that they took from the start of `words`.
    fn decode(
        self,
        intervals: &[Interval; N],
        states: &mut [u32; N],
        words: &[[u8; 2]; N],
    ) -> usize;
}

#[inline(always)]
pub(super) fn cell(cells: &[[Cell; CELLS]], index: u16, state: u32) -> &Cell {
    &cells[usize::from(index)][(state >> (PRECISION - CELL_BITS)) as usize % CELLS]
}

/// The number of lanes is a multiple of `N`.
#[inline(always)]
pub(super) fn encode<const N: usize>(
    vector: impl Vector<N>,
    intervals: &[Interval],
    states: &mut [u32],
    words: &mut Vec<u16>,
) {
    let (mut room, mut start) = ([0; CHUNK_LEN], CHUNK_LEN);
    for row in intervals.rchunks_exact(states.len()) {
        for (intervals, states) in row.as_chunks().0.iter().zip(states.as_chunks_mut().0).rev() {
            let room = room[..start].last_chunk_mut().expect("no symbol writes more than a word");
            start -= vector.encode(intervals, states, room);
        }
    }
    words.extend(room[start..].iter().rev());
}

/// What decoding rows reads from.
pub(in crate::latents) struct Rows<'a> {
    pub(in crate::latents) lookup: &'a Lookup,
    pub(in crate::latents) stream: &'a [u8],
    /// Only its words are used.
    pub(in crate::latents) words: &'a mut LaneReader,
    pub(in crate::latents) escapes: &'a mut LaneReader,
}

impl Rows<'_> {
    #[inline(always)]
    pub(super) fn decode<const N: usize>(
        mut self,
        vector: impl Vector<N>,
        states: &mut [u32],
        mut lane: usize,
        mut indexes: &[u16],
        mut symbols: &mut [i32],
    ) -> Result<(), Error> {
        let (mut intervals, mut padded) = ([Interval::default(); MAX_LANES], [0; WINDOW_LEN]);
        while !indexes.is_empty() {
            // As much of the row as is whole vectors, or else one lane.
            let len = (indexes.len().min(states.len() - lane) / N * N).max(1);
            let (row_indexes, row_symbols);
            ((row_indexes, indexes), (row_symbols, symbols)) =
                (indexes.split_at(len), symbols.split_at_mut(len));
            let row_states = &mut states[lane..][..len];
            if len < N {
                self.decode_one(&mut row_states[0], row_indexes[0], &mut row_symbols[0])?;
            } else {
                self.decode_row(
                    vector,
                    row_states,
                    row_indexes,
                    row_symbols,
                    &mut intervals,
                    &mut padded,
                )?;
            }
            lane = if lane + len == states.len() { 0 } else { lane + len };
        }
        Ok(())
    }

    #[inline(always)]
    fn decode_row<const N: usize>(
        &mut self,
        vector: impl Vector<N>,
        states: &mut [u32],
        indexes: &[u16],
        symbols: &mut [i32],
        intervals: &mut [Interval; MAX_LANES],
        padded: &mut [u8; WINDOW_LEN],
    ) -> Result<(), Error> {
        let (cells, mut misses) = (&self.lookup.cells[..], 0);
        let inputs = indexes.as_chunks().0.iter().zip(states.as_chunks().0);
        let outputs = intervals.as_chunks_mut().0.iter_mut().zip(symbols.as_chunks_mut().0);
        for (at, ((indexes, states), (intervals, symbols))) in inputs.zip(outputs).enumerate() {
            misses |= vector.look_up(cells, indexes, states, intervals, symbols) << (at * N);
        }
        while misses != 0 {
            let lane = misses.trailing_zeros() as usize;
            misses &= misses - 1;
            intervals[lane] = self.search(states[lane], indexes[lane], &mut symbols[lane])?;
        }

        let rest = self.stream.get(self.words.words.clone()).unwrap_or_default();
        let window = rest.first_chunk().unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &*padded
        });
        let (window, mut taken) = (window.as_chunks().0, 0);
        for (intervals, states) in intervals.as_chunks().0.iter().zip(states.as_chunks_mut().0) {
            let words = window[taken % MAX_LANES..]
                .first_chunk()
                .expect("the window has a vector to spare");
            taken += vector.decode(intervals, states, words);
        }
        self.words.words.start += 2 * taken;
        if 2 * taken <= rest.len() { Ok(()) } else { Err(Error::Truncated) }
    }

    #[inline(always)]
    fn decode_one(&mut self, state: &mut u32, index: u16, symbol: &mut i32) -> Result<(), Error> {
        let mut interval;
        Cell { interval, symbol: *symbol } = *cell(&self.lookup.cells, index, *state);
        if !interval.contains(*state % SLOTS) {
            interval = self.search(*state, index, symbol)?;
        }
        *state = lane::decode(*state, interval);
        if *state < LOW {
            *state = *state << WORD_BITS | self.words.word(self.stream)?;
        }
        Ok(())
    }

    /// Replaces the cell's symbol with the true one.
    #[inline(always)]
    fn search(&mut self, state: u32, index: u16, symbol: &mut i32) -> Result<Interval, Error> {
        let table = &self.lookup.tables[usize::from(index)];
        let (interval, found) = self.lookup.search(table, *symbol, state % SLOTS);
        *symbol = match found {
            Some(symbol) => symbol,
            None => self.escapes.take_escaped(self.stream, table)?,
        };
        Ok(interval)
    }
}
