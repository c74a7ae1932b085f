//! The NEON kernels, for 32 or 64 lanes: eight 16-bit states a vector.
//!
//! NEON has no gather, so each table entry is one plain load. All else is shared by many lanes.
//! A NEON shift takes its count from the low byte of each lane, and a negative count shifts right.
#![allow(unsafe_code)]

use core::{arch::aarch64::*, array};

use bytemuck::cast;
use tansy_bits::{Backend, BackwardBitWriter, BitReader, InstructionSet};
use tansy_tables::{DecodeCell, EncodeRule};

use super::tables::{DecodeTable, EncodeTable, MAX_PRECISION, MAX_STATES};

/// The lanes of one vector.
const WIDTH: usize = 8;

/// Proof that the CPU has NEON.
#[derive(Clone, Copy)]
pub(super) struct Neon(());

impl Neon {
    #[inline]
    pub fn new(backend: Backend) -> Option<Self> {
        (backend.instruction_set() == InstructionSet::Neon).then_some(Self(()))
    }

    /// Encodes `rows`, last to first. Returns whether the table had every symbol.
    pub fn encode<const LANES: usize>(
        self,
        table: &EncodeTable,
        states: &mut [u32; LANES],
        rows: &[[u8; LANES]],
        writer: &mut BackwardBitWriter,
    ) -> bool {
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe { encode(table, states, rows, writer) }
    }

    /// Decodes rows until the input is near its end, and returns how many.
    pub fn decode<const LANES: usize>(
        self,
        table: &DecodeTable,
        states: &mut [u32; LANES],
        rows: &mut [[u8; LANES]],
        reader: &mut BitReader,
    ) -> usize {
        // SAFETY: `self` proves that the CPU has NEON.
        unsafe { decode(table, states, rows, reader) }
    }
}

