//! The steps for rows whose symbols each have a table of their own.

use tansy_bits::{Backend, BackwardWordWriter, cfg_if};

use super::{
    cells::{Cell, Found, Intervals, Place},
    rows::{Progress, UnknownSymbol, WINDOW},
    scalar,
};
use crate::{
    Error,
    block::{LOW, MAX_LANES, PRECISION},
};

cfg_if! {
    if #[x86] {
        use super::{avx2::Avx2, avx512::PlacesByByte};
    } else {
        use core::convert::Infallible as PlacesByByte;
    }
}

/// Encodes whole rows of `intervals`, last to first. The first is symbol number `first`.
pub(in crate::block) fn encode_intervals(
    backend: Backend,
    first: usize,
    intervals: Intervals,
    states: &mut [u32],
    words: &mut BackwardWordWriter<u16>,
) -> Result<(), Error> {
    // After an unknown symbol the states are of no use, but the plain loop will find it.
    let fast = encode_fast(backend, intervals, states, words.room()).unwrap_or_default();
    words.advance(fast.stream_bytes / 2);
    let left = |len: usize| first..first + len - fast.symbols;
    match intervals {
        Intervals::Listed(list) => {
            scalar::encode(|index| list[index - first], left(list.len()), states, words)
        }
        Intervals::OfPairs(table, pairs) => {
            let interval_at = |index: usize| table[usize::from(pairs[index - first])];
            scalar::encode(interval_at, left(pairs.len()), states, words)
        }
    }
}

/// Encodes as many of the last rows as the back end's own kernel can.
#[inline]
#[allow(unused_variables, reason = "where there is no vector kernel")]
fn encode_fast(
    backend: Backend,
    intervals: Intervals,
    states: &mut [u32],
    room: &mut [u8],
) -> Result<Progress, UnknownSymbol> {
    cfg_if! {
        if #[x86] {
            if let Some(done) = super::avx512::encode_intervals(backend, intervals, states, room) {
                return done;
            } else if let Some(avx2) = Avx2::new(backend) {
                return avx2.encode_intervals(intervals, states, room);
            }
        } else if #[neon] {
            if let Some(neon) = super::neon::Neon::new(backend) {
                return match intervals {
                    Intervals::Listed(list) => neon.encode(|same| same, list, states, room),
                    Intervals::OfPairs(table, pairs) => {
                        neon.encode(|pair| table[usize::from(pair)], pairs, states, room)
                    }
                };
            }
        }
    }
    Ok(Progress::default())
}

/// The cells and places of all contexts, as one back end wants them.
#[allow(dead_code, reason = "only x86 reads every field")]
pub(in crate::block) struct ContextTables<'a> {
    backend: Backend,
    cells: &'a [Cell],
    places: &'a [Place],
    /// The first 256 places, where a byte needs no bounds check.
    by_byte: [Place; 256],
    in_registers: Option<PlacesByByte>,
}

impl<'a> ContextTables<'a> {
    pub fn new(backend: Backend, cells: &'a [Cell], places: &'a [Place]) -> Self {
        let mut by_byte = [Place::default(); 256];
        by_byte.iter_mut().zip(places).for_each(|(to, from)| *to = *from);
        let in_registers =
            cfg_if! { if #[x86] { PlacesByByte::new(backend, &by_byte) } else { None } };
        Self { backend, cells, places, by_byte, in_registers }
    }

    /// Decodes rows of bytes whose contexts are the row before, if the back end has a kernel for
    /// that, until `out` is full or `words` no longer fills a window.
    #[inline]
    #[allow(unused_variables, reason = "where there is no vector kernel")]
    pub fn decode_chained(
        &self,
        row_before: &[u8],
        out: &mut [u8],
        states: &mut [u32],
        words: &[u8],
    ) -> Progress {
        cfg_if! {
            if #[x86] {
                if let Some(places) = &self.in_registers && states.len() >= 64 {
                    return places.decode_chained(self.cells, row_before, out, states, words);
                } else if let Some(avx2) = Avx2::new(self.backend) && states.len() >= 32 {
                    let tables = (self.cells, &self.by_byte);
                    return avx2.decode_chained(tables, row_before, out, states, words);
                }
            }
        }
        Progress::default()
    }

    /// Decodes one row, each lane in the table of its context. Returns how many bytes of `window`
    /// that took.
    #[inline(always)]
    pub fn decode_row<C: bytemuck::Pod + Into<usize>>(
        &self,
        contexts: &[C],
        states: &mut [u32],
        window: &[u8; WINDOW],
        found: &mut Found,
    ) -> usize {
        let (cells, is_byte) = (self.cells, size_of::<C>() == 1);
        let place_of = |context: C| {
            if is_byte { self.by_byte[context.into()] } else { self.places[context.into()] }
        };
        cfg_if! {
            if #[x86] {
                if let Some(places) = &self.in_registers && is_byte && states.len() >= 64 {
                    let contexts = bytemuck::must_cast_slice(contexts);
                    return places.decode(cells, contexts, states, window, found);
                } else if let Some(avx2) = Avx2::new(self.backend) && states.len() >= 16 {
                    return avx2.decode_in_contexts((cells, place_of), contexts, states, window, found);
                }
            } else if #[neon] {
                if let Some(neon) = super::neon::Neon::new(self.backend)
                    && let (steps, []) = states.as_chunks_mut()
                {
                    return neon.decode_in_contexts((cells, place_of), contexts, steps, window, found);
                }
            }
        }
        let mut read = 0;
        for (lane, (state, &context)) in states.iter_mut().zip(contexts).enumerate() {
            let (place, slot) = (place_of(context), *state % LOW);
            let index = place.first() as u32 + (slot >> place.scale());
            let Cell(cell) = cells[index as usize];
            (found.indices[lane % MAX_LANES], found.symbols[lane % MAX_LANES]) =
                (index, cell as u8);
            let shrunk = (*state >> PRECISION) * ((cell >> 8) % LOW + 1) + slot - (cell >> 20);
            read += usize::from(scalar::refill(
                state,
                shrunk,
                window.as_chunks().0[read % (WINDOW / 2)],
            ));
        }
        2 * read
    }
}
