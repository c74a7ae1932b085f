//! What a list would take, estimated from the counts in a sample of it.

/// In 4096ths of a bit.
pub(super) type Cost = u64;
pub(super) const BIT: Cost = 1 << 12;

/// `log2(1 + i / 256)`. Squaring a number doubles its logarithm, which yields one bit of it.
const FRACTIONS: [u16; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < 256 {
        let (mut value, mut bit) = ((256 + index as u64) << 22, BIT / 2);
        while bit > 0 {
            value = (value * value) >> 30;
            if value >= 2 << 30 {
                (value, table[index]) = (value >> 1, table[index] + bit as u16);
            }
            bit /= 2;
        }
        index += 1;
    }
    table
};

/// To within 0.006 of a bit. 0 counts as 1.
#[inline]
pub(super) const fn log2(value: u64) -> Cost {
    let zeros = (value | 1).leading_zeros();
    (63 - zeros) as u64 * BIT + FRACTIONS[(value << zeros >> 55) as usize % 256] as u64
}

/// The information in events with these counts, at their own frequencies.
pub(super) fn information(counts: impl IntoIterator<Item = u64>) -> Cost {
    let add = |(total, sum), count| (total + count, sum + count * log2(count));
    let (total, sum) = counts.into_iter().fold((0, 0), add);
    (total * log2(total)).saturating_sub(sum)
}

/// What a count adds to three sums at once: `count * log2(count)` in the bits from 24 on, whether
/// the count is 1 in the 12 below, and whether it is above 0 in the lowest 12.
const fn terms(count: u64) -> u64 {
    (count * log2(count)) << 24 | ((count == 1) as u64) << 12 | (count > 0) as u64
}

const SMALL_TERMS: [u64; 256] = {
    let (mut table, mut count) = ([0; 256], 0);
    while count < 256 {
        table[count] = terms(count as u64);
        count += 1;
    }
    table
};

/// How many values a sample has, and how many it stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Coverage {
    pub(super) sampled: u64,
    pub(super) all: u64,
}

impl Coverage {
    /// The cost of the sample's share of something that is paid once for all values.
    pub(super) fn share(self, cost: Cost) -> Cost {
        cost * self.sampled / self.all
    }

    /// What all values take if the sample takes `cost`.
    pub(super) fn bytes(self, cost: Cost) -> usize {
        (cost / BIT * self.all / self.sampled / 8) as usize
    }

    /// The sample's cost under one table for these counts of bytes, or stored if that is less.
    ///
    /// A sample flatters its own frequencies: by 0.72 bits for each symbol that it has seen (Miller
    /// and Madow), and by more where symbols seen once hint at others that were missed.
    pub(super) fn table(self, counts: &[u32; 256]) -> Cost {
        let (mut total, mut sums) = (0, 0);
        for row in counts.as_chunks::<16>().0 {
            let row_total = u64::from(row.iter().sum::<u32>());
            total += row_total;
            sums += match row_total {
                0 => 0,
                1..256 => row.iter().map(|&count| SMALL_TERMS[count as usize % 256]).sum::<u64>(),
                _ => row.iter().map(|&count| terms(count.into())).sum(),
            };
        }
        let (seen, once) = (sums % (1 << 12), (sums >> 12) % (1 << 12));
        if seen <= 1 {
            return self.share(16 * BIT);
        }
        let flattery = (seen - 1) * BIT * 72 / 100 + once * BIT * 5 / 4;
        let header = (64 + 7 * seen) * BIT;
        let information = (total * log2(total)).saturating_sub(sums >> 24);
        (information + flattery - self.share(flattery) + self.share(header)).min(8 * BIT * total)
    }
}

/// Whether `cost` is under `other` by at least one part in `parts`.
pub(super) fn saves(cost: Cost, other: Cost, parts: u64) -> bool {
    cost < other - other / parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_and_information_match_known_values() {
        assert_eq!([0, 1, 2, 1 << 63].map(log2), [0, 0, BIT, 63 * BIT]);
        // 1.58496, 9.96578
        assert!(log2(3).abs_diff(6492) <= 1 && log2(1000).abs_diff(40_820) <= 25);
        assert_eq!(information([4, 2, 0, 2]), 12 * BIT);
    }
}
