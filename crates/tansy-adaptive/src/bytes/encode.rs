//! The estimator runs forwards over a segment, noting each code; then the segment is coded backwards.

use alloc::{boxed::Box, vec, vec::Vec};
use core::{fmt, ops::Range};

use tansy_bits::{Backend, BackwardBitWriter};
use tansy_model::byte_estimators::{ByteEstimator, Decay};
use tansy_tables::EncodeRule;

use super::{
    BATCH, PRECISION, Prior, SEGMENT_LEN, STATES, WIDE_FROM,
    code::{Code, Scratch},
    max_encoded_len,
    model::Model,
    switch::{MODELS, Switch},
};
use crate::Error;

/// The sending side. It holds about 30 KiB, and at most 300 KiB more once it has met long packets.
#[derive(Clone)]
pub struct Encoder<E = Decay> {
    start: E,
    backend: Backend,
    model: Model<E>,
    switch: Option<Box<Switch>>,
    plan: Plan,
    /// The segment's escaped bytes, last first.
    escaped: Vec<u8>,
    /// For each model.
    tables: Vec<Tables>,
}

/// Which code is in force where in a segment.
#[derive(Clone, Default)]
struct Plan {
    stretches: Vec<Stretch>,
    codes: Vec<Code>,
    /// For each model, the version of its last code here, and that code's index.
    latest: [Option<(u64, usize)>; MODELS],
}

/// Bytes under one code. It ends where the next starts.
#[derive(Clone, Copy)]
struct Stretch {
    start: usize,
    model: usize,
    code: usize,
}

impl Plan {
    fn clear(&mut self) {
        self.stretches.clear();
        self.codes.clear();
        self.latest = [None; MODELS];
    }

    /// Notes that from `start` on, the code is this one of the model with index `model`.
    #[inline(always)]
    fn note(&mut self, start: usize, model: usize, (code, version): (&Code, u64)) {
        let code = match self.latest[model] {
            Some((noted, index)) if noted == version => index,
            _ => {
                self.latest[model] = Some((version, self.codes.len()));
                self.codes.push(code.clone());
                self.codes.len() - 1
            }
        };
        if self.stretches.last().is_none_or(|last| last.code != code) {
            self.stretches.push(Stretch { start, model, code });
        }
    }
}

impl Encoder {
    /// An encoder that knows nothing yet, with the default estimator.
    pub fn new() -> Self {
        Self::with_estimator(Decay::default())
    }

    /// An encoder that starts from what `prior` was trained on. The decoder needs the same.
    pub fn with_prior(prior: &Prior) -> Self {
        Self::with_estimator(prior.prime(Decay::default()))
    }