/// Keeps the compiler from rebuilding the work on `word` as one vector instruction for each lane.
#[inline(always)]
fn in_register(mut word: u64) -> u64 {
    // SAFETY: the template is empty.
    unsafe {
        core::arch::asm!("/* {0} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags))
    };
    word
}

/// The entries of `table` at `indices` modulo [`MAX_STATES`]. Moves out of a vector and into one
/// are scarce, so four lanes share each.
#[inline(always)]
fn look_up(table: &[u16; MAX_STATES + 1], indices: uint16x8_t) -> uint16x8_t {
    cast(cast::<_, [u64; 2]>(indices).map(|word| {
        let word = in_register(word);
        let entry = |shift| u64::from(table[(word >> shift) as usize % MAX_STATES]) << shift;
        in_register(entry(0) | entry(16) | entry(32) | entry(48))
    }))
}

/// Eight entries in two vectors. Two entries share a move into a vector.
#[inline(always)]
fn gather(entry: impl Fn(usize) -> u32) -> [uint16x8_t; 2] {
    let pair = |lane| in_register(u64::from(entry(lane)) | u64::from(entry(lane + 1)) << 32);
    cast([pair(0), pair(2), pair(4), pair(6)])
}

/// The low and the high halves of eight entries.
#[inline]
#[target_feature(enable = "neon")]
fn split([first, second]: [uint16x8_t; 2]) -> (uint16x8_t, uint16x8_t) {
    (vuzp1q_u16(first, second), vuzp2q_u16(first, second))
}

/// The bit counts that only an absent symbol has start here.
const ABSENT: u16 = 14;

/// A rule as two 16-bit numbers: what adds to a state to give its bit count above 12 other bits,
/// and what adds to the shifted state to give its next index.
///
/// A symbol writes `most` bits from some least state on, and one fewer below it. Two states differ
/// by less than 2^12, so `(most << 12) + state - least` has that count on top. The rule's own
/// offset is `(most << 16) - least`, whose low half is `-least`.
fn narrow(rule: EncodeRule) -> u32 {
    let most = rule.bit_count(0xFFFF).min(ABSENT.into()) as u16;
    let to_count = (most << MAX_PRECISION).wrapping_add(rule.bit_count_offset() as u16);
    u32::from(to_count) | (rule.next_index(0) as u32) << 16
}

/// ```text
/// for each row, and each 8 of its lanes, last to first:
///     count = (state + rule[symbol].to_count) >> 12
///     join the low `count` bits of the states in twos, then in fours, and write both fours
///     state = next_states[(state >> count) + rule[symbol].to_index]
/// ```
#[inline(never)]
#[target_feature(enable = "neon")]
fn encode<const LANES: usize>(
    table: &EncodeTable,
    states: &mut [u32; LANES],
    rows: &[[u8; LANES]],
    writer: &mut BackwardBitWriter,
) -> bool {
    let rules = table.rules.map(narrow);
    let mut lanes = states.map(|state| state as u16);
    let (mut local, mut most_bits) = (core::mem::take(writer), vdupq_n_u16(0));
    for row in rows.iter().rev() {
        let vectors = lanes.as_chunks_mut::<WIDTH>().0;
        for (symbols, states) in row.as_chunks::<WIDTH>().0.iter().zip(vectors).rev() {
            let (to_count, to_index) = split(gather(|lane| rules[usize::from(symbols[lane])]));
            let state = cast(*states);
            let count = vshrq_n_u16::<12>(vaddq_u16(state, to_count));
            most_bits = vmaxq_u16(most_bits, count);
            let index = vaddq_u16(vshlq_u16(state, vnegq_s16(cast(count))), to_index);
            *states = cast(look_up(&table.next_states, index));

            let [bits, counts] = join_fields(state, count);
            local.write(bits[1], counts[1] as u32);
            local.write(bits[0], counts[0] as u32);
        }
    }
    (*states, *writer) = (lanes.map(u32::from), local);
    vmaxvq_u16(most_bits) < ABSENT
}

/// The low `count` bits of each four lanes, end to end, and then how many they are.
#[inline]
#[target_feature(enable = "neon")]
fn join_fields(state: uint16x8_t, count: uint16x8_t) -> [[u64; 2]; 2] {
    let bits = vbicq_u16(state, vshlq_u16(vdupq_n_u16(u16::MAX), cast(count)));
    // Read at twice the width, a lane's low byte is the count of its lower field.
    let upper = vshlq_u32(vshrq_n_u32::<16>(cast(bits)), cast(count));
    let (bits, count) =
        (vorrq_u32(vandq_u32(cast(bits), vdupq_n_u32(0xFFFF)), upper), vpaddlq_u16(count));
    let upper = vshlq_u64(vshrq_n_u64::<32>(cast(bits)), cast(count));
    let bits = vorrq_u64(vandq_u64(cast(bits), vdupq_n_u64(0xFFFF_FFFF)), upper);
    [cast(bits), cast(vpaddlq_u32(count))]
}

/// Sixteen lanes find their bits in this many bytes, and move on by at most 24 of them.
const WINDOW: usize = 32;

/// ```text
/// for each row, and each 16 of its lanes:
///     count, symbol, base = cells[state]
///     start = the bit position + the counts of the lanes before
///     bits  = the three bytes from start / 8 on, shifted down by start % 8
///     state = base + the low `count` of those bits
/// ```
///
/// A start is at most `7 + 15 * 12`, so all sixteen are bytes of one vector.
#[inline(never)]
#[target_feature(enable = "neon")]
fn decode<const LANES: usize>(
    table: &DecodeTable,
    states: &mut [u32; LANES],
    rows: &mut [[u8; LANES]],
    reader: &mut BitReader,
) -> usize {
    let cell_at = |index: u16| {
        const { assert!(size_of::<DecodeCell<u8>>() == 4) };
        // SAFETY: only masked numbers are stored as indices. A cell is four bytes with no padding:
        // its bit count, symbol and base.
        unsafe { table.cells.as_ptr().add(index.into()).cast::<u32>().read_unaligned() }
    };
    let mut lanes = states.map(|state| (state % MAX_STATES as u32) as u16);
    let (input, mut position, mut done) = (reader.input(), reader.bit_position() as usize, 0);
    for row in rows {
        if input.len().saturating_sub(position / 8) < WINDOW * LANES / 16 {
            break;
        }
        // From memory, each index is one load.
        let steps = core::hint::black_box(&mut lanes).as_chunks_mut::<16>().0;
        for (symbols, indices) in row.as_chunks_mut::<16>().0.iter_mut().zip(steps) {
            let first = split(gather(|lane| cell_at(indices[lane])));
            let second = split(gather(|lane| cell_at(indices[WIDTH + lane])));
            let (heads, bases) = ([first.0, second.0], [first.1, second.1]);
            *symbols = cast(vuzp2q_u8(cast(heads[0]), cast(heads[1])));
            let count = vuzp1q_u8(cast(heads[0]), cast(heads[1]));

            let ends = running_sums(count);
            let starts = vaddq_u8(ends, vsubq_u8(vdupq_n_u8(position as u8 % 8), count));
            // SAFETY: the row began with a window at hand for each step, and no cell reads more
            // than 12 bits.
            let bits = bits_from(unsafe { vld1q_u8_x2(input.as_ptr().add(position / 8)) }, starts);
            position += usize::from(vgetq_lane_u8::<15>(ends));

            // A base is a multiple of `2^count`, so choosing between their bits adds.
            *indices = cast::<[uint16x8_t; 2], _>(array::from_fn(|half| {
                let above = vshlq_u16(vdupq_n_u16(u16::MAX), cast(heads[half]));
                let state = vbslq_u16(above, bases[half], bits[half]);
                vandq_u16(state, vdupq_n_u16(MAX_STATES as u16 - 1))
            }));
        }
        done += 1;
    }
    reader.skip(position as u64 - reader.bit_position());
    *states = lanes.map(u32::from);
    done
}

/// Each byte plus all before it.
#[inline]
#[target_feature(enable = "neon")]
fn running_sums(bytes: uint8x16_t) -> uint8x16_t {
    let zero = vdupq_n_u8(0);
    let sums = vaddq_u8(bytes, vextq_u8::<15>(zero, bytes));
    let sums = vaddq_u8(sums, vextq_u8::<14>(zero, sums));
    let sums = vaddq_u8(sums, vextq_u8::<12>(zero, sums));
    vaddq_u8(sums, vextq_u8::<8>(zero, sums))
}

/// The 16 bits of `window` from each of `starts` on.
#[inline]
#[target_feature(enable = "neon")]
fn bits_from(window: uint8x16x2_t, starts: uint8x16_t) -> [uint16x8_t; 2] {
    let first = vshrq_n_u8::<3>(starts);
    let byte = |ahead| vqtbl2q_u8(window, vaddq_u8(first, vdupq_n_u8(ahead)));
    let skipped: int8x16_t = cast(vandq_u8(starts, vdupq_n_u8(7)));
    let (down, up) = (vnegq_s8(skipped), vsubq_s8(vdupq_n_s8(8), skipped));
    let across = |lower, upper| vorrq_u8(vshlq_u8(lower, down), vshlq_u8(upper, up));
    let (low, high) = (across(byte(0), byte(1)), across(byte(1), byte(2)));
    cast([vzip1q_u8(low, high), vzip2q_u8(low, high)])
}
