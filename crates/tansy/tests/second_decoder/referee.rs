//! The two decoders, side by side.

use std::collections::BTreeMap;

use tansy::{Decompressor, StartingModel};

use crate::frame::decode;
use crate::seeded::Random;

/// Gives streams to both decoders, and keeps one example of each way in which they differ.
#[derive(Default)]
pub struct Referee {
    accepted: usize,
    refused: usize,
    disputes: BTreeMap<String, String>,
}

impl Referee {
    pub fn compare(&mut self, stream: &[u8], model: Option<&StartingModel>) {
        let mut library =
            model.into_iter().cloned().fold(Decompressor::new(), Decompressor::starting_model);
        let stored_model = model.map(StartingModel::to_bytes);
        let dispute = match (library.decompress(stream), decode(stream, stored_model.as_deref())) {
            (Ok(ours), Ok(second)) if ours == second.bytes => return self.accepted += 1,
            (Err(_), Err(_)) => return self.refused += 1,
            (Ok(_), Ok(_)) => "the bytes differ".into(),
            (Ok(_), Err(rule)) => format!("only the library accepts: {rule}"),
            (Err(error), Ok(_)) => format!("only the library refuses: {error}"),
        };
        let start = &stream[..stream.len().min(40)];
        self.disputes.entry(dispute).or_insert(format!("{} bytes from {start:02X?}", stream.len()));
    }

    pub fn compare_damaged(&mut self, frame: &[u8], model: Option<&StartingModel>, rounds: usize) {
        let mut random = Random(frame.len() as u64);
        for _ in 0..rounds {
            let mut damaged = frame.to_vec();
            // Most rules are about the first and the last bytes.
            let reach = frame.len().min([4, 16, 48, usize::MAX][random.below(4)]);
            let offset = random.below(reach);
            let at = if random.below(4) == 0 {
                frame.len() - 1 - offset
            } else {
                (4 + offset) % frame.len()
            };
            match random.below(10) {
                0 => damaged[at] = random.word() as u8,
                1 => damaged[at] = 0,
                2 => damaged.insert(at, damaged[at]),
                3 => drop(damaged.remove(at)),
                _ => damaged[at] ^= 1 << random.below(8),
            }
            self.compare(&damaged, model);
        }
    }

    pub fn finish(self) {
        assert!(self.disputes.is_empty(), "{:#?}", self.disputes);
        assert!(self.accepted > 0 && self.refused > 0, "only one outcome was tried");
    }
}
