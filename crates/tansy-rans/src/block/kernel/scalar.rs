//! The portable kernels. [`encode`] and [`decode`] are rANS with nothing added.

use core::{hint::select_unpredictable, ops::Range};

use tansy_bits::BackwardWordWriter;

use super::rows::{Interval, Progress, UnknownSymbol, WINDOW};
use crate::{
    Error,
    block::{LOW, MAX_LANES, PRECISION, SLOTS, WORD_BITS},
};

/// Encodes the symbols in `rows`, last to first, checking every word against the buffer's end.
#[inline]
pub(super) fn encode(
    interval_at: impl Fn(usize) -> Interval,
    rows: Range<usize>,
    states: &mut [u32],
    words: &mut BackwardWordWriter<u16>,
) -> Result<(), Error> {
    for index in rows.rev() {
        let interval = interval_at(index);
        let (start, frequency) = (interval.start(), interval.frequency());
        if frequency == 0 {
            return Err(Error::UnknownSymbol { index });
        }
        let state = &mut states[index & (states.len() - 1)];
        // The step multiplies by 4096 / frequency. Make room first if that would reach 2^28.
        if *state >> WORD_BITS >= frequency {
            words.write(*state as u16).map_err(|_| Error::OutputTooSmall)?;
            *state >>= WORD_BITS;
        }
        *state = *state / frequency * LOW + start + *state % frequency;
    }
    Ok(())
}

/// What the decoder needs to know about a slot.
pub(super) struct Slot {
    pub symbol: u8,
    pub frequency: u32,
    /// The slot less its symbol's start.
    pub offset: u32,
}

/// Decodes rows into `out` until it is full or `words` no longer fills a window.
#[inline(always)]
pub(super) fn decode(
    look_up: impl Fn(usize) -> Slot,
    out: &mut [u8],
    states: &mut [u32],
    words: &[u8],
) -> Progress {
    let step = |symbol: &mut u8, state: &mut u32, word: [u8; 2]| {
        let slot = look_up(*state as usize % SLOTS);
        *symbol = slot.symbol;
        let shrunk = (*state >> PRECISION) * slot.frequency + slot.offset;
        refill(state, shrunk, word)
    };
    match states.len() {
        1 => decode_in_batches::<1>(step, out, states, words),
        2 => decode_in_batches::<2>(step, out, states, words),
        _ => decode_in_batches::<4>(step, out, states, words),
    }
}

/// Sets `state`, and returns whether that took `word`. It cannot be predicted, so a word is always
/// at hand and there is no branch.
#[inline(always)]
pub(super) fn refill(state: &mut u32, shrunk: u32, word: [u8; 2]) -> bool {
    let refilled = shrunk << WORD_BITS | u32::from(u16::from_le_bytes(word));
    *state = select_unpredictable(shrunk < LOW, refilled, shrunk);
    shrunk < LOW
}

/// Runs `step` on every lane of every row, with one bounds check for each `N` lanes.
#[inline(always)]
fn decode_in_batches<const N: usize>(
    step: impl Fn(&mut u8, &mut u32, [u8; 2]) -> bool,
    out: &mut [u8],
    states: &mut [u32],
    words: &[u8],
) -> Progress {
    decode_rows(out, states.len(), words, |row, window| {
        let mut read = 0;
        for (symbols, states) in
            row.as_chunks_mut::<N>().0.iter_mut().zip(states.as_chunks_mut::<N>().0)
        {
            let (words, mut taken) = (&window.as_chunks().0[read..read + N], 0);
            for (symbol, state) in symbols.iter_mut().zip(states) {
                taken += usize::from(step(symbol, state, words[taken]));
            }
            read += taken;
        }
        2 * read
    })
}

/// From this many lanes on, a wrong guess at a loop's end in each row costs less than it saves.
pub(super) const TWO_PASS_LANES: usize = 64;

/// For each set of eight lanes, the first highest: how many they are, and their numbers, a byte each.
static LANE_SETS: ([u8; 256], [u64; 256]) = {
    let (mut sizes, mut numbers, mut bit) = ([0; 256], [0; 256], 0);
    while bit < 256 * 8 {
        let (set, lane) = (bit / 8, bit % 8);
        if set << lane & 0x80 != 0 {
            numbers[set] |= (lane as u64) << (8 * sizes[set]);
            sizes[set] += 1;
        }
        bit += 1;
    }
    (sizes, numbers)
};

