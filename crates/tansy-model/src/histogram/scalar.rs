//! The portable histogram.

/// Below this many bytes, clearing and summing the extra tables costs more than it saves.
const SHORT: usize = 512;

/// Adding one to a counter in memory has to wait for the last addition to the same counter, so
/// neighbouring bytes go to different tables.
const TABLES: usize = 8;

#[inline(always)]
pub(super) fn count(data: &[u8], counts: &mut [u64; 256]) {
    if data.len() < SHORT {
        return count_plainly(data, counts);
    }
    // Counters of 16 bits halve the tables, and a part is too short to overflow even their sum.
    for part in data.chunks(1 << 15) {
        // The padding keeps one symbol's counters from sharing the low bits of their addresses.
        let mut tables = [[0u16; 256 + 16]; TABLES];
        let (rows, rest) = part.as_chunks::<16>();
        for row in rows {
            for (index, pair) in row.as_chunks::<2>().0.iter().enumerate() {
                let bytes = u16::from_le_bytes(*pair);
                tables[2 * index % TABLES][usize::from(bytes % 256)] += 1;
                tables[(2 * index + 1) % TABLES][usize::from(bytes >> 8)] += 1;
            }
        }
        let [sums, others @ ..] = &mut tables;
        for table in others {
            sums.iter_mut().zip(table).for_each(|(sum, count)| *sum += *count);
        }
        counts.iter_mut().zip(sums).for_each(|(count, sum)| *count += u64::from(*sum));
        count_plainly(rest, counts);
    }
}

#[inline]
pub(super) fn count_plainly(data: &[u8], counts: &mut [u64; 256]) {
    for &byte in data {
        counts[usize::from(byte)] += 1;
    }
}
