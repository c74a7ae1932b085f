//! CompressAI's stream. What CompressAI itself wrote at length is among `tansy`'s frozen streams.
#![cfg(feature = "alloc")]

mod bad_input;
mod reference;
mod round_trip;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_rans::compressai::{Cdfs, Decoder, Encoder, Error, Slices};

/// The symbols 0 and 1, and an escape.
const ROW: [i32; 4] = [0, 30_000, 65_000, 65_536];
/// How far outside its table a symbol may be.
const REACH: i32 = 1 << 27;

/// Tables without padding, and symbols under them.
struct Case {
    rows: Vec<Vec<i32>>,
    sizes: Vec<i32>,
    offsets: Vec<i32>,
    symbols: Vec<i32>,
    indexes: Vec<usize>,
}

impl Case {
    /// Every symbol is under the one table.
    fn of(row: &[i32], offset: i32, symbols: &[i32]) -> Self {
        Self {
            rows: vec![row.to_vec()],
            sizes: vec![row.len() as i32],
            offsets: vec![offset],
            symbols: symbols.to_vec(),
            indexes: vec![0; symbols.len()],
        }
    }

    fn random(rng: &mut SmallRng) -> Self {
        let rows: Vec<_> = (0..rng.random_range(1..6)).map(|_| random_row(rng)).collect();
        let sizes: Vec<_> = rows.iter().map(|row| row.len() as i32).collect();
        let offsets: Vec<_> = sizes.iter().map(|&size| rng.random_range(-size - 3..3)).collect();
        let indexes: Vec<_> =
            (0..rng.random_range(0..200)).map(|_| rng.random_range(0..rows.len())).collect();
        let symbol = |&index: &usize| {
            let (count, far) =
                (sizes[index] - 2, rng.random_range(0..REACH) >> rng.random_range(0..28));
            offsets[index]
                + match rng.random_range(0..10) {
                    0 => -1 - far,
                    1 => count + far,
                    _ => rng.random_range(0..count),
                }
        };
        let symbols = indexes.iter().map(symbol).collect();
        Self { rows, sizes, offsets, symbols, indexes }
    }

    fn cdfs(&self) -> Slices<'_, Vec<i32>> {
        Slices::new(&self.rows, &self.sizes, &self.offsets).unwrap()
    }

    fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut encoder = Encoder::new();
        encoder.encode(&self.cdfs(), &self.symbols, &self.indexes).map(|()| encoder.flush())
    }

    fn decode(&self, stream: &[u8]) -> Result<Vec<i32>, Error> {
        let mut decoder = Decoder::new(stream)?;
        let symbols = piece(&mut decoder, &self.cdfs(), &self.indexes)?;
        decoder.finish().map(|()| symbols)
    }
}

/// Its entries are spread over all slots, or crowded into the first few.
fn random_row(rng: &mut SmallRng) -> Vec<i32> {
    let count = 1 + (rng.random_range(0..500) >> rng.random_range(0..9));
    let span = if rng.random() { 65_535 } else { count };
    let mut row: Vec<_> = (0..count).map(|_| rng.random_range(1..=span)).collect();
    row.extend([0, 65_536]);
    row.sort_unstable();
    row.dedup();
    row
}

fn piece(
    decoder: &mut Decoder<impl AsRef<[u8]>>,
    cdfs: &dyn Cdfs,
    indexes: &[usize],
) -> Result<Vec<i32>, Error> {
    let mut symbols = vec![0; indexes.len()];
    decoder.decode(cdfs, indexes, &mut symbols).map(|()| symbols)
}

fn seeded() -> SmallRng {
    SmallRng::seed_from_u64(128)
}