/// [`decode`] for wide rows. Few lanes want a word at any step, so they are served apart:
///
/// ```text
/// for each eight lanes:  step them, and note the numbers of those that want a word
/// for each lane noted:   give it the next word
/// ```
///
/// One store notes all eight. A store for each lane would be its third, and set the pace.
#[inline(always)]
pub(super) fn decode_in_two_passes(
    look_up: impl Fn(usize) -> Slot,
    out: &mut [u8],
    states: &mut [u32],
    words: &[u8],
) -> Progress {
    const EIGHT_FURTHER: u64 = u64::from_le_bytes([8; 8]);
    let (lanes, mut all, mut wanting) = (states.len(), [0; MAX_LANES], [0u8; MAX_LANES + 8]);
    all[..lanes].copy_from_slice(states);
    let progress = decode_rows(out, lanes, words, |row, window| {
        let (mut count, mut first_lane) = (0, 0u64);
        for (symbols, states) in
            row.as_chunks_mut::<8>().0.iter_mut().zip(all.as_chunks_mut::<8>().0)
        {
            let mut set = 0;
            for (symbol, state) in symbols.iter_mut().zip(states) {
                let slot = look_up(*state as usize % SLOTS);
                (*symbol, *state) =
                    (slot.symbol, (*state >> PRECISION) * slot.frequency + slot.offset);
                set = 2 * set + usize::from(*state < LOW);
            }
            let numbers = first_lane + LANE_SETS.1[set];
            wanting[count % MAX_LANES..][..8].copy_from_slice(&numbers.to_le_bytes());
            count += usize::from(LANE_SETS.0[set]);
            first_lane = first_lane.wrapping_add(EIGHT_FURTHER);
        }
        for (&lane, &word) in wanting[..count].iter().zip(window.as_chunks().0) {
            let state = &mut all[usize::from(lane)];
            *state = *state << WORD_BITS | u32::from(u16::from_le_bytes(word));
        }
        2 * count
    });
    states.copy_from_slice(&all[..lanes]);
    progress
}

/// The loop around every decoding kernel. `row` returns how many bytes of its window it used.
#[inline(always)]
pub(super) fn decode_rows(
    out: &mut [u8],
    lanes: usize,
    words: &[u8],
    mut row: impl FnMut(&mut [u8], &[u8; WINDOW]) -> usize,
) -> Progress {
    let mut done = Progress::default();
    while let Some(symbols) = out.get_mut(done.symbols..done.symbols + lanes)
        && let Some(window) = words[done.stream_bytes..].first_chunk()
    {
        done.stream_bytes += row(symbols, window);
        done.symbols += lanes;
    }
    done
}

/// The loop around every fast encoding kernel, last row first. `row` writes at the end of its
/// window and returns how many bytes.
#[inline(always)]
pub(super) fn encode_rows<T>(
    mut data: &[T],
    lanes: usize,
    room: &mut [u8],
    mut row: impl FnMut(&[T], &mut [u8; WINDOW]) -> usize,
) -> Progress {
    let (len, mut free) = (data.len(), room.len());
    while let Some(start) = data.len().checked_sub(lanes)
        && let Some(window) = room[..free].last_chunk_mut()
    {
        free -= row(&data[start..], window);
        data = &data[..start];
    }
    Progress { symbols: len - data.len(), stream_bytes: room.len() - free }
}

/// Each symbol's encoding step, rearranged as `state + start + quotient * (4096 - frequency)`.
/// With an array for each field, the symbol is an address as it stands.
#[derive(Clone)]
pub(super) struct StepTable {
    /// `2^40 / frequency`, rounded up. A state is under 2^28 and the rounding under 2^12, so
    /// multiplying by this and dropping 40 bits divides exactly.
    reciprocals: [u64; 256],
    /// A state from here on gives up a word.
    limits: [u32; 256],
    starts: [u32; 256],
    other_slots: [u32; 256],
}

impl StepTable {
    const POINT: u32 = 40;
    /// The start of a symbol that cannot be coded. It marks the state, which is checked by the row.
    const UNKNOWN: u32 = 1 << 31;

    pub fn new() -> Self {
        Self { reciprocals: [0; _], limits: [0; _], starts: [0; _], other_slots: [0; _] }
    }

    pub fn fill(&mut self, intervals: &[Interval; 256]) {
        for (symbol, interval) in intervals.iter().enumerate() {
            let frequency = interval.frequency();
            (self.reciprocals[symbol], self.starts[symbol]) = match frequency {
                0 => (0, Self::UNKNOWN),
                _ => ((1u64 << Self::POINT).div_ceil(frequency.into()), interval.start()),
            };
            self.limits[symbol] = frequency << WORD_BITS;
            self.other_slots[symbol] = LOW - frequency;
        }
    }

    /// [`encode`] without divisions or branches, for as long as `room` holds a window.
    pub fn encode(
        &self,
        data: &[u8],
        states: &mut [u32],
        room: &mut [u8],
    ) -> Result<Progress, UnknownSymbol> {
        const BATCH: usize = 8;
        let (batches, []) = states.as_chunks_mut::<BATCH>() else { return Ok(Progress::default()) };
        let mut marks = 0;
        let progress = encode_rows(data, BATCH * batches.len(), room, |row, window| {
            let mut free = WINDOW / 2;
            for (symbols, states) in row.as_chunks::<BATCH>().0.iter().zip(&mut *batches).rev() {
                let words = &mut window.as_chunks_mut().0[free - BATCH..free];
                let mut unused = BATCH;
                for (&symbol, state) in symbols.iter().zip(states).rev() {
                    let symbol = usize::from(symbol);
                    words[unused - 1] = (*state as u16).to_le_bytes();
                    let is_full = *state >= self.limits[symbol];
                    unused -= usize::from(is_full);
                    let kept = select_unpredictable(is_full, *state >> WORD_BITS, *state);
                    let quotient = (u64::from(kept) * self.reciprocals[symbol]) >> Self::POINT;
                    *state =
                        kept + self.starts[symbol] + quotient as u32 * self.other_slots[symbol];
                }
                free -= BATCH - unused;
            }
            marks |= batches.as_flattened().iter().fold(0, |marks, state| marks | state);
            WINDOW - 2 * free
        });
        if marks & Self::UNKNOWN == 0 { Ok(progress) } else { Err(UnknownSymbol) }
    }
}