    /// An encoder for data whose statistics jump now and then. It switches between models for
    /// blanks, sparse data, text and the rest, and starts afresh when the bytes turn dear.
    ///
    /// Only [`Decoder::switching`](super::Decoder::switching) reads its packets. It holds about four
    /// times the memory, and up to 2 MiB on long packets that never stop jumping.
    pub fn switching() -> Self {
        let mut encoder = Self::new();
        encoder.switch = Some(Switch::new());
        encoder.tables.resize(MODELS, encoder.tables[0].clone());
        encoder
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl<E: ByteEstimator + Clone> Encoder<E> {
    /// An encoder that starts from `estimator` as it is now. The decoder needs the same.
    pub fn with_estimator(estimator: E) -> Self {
        let (model, backend) = (Model::new(estimator.clone()), Backend::detect());
        Self {
            start: estimator,
            backend,
            model,
            switch: None,
            plan: Plan::default(),
            escaped: Vec::new(),
            tables: vec![Tables::new()],
        }
    }

    /// Forces a back end. The bytes do not depend on it.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Forgets everything since the start, so that a new decoder can join at the next packet.
    pub fn reset(&mut self) {
        match &mut self.switch {
            Some(switch) => switch.reset(),
            None => self.model = Model::new(self.start.clone()),
        }
    }

    /// Encodes `data` as one packet at the start of `out`, and returns its length. The rest of
    /// `out` may be overwritten.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`], which [`max_encoded_len`] rules out. The model has then still
    /// learnt all of `data`: send it as it is, for [`Decoder::learn`](super::Decoder::learn).
    pub fn encode(&mut self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        write_packet(data, out, |segment, room| {
            self.estimate(segment);
            let mut escaped = core::mem::take(&mut self.escaped);
            room.write_segment(
                core::slice::from_mut(self),
                [(0, segment)].into_iter(),
                &mut escaped,
            );
            self.escaped = escaped;
        })
    }

    /// Runs the model over `segment`, for [`Room::write_segment`].
    pub(crate) fn estimate(&mut self, segment: &[u8]) {
        let Self { backend, model: first, switch, plan, .. } = self;
        plan.clear();
        if let Some(switch) = switch {
            return switch.observe(*backend, segment, |start, turn| {
                plan.note(start, turn.model, (turn.code, turn.version));
            });
        }
        let mut start = 0;
        while start < segment.len() {
            plan.note(start, 0, first.code());
            let end = segment.len().min(start + first.left());
            first.observe(*backend, &segment[start..end]);
            start = end;
        }
    }

    /// Codes the bytes last estimated. Only the first `with_bits` of them write any.
    fn write_lanes<const LANES: usize>(
        &mut self,
        segment: &[u8],
        with_bits: usize,
        states: &mut [u32; LANES],
        writer: &mut BackwardBitWriter,
        escaped: &mut Vec<u8>,
    ) {
        let (mut end, mut loaded) = (segment.len(), [None; MODELS]);
        for &Stretch { start, model, code } in self.plan.stretches.iter().rev() {
            if loaded[model].replace(code) != Some(code) {
                self.tables[model].load(self.backend, &self.plan.codes[code]);
            }
            let table = self.tables[model].newest();
            // Whole rows start at lane 0, so that the states can stay in registers.
            let body_end = end.min(with_bits);
            let first = start.next_multiple_of(BATCH).min(body_end);
            let rows = segment[first..body_end].as_chunks::<BATCH>().0;
            let one_by_one = |range: Range<usize>,
                              states: &mut [u32; LANES],
                              writer: &mut BackwardBitWriter,
                              escaped: &mut Vec<u8>| {
                for index in range.rev() {
                    let (old, count) = table.push(&mut states[index % LANES], segment[index]);
                    writer.write(old, if index < with_bits { count % ESCAPED } else { 0 });
                    escaped.extend((count >= ESCAPED).then_some(segment[index]));
                }
            };
            one_by_one(first + rows.len() * BATCH..end, states, writer, escaped);
            // Escapes are rare, so the loop only notes that a chunk had one.
            for chunk in rows.rchunks(128) {
                if self.backend.run(
                    #[inline(always)]
                    || table.push_rows(states, chunk, writer),
                ) {
                    escaped.extend(
                        chunk.as_flattened().iter().rev().filter(|&&byte| table.is_escaped(byte)),
                    );
                }
            }
            one_by_one(start..first, states, writer, escaped);
            end = start;
        }
    }
}

/// Calls `each` for every segment of `data`, even once `out` is full. Returns the packet's length.
pub(crate) fn write_packet(
    data: &[u8],
    out: &mut [u8],
    mut each: impl FnMut(&[u8], &mut Room),
) -> Result<usize, Error> {
    let end = out.len().min(max_encoded_len(data.len()));
    let mut room = Room { out, free: Some(0..end) };
    data.chunks(SEGMENT_LEN).for_each(|segment| each(segment, &mut room));
    let free = room.free.ok_or(Error::OutputTooSmall)?;
    out.copy_within(free.end..end, free.start);
    Ok(end - free.len())
}

/// A packet in the making. The bits grow from its front and the escaped bytes from its back.
pub(crate) struct Room<'a> {
    out: &'a mut [u8],
    /// `None` once something did not fit.
    free: Option<Range<usize>>,
}

impl Room<'_> {
    /// Writes `runs` as one segment. Each is the index of a coder, and what that last estimated.
    pub fn write_segment<'a, E: ByteEstimator + Clone>(
        &mut self,
        coders: &mut [Encoder<E>],
        runs: impl DoubleEndedIterator<Item = (usize, &'a [u8])> + Clone,
        escaped: &mut Vec<u8>,
    ) {
        self.free = self.free.take().and_then(|free| {
            let len = runs.clone().map(|(_, run)| run.len()).sum();
            let room = free.len().min(max_encoded_len(len));
            let mut writer = BackwardBitWriter::new(&mut self.out[free.start..][..room]);
            escaped.clear();
            if len < WIDE_FROM {
                write_runs::<E, 1>(coders, runs, &mut writer, escaped);
            } else {
                write_runs::<E, BATCH>(coders, runs, &mut writer, escaped);
            }
            let start = free.start + writer.finish().ok()?;
            let end = free.end.checked_sub(escaped.len()).filter(|&end| end >= start)?;
            self.out[end..free.end].copy_from_slice(escaped);
            Some(start..end)
        });
    }
}

