//! A second decoder, written from `docs/format/compressai.md`. It shares no code with the first.

use crate::Case;

struct Stream<'a> {
    state: u64,
    bytes: &'a [u8],
}

impl Stream<'_> {
    fn word(&mut self) -> Option<u64> {
        let bytes = self.bytes.split_off(..4)?;
        Some(bytes.iter().rev().fold(0, |word, &byte| word * 256 + u64::from(byte)))
    }

    fn refill(&mut self) -> Option<()> {
        if self.state < 1 << 31 {
            self.state = self.state * (1 << 32) + self.word()?;
        }
        Some(())
    }

    fn nibble(&mut self) -> Option<i64> {
        let nibble = self.state % 16;
        self.state /= 16;
        self.refill().map(|()| nibble as i64)
    }

    fn symbol(&mut self, cdf: &[i32], offset: i64) -> Option<i64> {
        let slot = (self.state % 65_536) as i32;
        let i = (0..cdf.len() - 1).find(|&i| cdf[i] <= slot && slot < cdf[i + 1])?;
        self.state = self.state / 65_536 * (cdf[i + 1] - cdf[i]) as u64 + (slot - cdf[i]) as u64;
        self.refill()?;
        let (i, m) = (i as i64, cdf.len() as i64 - 2);
        if i < m {
            return Some(offset + i);
        }
        let mut d = 0;
        for k in 0..self.nibble().filter(|&n| n <= 7)? {
            d += self.nibble()? * 16_i64.pow(k as u32);
        }
        Some(if d % 2 == 1 { offset - (d + 1) / 2 } else { offset + m + d / 2 })
    }
}

/// A symbol for each of the case's indexes, unless the stream is corrupt.
pub fn decode(case: &Case, bytes: &[u8]) -> Option<Vec<i32>> {
    let mut stream = Stream { state: 0, bytes };
    stream.state = stream.word()? + stream.word()? * (1 << 32);
    if stream.state < 1 << 31 || stream.state >= 1 << 63 {
        return None;
    }
    let mut symbols = Vec::new();
    for &index in &case.indexes {
        let symbol = stream.symbol(&case.rows[index], case.offsets[index].into())?;
        symbols.push(symbol.try_into().ok()?);
    }
    (stream.state == 1 << 31 && stream.bytes.is_empty()).then_some(symbols)
}
