//! The bytes, against fixed streams and a plain encoder laid out like `docs/format/stack.md`.

use tansy_rans::minimal::Minimal;
use tansy_rans::model::{Categorical, Model};
use tansy_rans::stack::{Bytes, Words};

use crate::{LONG, encode, random_model, sample, seeded};

fn plain(symbols: &[u8], model: &Categorical, word: usize, minimal: bool) -> Vec<u8> {
    let total = 1_u128 << model.precision();
    let rotation = if minimal { model.likeliest_start().into() } else { 0 };
    let (mut x, mut words) = (if minimal { 0 } else { 1_u128 << 32 }, Vec::new());
    for slots in symbols.iter().rev().map(|&symbol| model.interval(symbol).unwrap()) {
        let (f, c) = (u128::from(slots.frequency()), u128::from(slots.start()));
        while x >= (f << (32 + 8 * word)) / total {
            words.push(x.to_le_bytes()[..word].to_vec());
            x >>= 8 * word;
        }
        x = x / f * total + x % f + (c + total - rotation) % total;
    }
    let mut state = x.to_le_bytes()[..4 + word].to_vec();
    while minimal && state.last() == Some(&0) {
        state.pop();
    }
    words.push(state);
    words.into_iter().rev().flatten().collect()
}

#[test]
fn every_format_matches_the_plain_encoder() {
    let mut rng = seeded();
    for precision in (1..=24).cycle().take(72) {
        let model = random_model(&mut rng, precision);
        for len in [0, 1, 2, 7, 30, LONG] {
            let symbols = sample(&mut rng, &model, len);
            assert_eq!(encode::<Words, _>(&symbols, &model), plain(&symbols, &model, 4, false));
            assert_eq!(encode::<Bytes, _>(&symbols, &model), plain(&symbols, &model, 1, false));
            assert_eq!(encode::<Minimal, _>(&symbols, &model), plain(&symbols, &model, 4, true));
        }
    }
}

#[test]
fn streams_worked_by_hand() {
    // Each byte is its own slot, so a push shifts it into the state.
    let model = Categorical::<u8>::from_counts(&[1; 256], 8).unwrap();
    assert_eq!(encode::<Words, _>(&[], &model), [0, 0, 0, 0, 1, 0, 0, 0]);
    assert_eq!(encode::<Words, _>(&[5, 6, 7, 8], &model), [5, 0, 0, 0, 1, 0, 0, 0, 6, 7, 8, 0]);
    assert_eq!(encode::<Bytes, _>(&[5, 6], &model), [5, 0, 0, 0, 1, 6, 0]);
    assert_eq!(encode::<Minimal, _>(&[5, 6, 0, 0], &model), [5, 6]);
    let nine = [1, 2, 3, 4, 5, 6, 7, 8, 9];
    assert_eq!(encode::<Minimal, _>(&nine, &model), [1, 6, 7, 8, 9, 2, 3, 4, 5]);
}

#[test]
fn an_escape_is_followed_by_the_high_half_and_then_the_low() {
    use tansy_rans::model::{Escaped, Uniform};
    // The escape is the last of 2^24 slots.
    let model = Escaped::new(Uniform::new(0..=0).unwrap(), 0.0).unwrap();
    assert_eq!(
        encode::<Minimal, _>(&[0x1122_3344], &model),
        [0xff, 0xff, 0xff, 0x22, 0x11, 0x44, 0x33]
    );
}
