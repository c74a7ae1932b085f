//! The work that a search for a reset point may waste.
//!
//! A few bytes can pose as a reset point with a block of 4 MiB. A run is checked without being
//! written out, but any other block must be decoded. Such an attempt is paid for in one of two ways, so that the waste is at most
//! `RESERVE` and twice `WORK_PER_BYTE` for each byte of input:
//!
//! - by its own bytes, if they are enough and have not paid for a failure already. So an ordinary
//!   block is tried whatever came before it;
//! - from a reserve that grows with the input. An attempt may take only half of what is left, so
//!   false blocks of one size never leave too little for a true one of half that size.

use crate::BlockKind;
use crate::frame::{Block, PartialCrc};

/// Work is counted in decoded bytes.
const RESERVE: u64 = 256 << 20;
const WORK_PER_BYTE: u64 = 256;
/// The work of starting a model, for each of its planes.
const MODEL_WORK: u64 = 1 << 10;

/// The decoding of the block after what looks like a reset point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    start: u64,
    size: u64,
    work: u64,
}

impl Attempt {
    /// For a block that takes `size` bytes from `start`, with its reset point. `None` if it is known
    /// to be false.
    pub(crate) fn new(start: u64, size: usize, block: &Block<'_>) -> Option<Self> {
        let Block { header, header_bytes, payload, check, .. } = *block;
        let work = if header.kind == BlockKind::Run && !header.digits {
            let crc = PartialCrc::of_run(payload[0], header.decoded_len, header_bytes);
            check.is_none_or(|(link, stored)| crc.finish(link) == stored).then_some(0)?
        } else {
            header.decoded_len as u64 + MODEL_WORK * u64::from(header.stride.get())
        };
        Some(Self { start, size: size as u64, work })
    }
}

#[derive(Debug, Default)]
pub(crate) struct SearchBudget {
    /// The input up to here has paid for failures.
    paid_until: u64,
    /// What failures have taken from the reserve.
    spent: u64,
}

impl SearchBudget {
    pub(crate) fn allows(&self, attempt: Attempt) -> bool {
        let reserve = attempt.start.saturating_mul(WORK_PER_BYTE).saturating_add(RESERVE);
        self.pays_its_way(attempt) || self.spent + 2 * attempt.work <= reserve
    }

    /// Counts an attempt that failed.
    pub(crate) fn charge(&mut self, attempt: Attempt) {
        if self.pays_its_way(attempt) {
            self.paid_until = attempt.start + attempt.size;
        } else {
            self.spent += attempt.work;
        }
    }

    fn pays_its_way(&self, attempt: Attempt) -> bool {
        attempt.start >= self.paid_until && attempt.work <= attempt.size * WORK_PER_BYTE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waste_is_in_proportion_to_the_input_and_leaves_room_for_smaller_blocks() {
        // Short blocks that claim much, and long ones that overlap.
        for size in [18, 4 << 20] {
            let (mut budget, mut wasted, len) = (SearchBudget::default(), 0, 18_000_000);
            for start in (0..len).step_by(18) {
                let attempt = Attempt { start, size, work: 4 << 20 };
                if budget.allows(attempt) {
                    budget.charge(attempt);
                    wasted += attempt.work;
                }
            }
            assert!((RESERVE..=RESERVE + 2 * WORK_PER_BYTE * (len + size)).contains(&wasted));
            assert!(budget.allows(Attempt { start: len, size: 18, work: 2 << 20 }));
        }
    }
}
