//! Seeded stand-ins for kinds of real data, so that the benchmark runs without any files.

use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::inputs::Input;

const LEN: usize = 1 << 20;

type Source = fn(&mut SmallRng) -> Vec<u8>;

/// Every source, 1 MiB each, the same on every run.
pub fn all() -> Vec<Input> {
    let sources: [(&str, Source); 6] = [
        ("text-like", text_like),
        ("skewed", skewed),
        ("residuals", |rng| (0..LEN).map(|_| residual(rng, 6.0)).collect()),
        ("drifting", drifting),
        ("switching", switching),
        ("random", |rng| (0..LEN).map(|_| rng.random()).collect()),
    ];
    let draw = |(name, source): (&str, Source)| Input {
        name: name.to_owned(),
        bytes: source(&mut SmallRng::seed_from_u64(1)),
    };
    sources.map(draw).into()
}

/// Records of `width` bytes, whose fields are residuals around centres of their own.
pub(crate) fn records(width: usize) -> Input {
    let mut rng = SmallRng::seed_from_u64(1);
    let byte = |at| ((at % width * 10) as u8).wrapping_add(residual(&mut rng, 6.0));
    Input { name: format!("records-{width}"), bytes: (0..LEN).map(byte).collect() }
}

/// A scanned page at one bit a pixel: lines of strokes, between white margins and gaps.
pub(crate) fn page() -> Input {
    const ROW: usize = 256;
    let mut rng = SmallRng::seed_from_u64(1);
    let byte = |at| {
        let in_line = at / ROW % 64 < 24 && (24..ROW - 24).contains(&(at % ROW));
        if in_line && rng.random_bool(0.5) {
            0x0F_u8.rotate_left(rng.random_range(0..8))
        } else {
            0
        }
    };
    Input { name: "page".into(), bytes: (0..LEN).map(byte).collect() }
}

/// 0, 1, 2 and so on, each `exp(-1 / scale)` times as likely as the one before.
fn geometric(rng: &mut SmallRng, scale: f64) -> usize {
    (-scale * (1.0 - rng.random::<f64>()).ln()) as usize
}

/// A prediction error: a geometric size with a random sign, in two's complement.
fn residual(rng: &mut SmallRng, scale: f64) -> u8 {
    let size = geometric(rng, scale).min(127) as u8;
    if rng.random() { size } else { size.wrapping_neg() }
}

/// Sentences of made-up words, the words by Zipf's law and their letters about as in English.
fn text_like(rng: &mut SmallRng) -> Vec<u8> {
    const LETTERS: &[u8] = b"etaoinshrdlcumwfgypbvkjxqz";
    const BREAKS: [&[u8]; 7] = [b" ", b", ", b". ", b".\n", b"; ", b"? ", b"!\n"];
    let word = |_| -> Vec<u8> {
        let len = 2 + geometric(rng, 3.0);
        (0..len).map(|_| LETTERS[geometric(rng, 9.0) % LETTERS.len()]).collect()
    };
    let words: Vec<_> = (0..4096).map(word).collect();

    let mut text: Vec<u8> = Vec::new();
    let mut starts_sentence = true;
    while text.len() < LEN {
        let start = text.len();
        text.extend(&words[(words.len() as f64).powf(rng.random()) as usize - 1]);
        if starts_sentence {
            text[start].make_ascii_uppercase();
        }
        let gap = BREAKS[geometric(rng, 0.7) % BREAKS.len()];
        starts_sentence = b".?!".contains(&gap[0]);
        text.extend(gap);
    }
    text.truncate(LEN);
    text
}

/// One symbol with 95% of the mass, and a long tail of rare ones.
fn skewed(rng: &mut SmallRng) -> Vec<u8> {
    let symbol = |_| if rng.random_bool(0.95) { 0 } else { 1 + geometric(rng, 8.0).min(254) as u8 };
    (0..LEN).map(symbol).collect()
}

/// Residuals whose spread grows smoothly, 32-fold from start to end.
fn drifting(rng: &mut SmallRng) -> Vec<u8> {
    (0..LEN).map(|at| residual(rng, 32_f64.powf(at as f64 / LEN as f64))).collect()
}

/// Stretches of 16 to 128 KiB, each with a centre and a spread of its own.
fn switching(rng: &mut SmallRng) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < LEN {
        let len = rng.random_range(16 << 10..=128 << 10).min(LEN - bytes.len());
        let (centre, scale) = (rng.random_range(0..48_u8), rng.random_range(1.0..12.0));
        bytes.extend((0..len).map(|_| centre.wrapping_add(residual(rng, scale))));
    }
    bytes
}
