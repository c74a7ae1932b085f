//! The inner loops, and the tables that each of them wants.
//!
//! A kernel codes whole *rows*: one symbol for each lane. In the stream, a row's words stand in
//! the order of their lanes. All kernels give the same words and states; start with `scalar.rs`.

cfg_if! {
    if #[x86] {
        mod avx2;
        mod avx512;
        use avx512::{Decoder as Avx512Decoder, Encoder as Avx512Encoder};
    } else {
        // An `Option` of these is always `None`, and takes no room.
        use core::convert::{Infallible as Avx512Decoder, Infallible as Avx512Encoder};
    }
}
cfg_if! {
    if #[neon] {
        mod neon;
    }
}
#[cfg(feature = "alloc")]
mod cells;
#[cfg(feature = "alloc")]
mod contexts;
mod rows;
mod scalar;
mod slots;

use core::ops::Range;

use tansy_bits::{Backend, BackwardWordWriter, BitReader, InstructionSet, cfg_if};
use tansy_model::Frequencies;

use rows::UnknownSymbol;
pub(super) use rows::{Interval, Progress, WINDOW};
use slots::{SlotSymbols, SlotTable};
#[cfg(feature = "alloc")]
pub(super) use {
    cells::{Cell, Found, Intervals, PairTable, Place},
    contexts::{ContextTables, encode_intervals},
};

use super::PRECISION;
use crate::Error;

/// Reads as many of the first `states` from a stream's head as the back end's own kernel can, and
/// returns how many.
#[inline(always)]
#[allow(unused_variables, reason = "where there is no such kernel")]
pub(super) fn read_states(
    backend: Backend,
    exponents: &mut BitReader,
    mantissas: &mut BitReader,
    states: &mut [u32],
) -> usize {
    cfg_if! { if #[x86] { avx512::read_states(backend, exponents, mantissas, states) } else { 0 } }
}

pub(super) fn check_precision(frequencies: &Frequencies) -> Result<(), Error> {
    let bits = frequencies.precision();
    if bits <= PRECISION { Ok(()) } else { Err(Error::Precision { bits, max: PRECISION }) }
}

/// Checks a range of `data` that is to be coded with a table of one `symbol`.
pub(super) fn check_run(symbol: u8, data: &[u8], range: Range<usize>) -> Result<(), Error> {
    // Without an early exit this runs on vectors.
    if data[range.clone()].iter().fold(0, |differs, byte| differs | byte ^ symbol) == 0 {
        return Ok(());
    }
    Err(find_unknown(data, range, |byte| byte != symbol))
}

#[cold]
fn find_unknown(data: &[u8], mut range: Range<usize>, is_unknown: impl Fn(u8) -> bool) -> Error {
    Error::UnknownSymbol { index: range.rfind(|&index| is_unknown(data[index])).unwrap_or(0) }
}

/// What one back end needs to encode. Like [`DecodeTable`], it builds only that, and in place.
#[derive(Clone)]
pub(super) struct EncodeTable {
    backend: Backend,
    intervals: [Interval; 256],
    sole_symbol: Option<u8>,
    steps: Option<scalar::StepTable>,
    #[allow(dead_code, reason = "only x86 has it")]
    avx512: Option<Avx512Encoder>,
}

impl EncodeTable {
    #[inline(always)]
    pub fn new(backend: Backend) -> Self {
        Self {
            backend,
            intervals: [Interval::default(); 256],
            sole_symbol: None,
            steps: None,
            avx512: None,
        }
    }

    pub fn fill(&mut self, frequencies: &Frequencies) {
        self.sole_symbol = frequencies.sole_symbol();
        cfg_if! {
            if #[x86] {
                if self.backend.instruction_set() == InstructionSet::Avx512 {
                    let avx512 = self.avx512.get_or_insert_with(|| Avx512Encoder::new(self.backend));
                    return avx512.fill(frequencies, &mut self.intervals);
                }
            }
        }
        self.intervals.iter_mut().zip(Interval::all(frequencies)).for_each(|(to, from)| *to = from);
        self.intervals[frequencies.as_slice().len()..].fill(Interval::default());
        if self.backend.instruction_set() == InstructionSet::Scalar {
            self.steps.get_or_insert_with(scalar::StepTable::new).fill(&self.intervals);
        }
    }

    /// Encodes as many of the last rows as the back end's own kernel can.
    #[inline]
    fn encode_fast(
        &self,
        data: &[u8],
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        cfg_if! {
            if #[x86] {
                if let Some(avx512) = &self.avx512 {
                    return avx512.encode(data, states, room);
                } else if let Some(avx2) = avx2::Avx2::new(self.backend) {
                    return avx2.encode(&self.intervals, data, states, room);
                }
            } else if #[neon] {
                if let Some(neon) = neon::Neon::new(self.backend) {
                    return neon.encode(|byte| self.intervals[usize::from(byte)], data, states, room);
                }
            }
        }
        self.steps
            .as_ref()
            .map_or(Ok(Progress::default()), |steps| steps.encode(data, states, room))
    }

    /// The kernels do not take a table of one symbol: its frequency needs a thirteenth bit.
    pub fn sole_symbol(&self) -> Option<u8> {
        self.sole_symbol
    }

    /// Encodes the `rows` of `data`, last to first.
    #[inline]
    pub fn encode(
        &self,
        data: &[u8],
        rows: Range<usize>,
        states: &mut [u32],
        words: &mut BackwardWordWriter<u16>,
    ) -> Result<(), Error> {
        let fast = self.encode_fast(&data[rows.clone()], states, words.room());
        let is_unknown = |byte: u8| self.intervals[usize::from(byte)].frequency() == 0;
        let fast = fast.map_err(|UnknownSymbol| find_unknown(data, rows.clone(), is_unknown))?;
        words.advance(fast.stream_bytes / 2);
        // Rows too narrow for a vector, and those at the front of a tight buffer, are left over.
        scalar::encode(
            |index| self.intervals[usize::from(data[index])],
            rows.start..rows.end - fast.symbols,
            states,
            words,
        )
    }
}

