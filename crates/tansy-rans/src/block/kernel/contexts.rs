//! The steps for rows whose symbols each have a table of their own.

use tansy_bits::{Backend, BackwardWordWriter, cfg_if};

use super::{
    cells::{Cell, Found, Place},
    rows::{Interval, Progress, UnknownSymbol, WINDOW},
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
    intervals: &[Interval],
    states: &mut [u32],
    words: &mut BackwardWordWriter<u16>,
) -> Result<(), Error> {
    // After an unknown symbol the states are of no use, but the plain loop will find it.
    let fast = encode_fast(backend, intervals, states, words.room()).unwrap_or_default();
    words.advance(fast.stream_bytes / 2);
    let left = intervals.len() - fast.symbols;
    scalar::encode(|index| intervals[index - first], first..first + left, states, words)
}

/// Encodes as many of the last rows as the back end's own kernel can.
#[inline]
#[allow(unused_variables, reason = "where there is no vector kernel")]
fn encode_fast(
    backend: Backend,
    intervals: &[Interval],
    states: &mut [u32],
    room: &mut [u8],
) -> Result<Progress, UnknownSymbol> {
    cfg_if! {
        if #[x86] {
            if let Some(avx2) = Avx2::new(backend) {
                return avx2.encode_intervals(intervals, states, room);
            }
        } else if #[neon] {
            if let Some(neon) = super::neon::Neon::new(backend) {
                return neon.encode(|same| same, intervals, states, room);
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
            }
        }
        let mut read = 0;
        for (lane, (state, &context)) in states.iter_mut().zip(contexts).enumerate() {
            let (Place(place), slot) = (place_of(context), *state % LOW);
            let index = (place >> 4) * Place::ALIGNMENT as u32 + (slot >> (place % 16));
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
