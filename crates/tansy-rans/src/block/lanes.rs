//! Starting and ending many lanes at almost no cost.
//!
//! A lane usually wastes the bits of its first state. Here the encoder starts with one lane, at
//! the end of the data. As soon as the stream holds a word for each lane, it takes those words
//! back as the first states, the *seeds*, of as many new lanes, and so doubles its width in
//! *stages*. The decoder meets the stages in the other order: each time it halves its width, it
//! puts the seeds back in front of the stream.
//!
//! The last states are written as an exponent and a mantissa, which suits how they are spread.
//! In all, a seeded lane costs about 2.5 bits.
//!
//! ```text
//! data     | 4 lanes                             | 2 lanes | 1 |
//! stream   | stage count, stage lengths, states | words ...    |
//! ```

use core::ops::Range;

use tansy_bits::{Backend, BackwardWordWriter, BitReader, BitWriter, vectors::Aligned};

use super::{
    LOW, MAX_LANES, PRECISION, WORD_BITS,
    kernel::{Progress, WINDOW, read_states},
};
use crate::Error;

const MAX_DOUBLINGS: usize = MAX_LANES.ilog2() as usize;
const DOUBLINGS_BITS: u32 = 4;
const STAGE_GOLOMB_ORDER: u32 = 1;
const EXPONENT_BITS: u32 = 4;

/// The widest that the encoder goes on `len` bytes. Decoders follow the stream, not this rule.
const fn most_lanes(len: usize) -> usize {
    match len {
        0..128 => 1,
        128..4096 => 1 << (len / 64).ilog2(),
        4096..32768 => 128,
        _ => MAX_LANES,
    }
}

/// An output buffer of this size holds any `len` bytes under any tables.
pub const fn max_encoded_len(len: usize) -> usize {
    // A symbol adds under 13 bits, a lane at most 20, and each of the 8 stages under 8 bytes.
    len.saturating_add(len / 8 * 5).saturating_add(most_lanes(len) * 3 + 72)
}

/// Encodes `len` symbols at the start of `out`. `code` encodes a range of them, last to first: a
/// whole number of rows of one symbol for each state.
#[inline(always)]
pub(super) fn encode(
    backend: Backend,
    len: usize,
    lane_limit: usize,
    out: &mut [u8],
    mut code: impl FnMut(Range<usize>, &mut [u32], &mut BackwardWordWriter<u16>) -> Result<(), Error>,
) -> Result<usize, Error> {
    if len == 0 {
        return Ok(0);
    }
    let room = out.len().min(max_encoded_len(len).saturating_add(WINDOW));
    let mut words = BackwardWordWriter::new(&mut out[..room]);
    let states = &mut Aligned([LOW; MAX_LANES]).0;
    let mut row_pairs = [0; MAX_DOUBLINGS];
    let (mut lanes, mut end) = (1, len);

    // Data with almost no information would stay narrow, and slow, for long. After this many pairs
    // of rows, a large block pays two bytes for each seed that it lacks.
    let patience = (len / 4096).clamp(64, 1024) as u32;
    // The narrowest stages take as long as the others and save 11 bytes in all.
    let least_lanes = if len < 4096 { 1 } else { 8 };
    while lanes < most_lanes(len).min(lane_limit) {
        let pairs = &mut row_pairs[lanes.ilog2() as usize];
        let mut start = end - end % (2 * lanes);
        loop {
            if start < end {
                code(start..end, &mut states[..lanes], &mut words)?;
            }
            end = start;
            let has_seeds = words.written().len() >= 2 * lanes || lanes < least_lanes;
            if has_seeds || end == 0 || (*pairs >= patience && end >= 1024 * lanes) {
                break;
            }
            start -= 2 * lanes;
            *pairs += 1;
        }
        if end < 8 * lanes {
            break;
        }
        for state in &mut states[lanes..2 * lanes] {
            *state = LOW + u32::from(words.unwrite().unwrap_or(0));
        }
        lanes *= 2;
    }
    code(0..end, &mut states[..lanes], &mut words)?;

    let head_len = backend.run(
        #[inline(always)]
        || write_head(&row_pairs[..lanes.ilog2() as usize], &states[..lanes], words.room()),
    )?;
    let words_len = words.written().len();
    out.copy_within(room - words_len..room, head_len);
    Ok(head_len + words_len)
}

#[inline(always)]
fn write_head(row_pairs: &[u32], states: &[u32], out: &mut [u8]) -> Result<usize, Error> {
    let mut writer = BitWriter::new(out);
    writer.write(row_pairs.len() as u64, DOUBLINGS_BITS);
    for &pairs in row_pairs {
        writer.write_golomb(pairs, STAGE_GOLOMB_ORDER);
    }
    // The exponents stand together, so that a reader can find all the mantissas at once.
    let width = |state: u32| (state | LOW).ilog2();
    for states in states.chunks(8) {
        states
            .iter()
            .for_each(|&state| writer.put((width(state) - PRECISION).into(), EXPONENT_BITS));
        writer.flush();
    }
    for states in states.chunks(2) {
        states.iter().for_each(|&state| writer.put(state.into(), width(state)));
        writer.flush();
    }
    writer.finish().map_err(|_| Error::OutputTooSmall)
}