/// What one back end needs to decode.
///
/// It holds one of two tables, each built in place when it is first filled. An enum would be
/// copied whole, which takes as long as decoding 2 KiB.
#[derive(Clone)]
pub(super) struct DecodeTable {
    backend: Backend,
    slots: Option<SlotTable>,
    /// Only the scalar back end has these.
    symbols: Option<SlotSymbols>,
    #[allow(dead_code, reason = "only x86 has it")]
    avx512: Option<Avx512Decoder>,
}

impl DecodeTable {
    #[inline(always)]
    pub fn new(backend: Backend) -> Self {
        Self { backend, slots: None, symbols: None, avx512: None }
    }

    pub fn fill(&mut self, frequencies: &Frequencies) {
        cfg_if! {
            if #[x86] {
                if self.backend.instruction_set() == InstructionSet::Avx512 {
                    let avx512 = self.avx512.get_or_insert_with(|| Avx512Decoder::new(self.backend));
                    return avx512.fill(frequencies);
                }
            }
        }
        let slots = self.slots.get_or_insert_with(SlotTable::new);
        if self.backend.instruction_set() == InstructionSet::Scalar {
            return slots
                .fill_apart(self.symbols.get_or_insert_with(SlotSymbols::new), frequencies);
        }
        self.backend.run(
            #[inline(always)]
            || slots.fill_packed(frequencies),
        );
    }

    /// Decodes rows into `out` until it is full or `words` no longer fills a [`WINDOW`].
    #[inline]
    pub fn decode(&self, out: &mut [u8], states: &mut [u32], words: &[u8]) -> Progress {
        cfg_if! {
            if #[x86] {
                if let Some(avx512) = &self.avx512 {
                    return avx512.decode(out, states, words);
                } else if let (Some(avx2), Some(slots)) = (avx2::Avx2::new(self.backend), &self.slots) {
                    return avx2.decode(slots, out, states, words);
                }
            } else if #[neon] {
                if let (Some(neon), Some(slots)) = (neon::Neon::new(self.backend), &self.slots) {
                    return neon.decode(slots, out, states, words);
                }
            }
        }
        match (&self.slots, &self.symbols) {
            (Some(slots), Some(symbols)) => slots.decode_apart(symbols, out, states, words),
            _ => Progress::default(),
        }
    }
}
