//! The portable loops. Byte `i` of a segment belongs to lane `i` modulo their number.

use core::ops::Range;

use tansy_bits::{Backend, BackwardBitWriter, BitReader, cfg_if};
use tansy_tables::EncodeRule;

use super::tables::{DecodeTable, EncodeTable, MAX_STATES, WIDEST};
use crate::Error;

/// A shorter segment has one lane.
pub(super) const FOUR_LANES_FROM: usize = 1024;
/// From this many bytes on, a segment has [`WIDE`] or [`WIDEST`] lanes, and a bit to say which.
pub(super) const LONG: usize = 8192;
const WIDE: usize = 32;
/// A lane costs about a byte. Among this many bits, the widest rows' further lanes cost under 0.4%.
const WIDEST_FROM_BITS: u64 = 1 << 16;
/// This many steps fit between one flush or refill and the next.
pub(super) const BATCH: usize = 4;

/// Calls `$kernel` for the lanes of a segment of `$len` bytes, and a row of at least one batch.
macro_rules! by_lanes {
    ($backend:expr, $len:expr, $is_widest:expr, $kernel:ident $arguments:tt) => {
        match ($len, $is_widest) {
            (..FOUR_LANES_FROM, _) => $backend.run( #[inline(always)] || $kernel::<1, BATCH> $arguments),
            (..LONG, _) => $backend.run( #[inline(always)] || $kernel::<4, 4> $arguments),
            (_, false) => $backend.run( #[inline(always)] || $kernel::<WIDE, WIDE> $arguments),
            (_, true) => $backend.run( #[inline(always)] || $kernel::<WIDEST, WIDEST> $arguments),
        }
    };
}

/// Writes the `range` of `data` in front of what `writer` holds.
pub(super) fn encode(
    backend: Backend,
    table: &EncodeTable,
    data: &[u8],
    range: Range<usize>,
    writer: &mut BackwardBitWriter,
) -> Result<(), Error> {
    let symbols = &data[range.clone()];
    let is_known = match table.shape.sole_symbol {
        Some(sole) => symbols.iter().fold(true, |same, &symbol| same & (symbol == sole)),
        None if symbols.is_empty() => true,
        None => {
            let (len, is_widest) =
                (symbols.len(), table.least_bits(symbols.len()) >= WIDEST_FROM_BITS);
            let is_known =
                by_lanes!(backend, len, is_widest, encode_lanes(backend, table, symbols, writer));
            if len >= LONG {
                writer.write(is_widest.into(), 1);
            }
            is_known
        }
    };
    if is_known { Ok(()) } else { Err(find_unknown(table, data, range)) }
}

#[cold]
fn find_unknown(table: &EncodeTable, data: &[u8], mut range: Range<usize>) -> Error {
    let is_unknown = |symbol: u8| match table.shape.sole_symbol {
        Some(sole) => symbol != sole,
        None => table.rules[usize::from(symbol)] == EncodeRule::ABSENT,
    };
    Error::UnknownSymbol { index: range.rfind(|&index| is_unknown(data[index])).unwrap_or(0) }
}

/// Moves `state` on by `symbol`, and returns how many bits of the old state to write.
#[inline(always)]
fn push(table: &EncodeTable, state: &mut u32, symbol: u8) -> u32 {
    let rule = table.rules[usize::from(symbol)];
    let count = rule.bit_count(*state);
    let shifted = u64::from(*state).wrapping_shr(count) as u32;
    *state = table.next_states[rule.next_index(shifted) % MAX_STATES].into();
    count
}

/// Returns whether the table had every symbol.
#[inline(always)]
#[allow(unused_variables, unused_mut, reason = "where there is no vector kernel")]
fn encode_lanes<const LANES: usize, const ROW: usize>(
    backend: Backend,
    table: &EncodeTable,
    data: &[u8],
    writer: &mut BackwardBitWriter,
) -> bool {
    let (written, unwritten) = data.split_at(data.len() - LANES);
    let (mut rows, rest) = written.as_chunks::<WIDEST>();
    let (mut states, mut counts, mut is_known) = ([1 << table.shape.precision; LANES], 0, true);
    for (index, &symbol) in (written.len()..).zip(unwritten) {
        counts |= push(table, &mut states[index % LANES], symbol);
    }
    for (batch, symbols) in rest.chunks(BATCH).enumerate().rev() {
        let (bits, count) = encode_batch(table, &mut states, batch, symbols);
        writer.write(bits, count);
        counts |= count;
    }
    cfg_if! {
        if #[x86] {
            if let Some(avx2) = super::avx2::Avx2::new(backend).filter(|_| LANES >= WIDE) {
                let rows = core::mem::take(&mut rows).as_flattened().as_chunks().0;
                is_known = avx2.encode(table, &mut states, rows, writer);
            }
        } else if #[neon] {
            if let Some(neon) = super::neon::Neon::new(backend).filter(|_| LANES >= WIDE) {
                let rows = core::mem::take(&mut rows).as_flattened().as_chunks().0;
                is_known = neon.encode(table, &mut states, rows, writer);
            }
        }
    }
    // Copies, so that they can stay in registers.
    let (mut lanes, mut local) = (states, core::mem::take(writer));
    for row in rows.iter().rev() {
        let batches = row.as_chunks::<BATCH>().0;
        local.write_fields(
            WIDEST / BATCH,
            #[inline(always)]
            |batch| {
                let (bits, count) = encode_batch(table, &mut lanes, batch, &batches[batch]);
                counts |= count;
                (bits, count)
            },
        );
    }
    for state in lanes.into_iter().rev() {
        local.write(state.into(), table.shape.precision);
    }
    *writer = local;
    is_known && counts < EncodeRule::ABSENT_BIT_COUNT
}

/// Encodes one batch of a row. Returns its bits and their count, which only an absent symbol takes
/// to [`EncodeRule::ABSENT_BIT_COUNT`].
#[inline(always)]
fn encode_batch<const LANES: usize>(
    table: &EncodeTable,
    states: &mut [u32; LANES],
    batch: usize,
    symbols: &[u8],
) -> (u64, u32) {
    let (mut bits, mut total) = (0u64, 0);
    for (index, &symbol) in symbols.iter().enumerate().rev() {
        let state = &mut states[(BATCH * batch + index) % LANES];
        let (old, count) = (u64::from(*state), push(table, state, symbol));
        // This appends the low bits of the old state with no mask: its high bits cancel themselves.
        bits = (bits ^ old.wrapping_shr(count)).wrapping_shl(count) ^ old;
        total += count;
    }
    (bits, total)
}

/// Fills `out` from the next bits of `reader`.
pub(super) fn decode(
    backend: Backend,
    table: &DecodeTable,
    reader: &mut BitReader,
    out: &mut [u8],
) {
    match table.shape.sole_symbol {
        Some(sole) => out.fill(sole),
        None if out.is_empty() => {}
        None => {
            let is_widest = out.len() >= LONG && reader.read(1) == 1;
            by_lanes!(backend, out.len(), is_widest, decode_lanes(backend, table, reader, out));
        }
    }
}

#[inline(always)]
#[allow(unused_variables, unused_mut, reason = "where there is no vector kernel")]
fn decode_lanes<const LANES: usize, const ROW: usize>(
    backend: Backend,
    table: &DecodeTable,
    reader: &mut BitReader,
    out: &mut [u8],
) {
    let (read_len, precision) = (out.len() - LANES, table.shape.precision);
    let (read, unread) = out.split_at_mut(read_len);
    let (rows, rest) = read.as_chunks_mut::<ROW>();
    let (mut states, mut done) = ([0; LANES], 0);
    states.fill_with(|| (1 << precision) + reader.read(precision) as u32);
    cfg_if! {
        if #[x86] {
            use super::{avx2::Avx2, avx512::Avx512};
            let symbols = rows.as_flattened_mut();
            if let (Some(avx512), Some(states)) = (Avx512::new(backend), states.first_chunk_mut()) {
                done = avx512.decode(table, states, symbols.as_chunks_mut().0, reader);
            } else if let Some(avx2) = Avx2::new(backend).filter(|_| LANES >= WIDE) {
                done = avx2.decode(table, &mut states, symbols.as_chunks_mut().0, reader);
            }
        } else if #[neon] {
            if let Some(neon) = super::neon::Neon::new(backend).filter(|_| LANES >= WIDE) {
                let rows = rows.as_flattened_mut().as_chunks_mut().0;
                done = neon.decode(table, &mut states, rows, reader);
            }
        }
    }
    let (mut lanes, mut local) = (states, reader.clone());
    for row in &mut rows[done..] {
        for (batch, symbols) in row.as_chunks_mut::<BATCH>().0.iter_mut().enumerate() {
            decode_batch(table, &mut lanes, batch, symbols, &mut local);
        }
    }
    (states, *reader) = (lanes, local);
    for (batch, symbols) in rest.chunks_mut(BATCH).enumerate() {
        decode_batch(table, &mut states, batch, symbols, reader);
    }
    for (index, symbol) in (read_len..).zip(unread) {
        *symbol = table.cells[states[index % LANES] as usize % MAX_STATES].symbol();
    }
}

#[inline(always)]
fn decode_batch<const LANES: usize>(
    table: &DecodeTable,
    states: &mut [u32; LANES],
    batch: usize,
    symbols: &mut [u8],
    reader: &mut BitReader,
) {
    reader.refill();
    for (index, symbol) in symbols.iter_mut().enumerate() {
        let state = &mut states[(BATCH * batch + index) % LANES];
        let cell = &table.cells[*state as usize % MAX_STATES];
        (*symbol, *state) = (cell.symbol(), cell.base() + reader.take(cell.bit_count()) as u32);
    }
}
