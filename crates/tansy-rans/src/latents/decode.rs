//! From a stream to symbols, any number at a call.

use alloc::{vec, vec::Vec};

use super::error::Error;
use super::head::{Head, MARK, MAX_LANES};
use super::indexes::Indexes;
use super::kernel::{self, CHUNK_LEN, Rows};
use super::lane::{LOW, LaneReader, WORD_BITS};
use super::tables::{CELL_BITS, PRECISION, Tables};

impl Tables {
    /// Decodes a symbol for each index, and checks that the stream ends with the last.
    ///
    /// # Errors
    /// [`Error::Index`], [`Error::Truncated`] or [`Error::Damaged`]. Most damage, and most wrong
    /// indexes, are found that way, but this is no checksum.
    pub fn decode<I: Copy + TryInto<u16>>(
        &self,
        stream: &[u8],
        indexes: &[I],
    ) -> Result<Vec<i32>, Error> {
        let (mut decoder, mut symbols) = (self.decoder(stream)?, vec![0; indexes.len()]);
        decoder.decode(indexes, &mut symbols)?;
        decoder.finish().map(|()| symbols)
    }

    /// A decoder that takes the indexes in several calls. It may borrow its stream or own it.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`].
    pub fn decoder<B: AsRef<[u8]>>(&self, stream: B) -> Result<Decoder<B>, Error> {
        Ok(Decoder {
            position: Ok(Position::start(stream.as_ref())?),
            tables: self.clone(),
            stream,
        })
    }
}

/// Decodes a stream in several calls. They may be of any lengths, which the encoder need not
/// have known; those of 64 symbols or more are the quickest.
#[derive(Clone, Debug)]
pub struct Decoder<B> {
    tables: Tables,
    stream: B,
    /// Or the fault in the stream that ended decoding.
    position: Result<Position, Error>,
}

impl<B: AsRef<[u8]>> Decoder<B> {
    /// Fills `symbols` with the next ones, each under its entry of `indexes`.
    ///
    /// # Errors
    /// [`Error::IndexCount`] or [`Error::Index`], which leave the decoder where it was.
    /// [`Error::Truncated`] or [`Error::Damaged`], which every later call repeats.
    pub fn decode<I: Copy + TryInto<u16>>(
        &mut self,
        indexes: &[I],
        symbols: &mut [i32],
    ) -> Result<(), Error> {
        let (tables, stream) = (&self.tables, self.stream.as_ref());
        let (indexes, mut narrowed) =
            (Indexes::new(tables, indexes, symbols.len())?, [0; CHUNK_LEN]);
        // Indexes are checked a chunk at a time, so a bad one can turn up after some progress.
        let start = (symbols.len() > CHUNK_LEN).then(|| self.position.clone());
        for (chunk, symbols) in symbols.chunks_mut(CHUNK_LEN).enumerate() {
            let narrowed = &mut narrowed[..symbols.len()];
            if let Err(error) = indexes.narrow_into(chunk * CHUNK_LEN, narrowed) {
                start.into_iter().for_each(|start| self.position = start);
                return Err(error);
            }
            let position = self.position.as_mut().map_err(|error| *error)?;
            if let Err(error) = position.decode(tables, stream, narrowed, symbols) {
                self.position = Err(error);
            }
        }
        self.position.as_ref().map(drop).map_err(|error| *error)
    }

    /// Checks that the stream ends here, as it does after its last symbol.
    ///
    /// # Errors
    /// [`Error::Damaged`] if it does not, or the error that ended decoding.
    pub fn finish(&self) -> Result<(), Error> {
        match &self.position {
            Ok(Position { wide: None, lane }) if lane.is_spent() => Ok(()),
            Ok(_) => Err(Error::Damaged),
            Err(error) => Err(*error),
        }
    }
}

#[derive(Clone, Debug)]
struct Position {
    /// The many lanes, until their rows end.
    wide: Option<Wide>,
    /// The tail. Until it starts, only its words count: the many lanes read them.
    lane: LaneReader,
}

#[derive(Clone, Debug)]
struct Wide {
    states: [u32; MAX_LANES],
    lanes: usize,
    /// The symbols that the rows have left.
    left: u64,
    escapes: LaneReader,
}

impl Position {
    fn start(stream: &[u8]) -> Result<Self, Error> {
        if stream.first() != Some(&MARK) {
            return Ok(Self { wide: None, lane: LaneReader::new(stream, 0..stream.len())? });
        }
        let (Head { lanes, rows, escapes_len, states }, head_len) = Head::read(stream)?;
        let words =
            head_len.checked_add(escapes_len as usize).ok_or(Error::Truncated)?..stream.len();
        let escapes = LaneReader::new(stream, head_len..words.start)?;
        let wide = Wide { states, lanes, left: u64::from(rows) * lanes as u64, escapes };
        Ok(Self { wide: Some(wide), lane: LaneReader { state: LOW, words, put_back: Vec::new() } })
    }

    fn decode(
        &mut self,
        tables: &Tables,
        stream: &[u8],
        mut indexes: &[u16],
        mut symbols: &mut [i32],
    ) -> Result<(), Error> {
        let (lookup, lane) = (&*tables.lookup, &mut self.lane);
        if let Some(Wide { states, lanes, left, escapes }) = &mut self.wide {
            let (count, states) =
                ((*left).min(symbols.len() as u64) as usize, &mut states[..*lanes]);
            let first_lane = left.wrapping_neg() as usize % *lanes;
            let (now, rows);
            ((now, indexes), (rows, symbols)) =
                (indexes.split_at(count), symbols.split_at_mut(count));
            kernel::decode(
                tables.backend,
                Rows { lookup, stream, words: lane, escapes },
                states,
                first_lane,
                now,
                rows,
            )?;
            *left -= count as u64;
            if *left > 0 {
                return Ok(());
            }
            // Each lane is back at its seed.
            if !escapes.is_spent() || states.iter().any(|state| state >> WORD_BITS != 1) {
                return Err(Error::Damaged);
            }
            lane.put_back.extend(states.iter().rev().map(|&state| state as u16));
            lane.state = lane.word(stream)? << WORD_BITS | lane.word(stream)?;
            self.wide = None;
        }
        for (symbol, &index) in symbols.iter_mut().zip(indexes) {
            let (index, slot) = (usize::from(index), lane.slot());
            let cell = lookup.cells[index][(slot >> (PRECISION - CELL_BITS)) as usize];
            if cell.interval.contains(slot) {
                lane.take(stream, cell.interval)?;
                *symbol = cell.symbol;
                continue;
            }
            let table = &lookup.tables[index];
            let (interval, found) = lookup.search(table, cell.symbol, slot);
            lane.take(stream, interval)?;
            *symbol = found.map_or_else(|| lane.take_escaped(stream, table), Ok)?;
        }
        Ok(())
    }
}