/// Decodes `len` symbols from all of `input`. `code` decodes a range of them, first to last, for
/// as long as the words that it is given fill a [`WINDOW`].
#[inline(always)]
pub(super) fn decode(
    backend: Backend,
    len: usize,
    lane_limit: usize,
    input: &[u8],
    mut code: impl FnMut(Range<usize>, &mut [u32], &[u8]) -> Progress,
) -> Result<(), Error> {
    if len == 0 {
        return if input.is_empty() { Ok(()) } else { Err(Error::Damaged) };
    }
    let states = &mut Aligned([LOW; MAX_LANES]).0;
    let (stage_ends, widest, words) = backend.run(
        #[inline(always)]
        || read_head(backend, len, input, states),
    )?;
    if 1 << widest > lane_limit {
        return Err(Error::Damaged);
    }

    let bulk = code(0..stage_ends[widest], &mut states[..1 << widest], words);
    let mut room = [0; TAIL_LEN];
    let mut tail = Tail::new(&mut room);
    tail.fill(&words[bulk.stream_bytes..])?;
    let mut start = bulk.symbols;
    for stage in (0..=widest).rev() {
        let (lanes, end) = (1 << stage, stage_ends[stage]);
        let read = if start < end {
            code(start..end, &mut states[..lanes], tail.padded()).stream_bytes
        } else {
            0
        };
        tail.advance(read)?;
        tail.put_back(&states[lanes.div_ceil(2)..lanes])?;
        start = end;
    }
    if states[0] == LOW && tail.is_spent() { Ok(()) } else { Err(Error::Damaged) }
}

/// Reads the states. Returns where the stage of `2^i` lanes ends, the last `i`, and the words.
#[inline(always)]
fn read_head<'a>(
    backend: Backend,
    len: usize,
    input: &'a [u8],
    states: &mut [u32; MAX_LANES],
) -> Result<([usize; MAX_DOUBLINGS + 1], usize, &'a [u8]), Error> {
    let mut reader = BitReader::new(input);
    let widest = reader.read(DOUBLINGS_BITS) as usize;
    let states = states.get_mut(..1 << widest).ok_or(Error::Damaged)?;
    let mut ends = [len; MAX_DOUBLINGS + 1];
    for stage in 0..widest {
        let pair_len = 2 << stage;
        let pairs = reader.read_golomb(STAGE_GOLOMB_ORDER);
        let Some(pairs_before) =
            pairs.and_then(|pairs| (ends[stage] / pair_len).checked_sub(pairs as usize))
        else {
            return Err(if reader.is_overrun() { Error::Truncated } else { Error::Damaged });
        };
        ends[stage + 1] = pairs_before * pair_len;
    }
    let mut exponents = reader.clone();
    reader.skip(u64::from(EXPONENT_BITS) << widest);
    let done = read_states(backend, &mut exponents, &mut reader, states);
    let take_state = |reader: &mut BitReader, exponent: u64| {
        let width = exponent as u32 % 16 + PRECISION;
        1 << width | reader.take(width) as u32
    };
    let (rows, rest) = states[done..].as_chunks_mut::<8>();
    for row in rows {
        exponents.refill();
        for pair in row.as_chunks_mut::<2>().0 {
            reader.refill();
            pair.fill_with(|| take_state(&mut reader, exponents.take(EXPONENT_BITS)));
        }
    }
    for state in rest {
        reader.refill();
        *state = take_state(&mut reader, exponents.read(EXPONENT_BITS));
    }
    Ok((ends, widest, reader.finish().map_err(|_| Error::Truncated)?))
}

const TAIL_LEN: usize = Tail::END + WINDOW;

/// The end of the stream, copied to where seeds can go in front of it and a kernel can read past it.
struct Tail<'a> {
    bytes: &'a mut [u8; TAIL_LEN],
    position: usize,
    reached_end: bool,
}

impl<'a> Tail<'a> {
    /// The words end here. Before them is room for a window of words, and for every seed.
    const END: usize = WINDOW + 2 * MAX_LANES;

    fn new(bytes: &'a mut [u8; TAIL_LEN]) -> Self {
        Self { bytes, position: Self::END, reached_end: false }
    }

    /// The encoder widens as soon as it can, so the narrow stages never leave a window of words.
    fn fill(&mut self, words: &[u8]) -> Result<(), Error> {
        if words.len() > WINDOW {
            return Err(Error::Damaged);
        }
        self.position -= words.len();
        self.bytes[self.position..Self::END].copy_from_slice(words);
        Ok(())
    }

    fn padded(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    fn advance(&mut self, bytes: usize) -> Result<(), Error> {
        self.position += bytes;
        self.reached_end |= self.position == Self::END;
        if self.position <= Self::END { Ok(()) } else { Err(Error::Truncated) }
    }

    /// Turns the states of lanes that have ended back into the words that seeded them.
    fn put_back(&mut self, states: &[u32]) -> Result<(), Error> {
        self.position -= 2 * states.len();
        let mut all_bits = 0;
        for (word, state) in self.bytes[self.position..].as_chunks_mut().0.iter_mut().zip(states) {
            let seed = state.wrapping_sub(LOW);
            *word = (seed as u16).to_le_bytes();
            all_bits |= seed;
        }
        if all_bits >> WORD_BITS == 0 { Ok(()) } else { Err(Error::Damaged) }
    }

    /// Whether every word was read, leaving only the zeros that stood in for missing seeds.
    fn is_spent(&self) -> bool {
        self.reached_end && self.bytes[self.position..Self::END].iter().all(|&byte| byte == 0)
    }
}
