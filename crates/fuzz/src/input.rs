//! From the fuzzer's bytes to settings, messages and streams.

use guarded::Guarded;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::check::guard;

/// The longest message. It is past the length from which every coder is at its widest.
pub(crate) const MAX_LEN: usize = 40 << 10;
/// Asks [`Input::stream`] for the rest of the input as it is.
const RAW: u8 = 0;
/// Asks [`Input::stream`] for the coded message without edits.
const INTACT: u8 = 1;

/// One input of the fuzzer, read from the front. Past its end it gives zeros.
pub struct Input<'a> {
    all: &'a [u8],
    rest: &'a [u8],
    /// If this is set, [`stream`](Self::stream) adds inputs that lead to a valid stream.
    pub(crate) seeds: Option<Vec<Vec<u8>>>,
}

/// What a decoder is given.
pub(crate) struct Stream {
    pub bytes: Guarded,
    pub is_intact: bool,
}

impl<'a> Input<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { all: data, rest: data, seeds: None }
    }

    pub(crate) fn byte(&mut self) -> u8 {
        self.rest.split_off_first().copied().unwrap_or(0)
    }

    pub(crate) fn flag(&mut self) -> bool {
        self.byte() % 2 == 1
    }

    /// Takes only as many bytes as `end` needs.
    pub(crate) fn below(&mut self, end: usize) -> usize {
        let bytes = (end - 1).max(1).ilog2() / 8 + 1;
        (0..bytes).fold(0, |value, _| value << 8 | usize::from(self.byte())) % end
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A number of any magnitude.
    pub(crate) fn number(&mut self) -> u64 {
        u64::from_le_bytes([(); 8].map(|()| self.byte())) >> self.below(64)
    }

    /// Often a plain value, and sometimes any bits at all.
    pub(crate) fn float(&mut self) -> f64 {
        if self.below(4) == 0 {
            f64::from_le_bytes([(); 8].map(|()| self.byte()))
        } else {
            f64::from(self.byte()) / self.pick(&[256.0, 256.0, 1.0, -1.0, 1e9, 1e-6])
        }
    }

    /// A few bytes of the input itself, or up to [`MAX_LEN`] from a source that it describes.
    pub(crate) fn message(&mut self) -> Vec<u8> {
        let len = match self.below(8) {
            0 | 1 => return (0..self.below(64)).map(|_| self.byte()).collect(),
            2..6 => self.below(1 << 10),
            6 => self.below(9 << 10),
            _ => self.below(MAX_LEN + 1),
        };
        let mut rng = SmallRng::seed_from_u64(self.byte().into());
        let (first, alphabet, skew) = (self.byte(), 1 + self.below(256) as u32, self.below(9));
        let (repeats, drift) = (self.pick(&[0, 0, 128, 250, 255]), self.pick(&[0, 0, 1, 77]));
        let (mut message, mut byte) = (vec![0; len], first);
        for (index, next) in message.iter_mut().enumerate() {
            let [a, b, c, _] = rng.random::<u32>().to_le_bytes();
            if a >= repeats {
                let rank = (u32::from(b) * alphabet) >> (8 + usize::from(c) % (skew + 1));
                byte = (usize::from(first) + rank as usize + drift * (index >> 14)) as u8;
            }
            *next = byte;
        }
        message
    }

    /// The rest of the input, or what `encode` gives after the edits that the rest describes.
    pub(crate) fn stream(&mut self, encode: impl FnOnce() -> Vec<u8>) -> Stream {
        let settings = &self.all[..self.all.len() - self.rest.len()];
        if let Some(seeds) = &mut self.seeds {
            let valid = encode();
            seeds.extend([[settings, &[INTACT]].concat(), [settings, &[RAW], &valid].concat()]);
            return Stream { bytes: guard(&valid), is_intact: true };
        }
        let Some(edits) = self.below(6).checked_sub(INTACT.into()) else {
            return Stream { bytes: guard(self.rest), is_intact: false };
        };
        let mut bytes = encode();
        (0..edits).for_each(|_| self.edit(&mut bytes));
        Stream { bytes: guard(&bytes), is_intact: edits == 0 }
    }

    fn edit(&mut self, bytes: &mut Vec<u8>) {
        // Headers and states are at the ends, so those get more than their share.
        let reach = self.pick(&[16, 512, usize::MAX]).min(bytes.len() + 1);
        let distance = self.below(reach);
        let at = if self.flag() { bytes.len() - distance } else { distance };
        let (value, end) = (self.byte(), bytes.len().min(at + self.below(1024)));
        match self.below(6) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, value),
            2 => drop(bytes.drain(at..end)),
            3 => bytes[at..end].fill(value),
            _ => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte ^= value),
        }
    }
}
