//! The portable histogram.
//!
//! Adding one to a counter in memory has to wait for the last addition to the same counter, so
//! neighbouring bytes go to different tables. The counters have 32 bits: CPUs that pass a store on
//! to the next load without delay do so for no narrower one.

/// Below this many bytes, clearing and summing any extra tables costs more than it saves.
const FOUR_TABLES_FROM: usize = 512;
const EIGHT_TABLES_FROM: usize = 4096;

#[inline(always)]
pub(super) fn count(data: &[u8], counts: &mut [u64; 256]) {
    // Small CPUs do not run far enough ahead to gain from the stack that eight tables take.
    if data.len() >= EIGHT_TABLES_FROM && usize::BITS == 64 {
        count_in_tables::<8>(data, counts);
    } else if data.len() >= FOUR_TABLES_FROM {
        count_in_tables::<4>(data, counts);
    } else {
        count_plainly(data, counts);
    }
}

#[inline(always)]
fn count_in_tables<const TABLES: usize>(data: &[u8], counts: &mut [u64; 256]) {
    // A part is too short to overflow even the sum of its counters.
    for part in data.chunks(1 << 30) {
        // The padding keeps one symbol's counters from sharing the low bits of their addresses.
        let mut tables = [[0u32; 256 + 16]; TABLES];
        let (rows, rest) = part.as_chunks::<16>();
        for row in rows {
            for (index, pair) in row.as_chunks::<2>().0.iter().enumerate() {
                let bytes = u16::from_le_bytes(*pair);
                tables[2 * index % TABLES][usize::from(bytes % 256)] += 1;
                tables[(2 * index + 1) % TABLES][usize::from(bytes >> 8)] += 1;
            }
        }
        for (symbol, count) in counts.iter_mut().enumerate() {
            *count += u64::from(tables.iter().map(|table| table[symbol]).sum::<u32>());
        }
        count_plainly(rest, counts);
    }
}

#[inline]
pub(super) fn count_plainly(data: &[u8], counts: &mut [u64; 256]) {
    for &byte in data {
        counts[usize::from(byte)] += 1;
    }
}
