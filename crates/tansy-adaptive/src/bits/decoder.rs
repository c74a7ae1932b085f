//! The decoder: it reads forwards, and runs the encoder's model on what it has decoded.

use alloc::vec::Vec;
use core::fmt;

use tansy_bits::{Backend, BitReader};
use tansy_tables::{DecodeCell, scratch_len};

use super::{
    GROUP_LEN, Prior, SEGMENT_LEN, STATE_BITS, STATES, TWO_STATES_FROM,
    classes::{PARTITION, SYMBOLS},
    frequencies::Frequencies,
    history::{CONTEXTS, History, Rest},
    model::{Contexts, Model},
};
use crate::Error;

type Table = [DecodeCell<u8>; STATES];

/// Decodes the packets of an [`Encoder`](super::Encoder), in the order that they were made.
#[derive(Clone)]
pub struct Decoder {
    prior: Prior,
    model: Model,
    tables: Vec<Table>,
    backend: Backend,
}

impl Decoder {
    /// The decoder for [`Encoder::new`](super::Encoder::new).
    pub fn new() -> Self {
        Self::with_prior(&Prior::default())
    }

    /// The decoder for an encoder that started from the same `prior`.
    pub fn with_prior(prior: &Prior) -> Self {
        let tables = alloc::vec![[DecodeCell::default(); STATES]; CONTEXTS];
        Self {
            prior: prior.clone(),
            model: Model::new(&prior.counts),
            tables,
            backend: Backend::detect(),
        }
    }

    /// Holds the coder to one back end. That changes only its speed.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Goes back to the starting model.
    pub fn reset(&mut self) {
        self.model.reset(&self.prior.counts);
    }

    /// Moves the model on over bytes that the encoder was given but that were sent uncoded.
    pub fn learn(&mut self, data: &[u8]) {
        let tables = &mut self.tables;
        self.model.learn(data, |context, frequencies| build(&mut tables[context], frequencies));
    }

    /// Fills `out`, which must be as long as the data that `packet` was made from.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`] if the packet does not end where and how it
    /// should. The model is then out of step until both sides [`reset`](Self::reset). A packet
    /// has no checksum, so damage can also go unnoticed.
    pub fn decode(&mut self, mut packet: &[u8], out: &mut [u8]) -> Result<(), Error> {
        for segment in out.chunks_mut(SEGMENT_LEN) {
            packet = self.backend.run(
                #[inline(always)]
                || {
                    if segment.len() < TWO_STATES_FROM {
                        self.decode_segment::<1>(packet, segment)
                    } else {
                        self.decode_segment::<2>(packet, segment)
                    }
                },
            )?;
        }
        if packet.is_empty() { Ok(()) } else { Err(Error::Damaged) }
    }

    /// Returns the input after the segment.
    #[inline(always)]
    fn decode_segment<'a, const LANES: usize>(
        &mut self,
        input: &'a [u8],
        mut out: &mut [u8],
    ) -> Result<&'a [u8], Error> {
        let mut reader = BitReader::new(input);
        let mut segment = Segment {
            states: [(); LANES].map(|()| reader.take(STATE_BITS) as usize),
            reader,
            history: self.model.history,
            contexts: &mut self.model.contexts,
            tables: self.tables.first_chunk_mut().expect("there is a table for each context"),
        };
        while out.len() >= GROUP_LEN {
            let (group, after) = out.split_at_mut(GROUP_LEN);
            segment.reader.refill();
            for byte in group {
                *byte = segment.step();
            }
            let run = match segment.history.rest() {
                Some(rest) => segment.run(rest, after),
                None => 0,
            };
            out = &mut after[run..];
        }
        segment.reader.refill();
        for byte in out {
            *byte = segment.step();
        }
        let Segment { mut reader, states, history, .. } = segment;
        self.model.history = history;
        let padding = reader.read(reader.bit_position().wrapping_neg() as u32 % 8);
        let after = reader.finish().map_err(|_| Error::Truncated)?;
        if states == [STATES; LANES] && padding == 0 { Ok(after) } else { Err(Error::Damaged) }
    }
}

/// A segment being decoded.
struct Segment<'a, 'd, const LANES: usize> {
    reader: BitReader<'a>,
    /// The first one's turn is next.
    states: [usize; LANES],
    history: History,
    contexts: &'d mut Contexts,
    tables: &'d mut [Table; CONTEXTS],
}

impl<const LANES: usize> Segment<'_, '_, LANES> {
    #[inline(always)]
    fn end_turn(&mut self, next_state: u32) {
        self.states[0] = self.states[LANES - 1];
        self.states[LANES - 1] = next_state as usize;
    }

    /// Decodes one byte from the bits that the reader has loaded.
    #[inline(always)]
    fn step(&mut self) -> u8 {
        let context = self.history.context();
        if self.contexts.is_due(context) {
            build(&mut self.tables[context], &self.contexts.rebuild(context));
        }
        let cell = self.tables[context][self.states[0] % STATES];
        let low_bits = self.reader.take(cell.bit_count()) as u32;
        self.end_turn(cell.base() + low_bits);
        let symbol = usize::from(cell.symbol());
        if let Some(class) = PARTITION.classes.get(symbol) {
            self.contexts.count(context, symbol, &mut self.history);
            let rank = self.reader.take(class.raw_bits.into()) as u8;
            PARTITION.members[usize::from(class.start + rank)]
        } else {
            let byte = self.reader.take(8) as u8;
            let class = PARTITION.places[usize::from(byte)].class;
            self.contexts.count(context, class.into(), &mut self.history);
            byte
        }
    }

    /// Takes the steps that give the resting byte and read no bits, and returns their number.
    #[inline(always)]
    fn run(&mut self, rest: Rest, out: &mut [u8]) -> usize {
        let context = self.history.context();
        let mut len = 0;
        for byte in out.iter_mut().take(self.contexts.countdown(context)) {
            let cell = self.tables[context][self.states[0] % STATES];
            if usize::from(cell.symbol()) != rest.class || cell.bit_count() != 0 {
                break;
            }
            *byte = rest.byte;
            self.end_turn(cell.base());
            len += 1;
        }
        self.contexts.count_run(context, rest, len);
        len
    }
}

#[inline(never)]
fn build(table: &mut Table, frequencies: &Frequencies) {
    frequencies
        .spec()
        .decode_table_in(table, &mut [0; scratch_len(STATES, SYMBOLS)])
        .expect("the storage is sized for this table");
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
