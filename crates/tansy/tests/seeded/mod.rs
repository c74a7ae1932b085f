//! Inputs that depend on nothing but their seed: integers only, and no other crate.
//!
//! The frozen streams decode to these, so what a function here gives must never change.

/// Steele, Lea and Flood's SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let x = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let x = (x ^ x >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        x ^ x >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    /// 0 with a chance of one in `mean`, and each later number less often.
    pub fn geometric(&mut self, mean: usize) -> u8 {
        (0..255).find(|_| self.below(mean) == 0).unwrap_or(255)
    }
}

fn bytes(seed: u64, len: usize, mut byte: impl FnMut(&mut Random, usize) -> u8) -> Vec<u8> {
    let mut random = Random(seed);
    (0..len).map(|i| byte(&mut random, i)).collect()
}

pub fn noise(len: usize) -> Vec<u8> {
    bytes(1, len, |random, _| random.word() as u8)
}

/// Small numbers around `mean`, and now and then any byte.
pub fn skewed(len: usize, mean: usize) -> Vec<u8> {
    bytes(2, len, |random, _| match random.below(200) {
        0 => random.word() as u8,
        _ => random.geometric(mean),
    })
}

/// Five parts: a source, one repeated byte, another source, the first again, and another byte.
pub fn shifting(part_len: usize) -> Vec<u8> {
    bytes(3, 5 * part_len, |random, i| match i / part_len {
        0 | 3 => u8::from(random.below(16) == 0) * random.geometric(4),
        1 => b'r',
        2 => 200 + u8::from(random.below(12) == 0),
        _ => b's',
    })
}

/// Stretches of up to 1500 bytes: blank, noise, or a few values from anywhere in the range.
pub fn jumping(len: usize) -> Vec<u8> {
    let (mut left, mut first, mut values) = (0, 0, 0);
    bytes(11, len, |random, _| {
        if left == 0 {
            left = 1 + random.below(1500);
            (first, values) = (random.below(256), [1, 2, 5, 20, 256][random.below(5)]);
        }
        left -= 1;
        (first + random.below(values)) as u8
    })
}

/// Letters that mostly follow from the letter before.
pub fn chained(len: usize) -> Vec<u8> {
    let mut letter = 0;
    bytes(4, len, |random, _| {
        let step = if letter == 3 || random.below(4) > 0 { 0 } else { random.geometric(2) % 13 };
        letter = (letter * 2 + 1 + step) % 13;
        b'a' + letter
    })
}

/// Records of three bytes: one skewed, one constant and one of noise.
pub fn records(len: usize) -> Vec<u8> {
    bytes(5, len, |random, i| match i % 3 {
        0 => random.geometric(2),
        1 => 0x3F,
        _ => random.word() as u8,
    })
}

/// Bits in runs, between stretches of a biased coin.
pub fn bits(len: usize) -> Vec<bool> {
    let (mut random, mut bit) = (Random(6), false);
    let next = |i: usize| {
        bit = if i / 1000 % 4 == 3 { random.below(5) == 0 } else { bit ^ (random.below(90) == 0) };
        bit
    };
    (0..len).map(next).collect()
}

pub fn packed_bits(len: usize) -> Vec<u8> {
    let pack = |bits: &[bool]| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    bits(8 * len).chunks(8).map(pack).collect()
}

pub fn digits(len: usize) -> Vec<u8> {
    bits(len).into_iter().map(|bit| b'0' + u8::from(bit)).collect()
}

/// Signed symbols that spread wider as their index rises, and now and then one of any size.
pub fn latents(len: usize, tables: usize) -> (Vec<i32>, Vec<u16>) {
    let mut random = Random(7);
    let one = |_| {
        let index = random.below(tables);
        let size = i32::from(random.geometric(1 + index * index));
        let symbol = match random.below(200) {
            0 => random.word() as i32 >> random.below(32),
            sign => {
                if sign % 2 == 0 {
                    size
                } else {
                    -size
                }
            }
        };
        (symbol, index as u16)
    };
    (0..len).map(one).unzip()
}
