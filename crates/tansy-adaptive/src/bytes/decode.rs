//! The decoder reads forwards, and runs the estimator on what it has decoded.

use alloc::{boxed::Box, vec, vec::Vec};
use core::{cmp::Ordering, fmt, ops::Range};

use tansy_bits::{Backend, BitReader};
use tansy_model::byte_estimators::{ByteEstimator, Decay};
use tansy_tables::DecodeCell;

use super::{
    BATCH, PRECISION, Prior, SEGMENT_LEN, STATES, WIDE_FROM,
    code::{Code, Scratch},
    model::Model,
    switch::{CHUNK_LEN, MODELS, Switch, Turn},
};
use crate::Error;

/// The receiving side. It holds about 24 KiB, and allocates nothing once it is made.
#[derive(Clone)]
pub struct Decoder<E = Decay> {
    start: E,
    backend: Backend,
    model: Model<E>,
    switch: Option<Box<Switch>>,
    /// For each model.
    tables: Vec<Table>,
}

impl Decoder {
    /// The counterpart of [`Encoder::new`](super::Encoder::new).
    pub fn new() -> Self {
        Self::with_estimator(Decay::default())
    }

    /// The counterpart of [`Encoder::with_prior`](super::Encoder::with_prior).
    pub fn with_prior(prior: &Prior) -> Self {
        Self::with_estimator(prior.prime(Decay::default()))
    }

