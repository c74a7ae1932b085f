//! Streams that CompressAI 1.2.8 itself wrote from these inputs, with a `BufferedRansEncoder`.
//! Tansy must write the same bytes for ever, so this group never gets a second folder.

use tansy::rans::compressai::{Decoder, Encoder, Slices};

use crate::seeded::Random;
use crate::{Cases, Outcome, decodes_to};

/// The arguments of one `encode_with_indexes`.
struct Call {
    symbols: Vec<i32>,
    indexes: Vec<usize>,
    rows: Vec<Vec<i32>>,
    sizes: Vec<i32>,
    offsets: Vec<i32>,
}

impl Call {
    /// `len` symbols under a table for each radius, of which one in `rarity` is escaped.
    fn new(seed: u64, radii: &[i32], len: usize, rarity: usize) -> Self {
        let mut random = Random(seed);
        let indexes: Vec<_> = (0..len).map(|_| random.below(radii.len())).collect();
        let symbol = |&index: &usize| {
            let radius = radii[index];
            let magnitude = match random.below(rarity) {
                0 => radius + 1 + (random.below(1 << 27) >> random.below(28)) as i32,
                _ => (random.below(radius as usize + 1) >> random.below(8)) as i32,
            };
            [magnitude, -magnitude][random.below(2)]
        };
        let symbols = indexes.iter().map(symbol).collect();
        let mut rows: Vec<_> = radii.iter().map(|&radius| peaked(radius)).collect();
        let sizes: Vec<_> = rows.iter().map(|row| row.len() as i32).collect();
        let width = rows.iter().map(Vec::len).fold(0, usize::max);
        rows.iter_mut().for_each(|row| row.resize(width, 0));
        Self { symbols, indexes, rows, sizes, offsets: radii.iter().map(|r| -r).collect() }
    }

    fn cdfs(&self) -> Outcome<Slices<'_, Vec<i32>>> {
        Ok(Slices::new(&self.rows, &self.sizes, &self.offsets)?)
    }
}

/// The CDF of the symbols `-radius..=radius`. The escape has one slot, and 0 all that are left.
fn peaked(radius: i32) -> Vec<i32> {
    let frequency = |symbol: i32| 1 + 9000 / (symbol * symbol);
    let mut cdf = vec![0];
    for symbol in -radius..0 {
        cdf.push(cdf[cdf.len() - 1] + frequency(symbol));
    }
    let upper = cdf.iter().rev().map(|start| 65_535 - start);
    cdf.iter().copied().chain(upper).chain([65_536]).collect()
}

pub fn add(cases: &mut Cases) -> Outcome<()> {
    let several = vec![
        Call::new(4, &[2, 30], 500, 50),
        Call::new(5, &[7], 1, 50),
        Call::new(6, &[100, 0, 4], 700, 9),
    ];
    for (name, calls) in [
        ("short.bin", vec![Call::new(1, &[3], 6, 1000)]),
        ("latents.bin", vec![Call::new(2, &[0, 1, 2, 5, 20, 200, 1500], 8000, 500)]),
        ("escapes.bin", vec![Call::new(3, &[0, 1, 40], 600, 1)]),
        ("several-calls.bin", several),
    ] {
        cases.add(
            name,
            calls,
            |calls, _| {
                let mut encoder = Encoder::new();
                for call in calls {
                    encoder.encode(&call.cdfs()?, &call.symbols, &call.indexes)?;
                }
                Ok(encoder.flush())
            },
            |calls, frozen| {
                let mut decoder = Decoder::new(frozen.bytes)?;
                for call in calls {
                    let cdfs = call.cdfs()?;
                    decodes_to(&call.symbols, |out| decoder.decode(&cdfs, &call.indexes, out))?;
                }
                Ok(decoder.finish()?)
            },
        );
    }
    Ok(())
}
