//! The encoder: the model runs forwards over a segment, which is then coded backwards.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use tansy_bits::{Backend, BackwardBitWriter};

use super::{
    GROUP_LEN, MAX_STEP_BITS, Prior, SEGMENT_LEN, STATE_BITS, STATES, TWO_STATES_FROM,
    classes::PARTITION,
    encode_table::{Pool, Table},
    model::Model,
};
use crate::Error;

/// The forward pass looks for a run after this many bytes.
const STRETCH_LEN: usize = 8;

/// Codes packed bits, a packet at a time. What it learns carries on from packet to packet.
#[derive(Clone)]
pub struct Encoder {
    prior: Prior,
    model: Model,
    pool: Pool,
    /// For each byte of the segment, its table in the pool. Of a run, only the first is set.
    choices: Vec<u16>,
    /// Where the segment repeats one byte under one table.
    runs: Vec<Range<usize>>,
    coded: Vec<u8>,
    backend: Backend,
}

impl Encoder {
    /// An encoder that knows nothing of the source.
    pub fn new() -> Self {
        Self::with_prior(&Prior::default())
    }

    /// An encoder that starts from a trained model.
    pub fn with_prior(prior: &Prior) -> Self {
        Self {
            prior: prior.clone(),
            model: Model::new(&prior.counts),
            pool: Pool::default(),
            choices: Vec::new(),
            runs: Vec::new(),
            coded: Vec::new(),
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

    /// Writes `data` as one packet to the start of `out`, and returns the packet's length.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if it does not fit. The model has still learnt all of `data`, so
    /// you can send it uncoded and give it to [`Decoder::learn`](super::Decoder::learn).
    /// [`max_encoded_len`](super::max_encoded_len) bytes always do fit.
    pub fn encode(&mut self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        let mut written = Some(0);
        for segment in data.chunks(SEGMENT_LEN) {
            self.backend.run(
                #[inline(always)]
                || self.choose_tables(segment),
            );
            written = written.and_then(|start| {
                let len = self.backend.run(
                    #[inline(always)]
                    || {
                        if segment.len() < TWO_STATES_FROM {
                            self.code::<1>(segment)
                        } else {
                            self.code::<2>(segment)
                        }
                    },
                )?;
                out.get_mut(start..start + len)?.copy_from_slice(&self.coded[..len]);
                Some(start + len)
            });
            self.pool.recycle();
        }
        written.ok_or(Error::OutputTooSmall)
    }

    /// Runs the model over `segment`, and notes which table each byte gets.
    #[inline(always)]
    fn choose_tables(&mut self, segment: &[u8]) {
        let (mut history, contexts) = (self.model.history, &mut *self.model.contexts);
        self.runs.clear();
        self.choices.resize(segment.len(), 0);
        let choices = &mut self.choices[..segment.len()];
        let mut at = 0;
        while at < segment.len() {
            let end = segment.len().min(at + STRETCH_LEN);
            for (&byte, choice) in segment[at..end].iter().zip(&mut choices[at..end]) {
                let context = history.context();
                if contexts.is_due(context) {
                    self.pool.install(context, &contexts.rebuild(context));
                }
                *choice = self.pool.current[context];
                let class = PARTITION.places[usize::from(byte)].class;
                contexts.count(context, class.into(), &mut history);
            }
            at = end;
            if let Some(rest) = history.rest() {
                let context = history.context();
                let (words, _) = segment[at..].as_chunks::<8>();
                let before_rebuild = words.iter().take(contexts.countdown(context) / 8);
                let len = 8 * before_rebuild.take_while(|&&word| word == [rest.byte; 8]).count();
                if len > 0 {
                    contexts.count_run(context, rest, len);
                    choices[at] = self.pool.current[context];
                    self.runs.push(at..at + len);
                    at += len;
                }
            }
        }
        self.model.history = history;
    }

    /// Codes `segment` to the start of `self.coded`, and returns the number of bytes.
    #[inline(always)]
    fn code<const LANES: usize>(&mut self, segment: &[u8]) -> Option<usize> {
        self.coded.resize((segment.len() + LANES) * MAX_STEP_BITS as usize / 8 + 1, 0);
        let writer = BackwardBitWriter::new(&mut self.coded);
        let mut stream = Stream { writer, states: [STATES; LANES], tables: &self.pool.tables };
        let mut end = segment.len();
        for run in self.runs.iter().rev() {
            stream.put_all(&segment[run.end..end], &self.choices[run.end..end]);
            stream.put_run(segment[run.start], self.choices[run.start], run.len());
            end = run.start;
        }
        stream.put_all(&segment[..end], &self.choices[..end]);
        for &state in stream.states.iter().rev() {
            stream.writer.write(state as u64, STATE_BITS);
        }
        stream.writer.finish().ok()
    }
}

/// A segment being coded, from its last byte to its first.
struct Stream<'a, const LANES: usize> {
    writer: BackwardBitWriter<'a>,
    /// In the order that the decoder will use them, so the last one's turn is next.
    states: [usize; LANES],
    tables: &'a [Table],
}

impl<const LANES: usize> Stream<'_, LANES> {
    #[inline(always)]
    fn state(&self) -> usize {
        self.states[LANES - 1]
    }

    #[inline(always)]
    fn end_turn(&mut self, next_state: usize) {
        self.states[LANES - 1] = self.states[0];
        self.states[0] = next_state;
    }

    #[inline(always)]
    fn put_all(&mut self, bytes: &[u8], choices: &[u16]) {
        let (first_bytes, byte_groups) = bytes.as_rchunks::<GROUP_LEN>();
        let (first_choices, choice_groups) = choices.as_rchunks::<GROUP_LEN>();
        for (bytes, choices) in byte_groups.iter().zip(choice_groups).rev() {
            self.put_group(bytes, choices);
        }
        self.put_group(first_bytes, first_choices);
    }

    #[inline(always)]
    fn put_group(&mut self, bytes: &[u8], choices: &[u16]) {
        for (&byte, &choice) in bytes.iter().zip(choices).rev() {
            let table = &self.tables[usize::from(choice)];
            let rule = table.rule(byte);
            let bit_count = rule.bit_count(self.state());
            self.writer.put(rule.raw.into(), rule.raw_bits.into());
            self.writer.put(self.state() as u64, bit_count);
            self.end_turn(table.next_state(rule, self.state() >> bit_count));
        }
        self.writer.flush();
    }

    /// Most steps of a run write nothing, and those are a single lookup.
    #[inline(always)]
    fn put_run(&mut self, byte: u8, choice: u16, len: usize) {
        let table = &self.tables[usize::from(choice)];
        let rule = table.rule(byte);
        for _ in 0..len {
            if rule.raw_bits == 0 && rule.bit_count(self.state()) == 0 {
                self.end_turn(table.next_state(rule, self.state()));
            } else {
                self.put_group(&[byte], &[choice]);
            }
        }
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}