fn write_runs<'a, E: ByteEstimator + Clone, const LANES: usize>(
    coders: &mut [Encoder<E>],
    runs: impl DoubleEndedIterator<Item = (usize, &'a [u8])>,
    writer: &mut BackwardBitWriter,
    escaped: &mut Vec<u8>,
) {
    let mut states = [STATES as u32; LANES];
    for (from_end, (coder, run)) in runs.rev().enumerate() {
        // The last byte's step needs no bits: there is no earlier state to get back to.
        let with_bits = run.len() - usize::from(from_end == 0);
        coders[coder].write_lanes(run, with_bits, &mut states, writer, escaped);
    }
    states.iter().rev().for_each(|&state| writer.write(state.into(), PRECISION));
}

impl<E: fmt::Debug> fmt::Debug for Encoder<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("backend", &self.backend).finish_non_exhaustive()
    }
}

/// The two tables used last. A packet ends with its first code, and the next needs its last.
#[derive(Clone)]
struct Tables {
    /// Boxed one by one, since each copy on the way to the heap takes stack.
    slots: [Box<Table>; 2],
    newest: usize,
    scratch: Scratch,
}

impl Tables {
    fn new() -> Self {
        let empty =
            Box::new(Table { code: None, rules: [Rule::default(); 256], next_states: [0; STATES] });
        Self { slots: [empty.clone(), empty], newest: 0, scratch: [0; _] }
    }

    fn newest(&self) -> &Table {
        &self.slots[self.newest]
    }

    /// Makes the table for `code` the newest.
    fn load(&mut self, backend: Backend, code: &Code) {
        if self.slots[self.newest].code.as_ref() != Some(code) {
            self.newest ^= 1;
        }
        let table = &mut self.slots[self.newest];
        if table.code.as_ref() != Some(code) {
            backend.run(
                #[inline(always)]
                || table.fill(code, &mut self.scratch),
            );
            table.code = Some(code.clone());
        }
    }
}

/// This much is added to the bit count of an escaped byte. Wrapping shifts ignore it, and the
/// counts of a row cannot sum to it otherwise.
const ESCAPED: u32 = 64;

/// An [`EncodeRule`] whose bit count can carry [`ESCAPED`].
#[derive(Clone, Copy, Default)]
struct Rule {
    count_offset: u32,
    index_offset: u32,
}

#[derive(Clone)]
struct Table {
    code: Option<Code>,
    rules: [Rule; 256],
    next_states: [u16; STATES],
}

impl Table {
    #[inline(always)]
    fn fill(&mut self, code: &Code, scratch: &mut Scratch) {
        let mut plain = [EncodeRule::ABSENT; 256];
        let built = code.spec().encode_table_in(&mut plain, &mut self.next_states, scratch);
        built.expect("the storage is sized for every code");
        let escape = plain[usize::from(code.escape.unwrap_or(0))];
        for (byte, (rule, plain)) in (0..=u8::MAX).zip(self.rules.iter_mut().zip(plain)) {
            let (plain, flag) =
                if code.is_escaped(byte) { (escape, ESCAPED << 16) } else { (plain, 0) };
            *rule = Rule {
                count_offset: flag.wrapping_add_signed(plain.bit_count_offset()),
                index_offset: plain.next_index(0) as u32,
            };
        }
    }

    fn is_escaped(&self, byte: u8) -> bool {
        self.rules[usize::from(byte)].count_offset.wrapping_add(STATES as u32) >> 16 >= ESCAPED
    }

    /// Moves `state` on. Returns the old one, and how many of its bits to write.
    #[inline(always)]
    fn push(&self, state: &mut u32, byte: u8) -> (u64, u32) {
        let (rule, old) = (self.rules[usize::from(byte)], *state);
        let count = old.wrapping_add(rule.count_offset) >> 16;
        *state = self.next_states
            [old.wrapping_shr(count).wrapping_add(rule.index_offset) as usize % STATES]
            .into();
        (old.into(), count)
    }

    /// Encodes `rows`, last to first. Returns whether any byte was escaped.
    #[inline(always)]
    fn push_rows<const LANES: usize>(
        &self,
        states: &mut [u32; LANES],
        rows: &[[u8; BATCH]],
        writer: &mut BackwardBitWriter,
    ) -> bool {
        let (mut lanes, mut local, mut counts) = (*states, core::mem::take(writer), 0);
        for row in rows.iter().rev() {
            let (mut bits, mut total) = (0u64, 0);
            for lane in (0..BATCH).rev() {
                let (old, count) = self.push(&mut lanes[lane % LANES], row[lane]);
                // This appends the low bits of `old` with no mask: its high bits cancel out.
                let high = (old as u32).wrapping_shr(count);
                bits = bits.wrapping_sub(high.into()).wrapping_shl(count).wrapping_add(old);
                total += count;
            }
            local.write(bits, total % ESCAPED);
            counts |= total;
        }
        (*states, *writer) = (lanes, local);
        counts >= ESCAPED
    }
}