    /// The counterpart of [`Encoder::switching`](super::Encoder::switching). It holds about four
    /// times the memory.
    pub fn switching() -> Self {
        let mut decoder = Self::new();
        decoder.switch = Some(Switch::new());
        decoder.tables.resize(MODELS, decoder.tables[0].clone());
        decoder
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl<E: ByteEstimator + Clone> Decoder<E> {
    /// The counterpart of [`Encoder::with_estimator`](super::Encoder::with_estimator).
    pub fn with_estimator(estimator: E) -> Self {
        let table =
            Table { version: None, cells: [DecodeCell::default(); STATES], scratch: [0; _] };
        Self {
            model: Model::new(estimator.clone()),
            start: estimator,
            backend: Backend::detect(),
            switch: None,
            tables: vec![table],
        }
    }

    /// Forces a back end. Each reads every packet.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Follows [`Encoder::reset`](super::Encoder::reset). It is also the only way on after an error.
    pub fn reset(&mut self) {
        match &mut self.switch {
            Some(switch) => switch.reset(),
            None => self.model = Model::new(self.start.clone()),
        }
        self.tables.iter_mut().for_each(|table| table.version = None);
    }

    /// Takes in the next packet's `data` where that was sent uncoded.
    pub fn learn(&mut self, mut data: &[u8]) {
        if let Some(switch) = &mut self.switch {
            // A segment is a whole number of chunks, so its end needs no care.
            return switch.observe(self.backend, data, |_, _| {});
        }
        while !data.is_empty() {
            let batch;
            (batch, data) = data.split_at(data.len().min(self.model.left()));
            self.model.observe(self.backend, batch);
        }
    }

    /// Decodes the next `packet` into `out`, which must be as long as its data was.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`] if the packet is not as long as its bytes take.
    /// That is no checksum: damage can decode to other bytes.
    pub fn decode(&mut self, packet: &[u8], out: &mut [u8]) -> Result<(), Error> {
        read_packet(packet, out, |segment, unread| {
            let runs = [(0, 0..segment.len())].into_iter();
            unread.read_segment(core::slice::from_mut(self), runs, segment)
        })
    }

    /// Fills `segment`. Only its first `last` bytes read bits.
    fn read_lanes<const LANES: usize>(
        &mut self,
        states: &mut [u32; LANES],
        reader: &mut BitReader,
        escaped: &mut &[u8],
        segment: &mut [u8],
        last: usize,
    ) -> Result<(), Error> {
        let Self { backend, model: first, switch, tables, .. } = self;
        let (backend, mut start) = (*backend, 0);
        let Some(switch) = switch else {
            while start < segment.len() {
                let end = segment.len().min(start + first.left());
                let (code, version) = first.code();
                let table = tables[0].get(backend, code, version);
                table.pop_range(backend, states, reader, &mut segment[..end], start, last);
                fill_in_escapes(&mut segment[start..end], code, escaped)?;
                first.observe(backend, &segment[start..end]);
                start = end;
            }
            return Ok(());
        };
        while start < segment.len() {
            start = backend.run(
                #[inline(always)]
                || {
                    switch.take_turn(
                        backend,
                        #[inline(always)]
                        |turn| {
                            let table = tables[turn.model].get(backend, turn.code, turn.version);
                            let end = segment.len().min(start + CHUNK_LEN);
                            if end - start == CHUNK_LEN && end <= last {
                                let chunks = segment[start..last].as_chunks_mut().0;
                                return Ok(start
                                    + table.pop_chunks(states, reader, escaped, chunks, turn)?);
                            }
                            table.pop_range(
                                backend,
                                states,
                                reader,
                                &mut segment[..end],
                                start,
                                last,
                            );
                            fill_in_escapes(&mut segment[start..end], turn.code, escaped)?;
                            turn.add(&segment[start..end]);
                            Ok(end)
                        },
                    )
                },
            )?;
        }
        Ok(())
    }
}

/// Calls `each` for every segment of `out`, and checks that they use up `packet`.
pub(crate) fn read_packet(
    packet: &[u8],
    out: &mut [u8],
    mut each: impl FnMut(&mut [u8], &mut Unread) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut unread = Unread { front: packet, back: packet };
    out.chunks_mut(SEGMENT_LEN).try_for_each(|segment| each(segment, &mut unread))?;
    match (unread.front.len() + unread.back.len()).cmp(&packet.len()) {
        Ordering::Less => Err(Error::Truncated),
        Ordering::Equal => Ok(()),
        Ordering::Greater => Err(Error::Damaged),
    }
}

/// The bits are read from the front of a packet and the escaped bytes from its back.
pub(crate) struct Unread<'a> {
    front: &'a [u8],
    back: &'a [u8],
}

impl Unread<'_> {
    /// Fills `segment` from `runs`. Each is the index of a coder, and the part that it decodes.
    pub fn read_segment<E: ByteEstimator + Clone>(
        &mut self,
        coders: &mut [Decoder<E>],
        runs: impl Iterator<Item = (usize, Range<usize>)>,
        segment: &mut [u8],
    ) -> Result<(), Error> {
        if segment.len() < WIDE_FROM {
            self.read_runs::<E, 1>(coders, runs, segment)
        } else {
            self.read_runs::<E, BATCH>(coders, runs, segment)
        }
    }

    fn read_runs<E: ByteEstimator + Clone, const LANES: usize>(
        &mut self,
        coders: &mut [Decoder<E>],
        runs: impl Iterator<Item = (usize, Range<usize>)>,
        segment: &mut [u8],
    ) -> Result<(), Error> {
        let (mut reader, mut states) = (BitReader::new(self.front), [0; LANES]);
        states.fill_with(|| reader.read(PRECISION) as u32);
        for (coder, run) in runs {
            let last = run.len() - usize::from(run.end == segment.len());
            let run = &mut segment[run];
            coders[coder].read_lanes(&mut states, &mut reader, &mut self.back, run, last)?;
        }
        self.front = reader.finish().map_err(|_| Error::Truncated)?;
        Ok(())
    }
}

/// Replaces each escape of `code` with a byte from the back of `escaped`.
#[inline(always)]
fn fill_in_escapes(decoded: &mut [u8], code: &Code, escaped: &mut &[u8]) -> Result<(), Error> {
    let Some(escape) = code.escape else { return Ok(()) };
    let (chunks, rest) = decoded.as_chunks_mut::<32>();
    // Without an early exit, the search through a chunk runs on vectors.
    for chunk in chunks {
        if chunk.iter().fold(false, |any, &byte| any | (byte == escape)) {
            replace_each(chunk, escape, escaped)?;
        }
    }
    replace_each(rest, escape, escaped)
}

#[inline]
fn replace_each(decoded: &mut [u8], escape: u8, escaped: &mut &[u8]) -> Result<(), Error> {
    for byte in decoded.iter_mut().filter(|byte| **byte == escape) {
        *byte = *escaped.split_off_last().ok_or(Error::Truncated)?;
    }
    Ok(())
}

impl<E: fmt::Debug> fmt::Debug for Decoder<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("backend", &self.backend).finish_non_exhaustive()
    }
}

#[derive(Clone)]
struct Table {
    /// The version of the code that it was built from.
    version: Option<u64>,
    cells: [DecodeCell<u8>; STATES],

    scratch: Scratch,
}

impl Table {
    #[inline(always)]
    fn get(&mut self, backend: Backend, code: &Code, version: u64) -> &Self {
        if self.version.replace(version) != Some(version) {
            let built = backend.run(
                #[inline(always)]
                || code.spec().decode_table_in(&mut self.cells, &mut self.scratch).map(drop),
            );
            built.expect("the storage is sized for every code");
        }
        self
    }

    #[inline(always)]
    fn pop(&self, state: &mut u32, reader: &mut BitReader) -> u8 {
        let cell = &self.cells[*state as usize % STATES];
        *state = cell.base() + reader.take(cell.bit_count()) as u32;
        cell.symbol()
    }

    /// Fills whole `chunks`, which start at lane 0, while `turn` lasts. Returns the bytes filled.
    #[inline(always)]
    fn pop_chunks<const LANES: usize>(
        &self,
        states: &mut [u32; LANES],
        reader: &mut BitReader,
        escaped: &mut &[u8],
        chunks: &mut [[u8; CHUNK_LEN]],
        turn: &mut Turn,
    ) -> Result<usize, Error> {
        let (mut lanes, mut local, mut filled) = (*states, reader.clone(), 0);
        for chunk in chunks {
            self.pop_rows(&mut lanes, chunk.as_chunks_mut().0, &mut local);
            fill_in_escapes(chunk, turn.code, escaped)?;
            filled += CHUNK_LEN;
            if !turn.add(chunk) {
                break;
            }
        }
        (*states, *reader) = (lanes, local);
        Ok(filled)
    }

    /// Fills `segment` from `index` on. Only the bytes before `last` read bits.
    fn pop_range<const LANES: usize>(
        &self,
        backend: Backend,
        states: &mut [u32; LANES],
        reader: &mut BitReader,
        segment: &mut [u8],
        mut index: usize,
        last: usize,
    ) {
        let end = segment.len();
        while index < end {
            // Whole rows start at lane 0, so that the states can stay in registers.
            if index.is_multiple_of(BATCH) {
                let rows = segment[index..end.min(last)].as_chunks_mut().0;
                index += rows.len() * BATCH;
                backend.run(
                    #[inline(always)]
                    || self.pop_rows(states, rows, reader),
                );
            }
            if index < end {
                // The last byte's step has no bits.
                let mut spare = reader.clone();
                let reader = if index < last { &mut *reader } else { &mut spare };
                reader.refill();
                segment[index] = self.pop(&mut states[index % LANES], reader);
                index += 1;
            }
        }
    }

    #[inline(always)]
    fn pop_rows<const LANES: usize>(
        &self,
        states: &mut [u32; LANES],
        rows: &mut [[u8; BATCH]],
        reader: &mut BitReader,
    ) {
        let (mut lanes, mut local) = (*states, reader.clone());
        for row in rows {
            local.refill();
            for (lane, byte) in row.iter_mut().enumerate() {
                *byte = self.pop(&mut lanes[lane % LANES], &mut local);
            }
        }
        (*states, *reader) = (lanes, local);
    }
}
